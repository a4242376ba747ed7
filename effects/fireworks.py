import math

import numpy as np

from ledfx import Color, Frame, Palette, Pixels, effect

from ._chance import lives
from ._light import fade, glowing, mix, smoothstep, wave
from ._scene import scene_of
from ._settings import Density

SPARKS = 21
TRAIL = np.array([[0], [0.04], [0.09]], np.float32)  # how far each dot of a spark lags, in lifetimes
BURST = 0.22  # the share of its life that a rocket climbs for


@effect
def fireworks(
    pixels: Pixels, t: float, seed: int, palette: Palette = Palette("rainbow"), density: Density = 1.0
) -> Frame:
    """Rockets climb and burst into showers of sparks that droop and glitter."""
    scene = scene_of(pixels)
    age, rolls = lives(4, seed, math.ceil((2 if scene.reach else 4) * density), t / 3.2, spread=0)
    place, height, hue, power = rolls[..., None, None]
    flight = (age[:, None, None] - TRAIL - BURST) / (1 - BURST)
    climb, flown = np.minimum(flight, 0) * (1 - BURST) / BURST, np.maximum(flight, 0)
    spark = np.arange(SPARKS)
    burst_radius = (0.55 + 0.3 * power) * max(scene.size, 0.6) * (1 - np.exp(-5 * flown))
    reach = burst_radius * np.where(spark % 3, 1, 0.5)  # every third spark is on an inner ring
    heading = spark / SPARKS + hue
    shell_u = (1.4 * place - 0.7) * scene.half_width
    shell_v = scene.half_height * (1.6 * climb**2 - 0.5 * height + 0.4 * flown**2)
    u, v = shell_u + reach * wave(heading), shell_v + reach * wave(heading + 0.25)
    glitter = 1 + flown * wave(spark * 0.382 + flown * 7)
    crowding = np.minimum(
        1, 0.035 + (0.05 if scene.reach else 0.12) * reach / max(scene.pitch, 0.064)
    )  # sparks that still overlap share their light
    level = smoothstep(1, 0.45, age[:, None, None]) * glitter * crowding * (1 - 5 * TRAIL)
    colors = mix(Color("#ffc070"), palette.cycle(hue + 0.13 * (spark % 3 == 0)), smoothstep(0, 0.08, flight))
    return glowing(scene.dots(u.ravel(), v.ravel(), 0.052, fade(colors, 1.15 * level).reshape(-1, 3)))
