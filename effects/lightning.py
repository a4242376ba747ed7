from typing import Annotated

import numpy as np

from ledfx import Color, Frame, Pixels, Range, effect, noise

from ._chance import dice
from ._light import glowing, smoothstep, wave
from ._scene import scene_of


@effect
def lightning(
    pixels: Pixels,
    t: float,
    seed: int,
    color: Color = Color("#6868ff"),
    interval_s: Annotated[float, Range(1, 600), "The usual seconds between strikes"] = 2.5,
) -> Frame:
    """Forked bolts strike from brooding clouds. It flashes."""
    scene = scene_of(pixels)
    strike, since = divmod(t, interval_s)
    delay, place, side = dice(3, seed, strike)[:, 0]
    age = since - delay * 0.6 * (interval_s - 1) * (strike > 0)
    flash = smoothstep(0, 0.03, age) * smoothstep(1, 0, age) ** 2 * (0.8 + 0.2 * wave(age * 3 + 0.1))
    fall, heights = 1 - scene.rise, np.linspace(0, 1, 10)
    kinks = np.cumsum(dice(2, seed + 1, strike * 10 + np.arange(10)) - 0.5, axis=1) * 0.4 * min(1, scene.half_width)
    trunk = (place - 0.5) * scene.half_width + np.interp(fall, heights, kinks[0])
    fork = trunk + np.maximum(fall - 0.3, 0) * (np.sign(side - 0.5) + np.interp(fall, heights, kinks[1]))
    bolt = np.maximum(
        smoothstep(1.5, 0, abs(scene.u - trunk) / scene.pitch),
        smoothstep(1.2, 0, abs(scene.u - fork) / scene.pitch) * (1.1 - fall),
    )
    cloud = noise(scene.u * 1.5 + np.float64(t * 0.25), fall * 3, t * 0.3, seed=seed) * (1 - 0.85 * fall)
    lit_cloud = cloud * np.exp(-abs(scene.u - trunk))
    return glowing(color.shade(cloud * 0.85 + flash * (2.6 * bolt + lit_cloud)))
