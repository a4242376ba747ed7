import numpy as np

from ledfx import Color, Frame, Pixels, effect

from ._chance import dice
from ._light import glowing, smoothstep, wave
from ._scene import coarseness, lane_of, scene_of
from ._settings import Tail


@effect
def radar(pixels: Pixels, t: float, seed: int, color: Color = Color("#10ff40"), tail: Tail = 0.45) -> Frame:
    """A beam sweeps round, and contacts flare and fade behind it."""
    scene, turns = scene_of(pixels), t / 3 + 0.2
    behind = (turns % 1 - (lane_of(pixels, "right").middle if scene.columns == 1 else pixels.angle)) % 1
    beam = np.maximum(np.exp(-3 * behind / (tail * coarseness(pixels))), smoothstep(0.97, 1, behind))
    bearing, reach = dice(2, seed, np.arange(scene.count(7)))
    sweeps, since = np.divmod(np.float64(turns) - bearing, 1)
    reach = 0.6 + 0.3 * wave(reach + sweeps * 0.07)
    u, v = scene.half_width * reach * wave(bearing), -scene.half_height * reach * wave(bearing + 0.25)
    contacts = scene.dots(u, v, 0.07, Color("#ffd060").shade(1.5 * smoothstep(0, 0.02, since) * (1 - since) ** 1.2))
    return glowing(color.shade(0.9 * beam + 0.7 * beam**10) + contacts)
