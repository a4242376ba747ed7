import numpy as np

from ledfx import Frame, Palette, Pixels, effect, with_alpha

from ._chance import dice
from ._light import smoothstep, wave
from ._scene import scene_of
from ._settings import Density


@effect
def stained_glass(
    pixels: Pixels, t: float, seed: int, palette: Palette = Palette("party"), density: Density = 1.0
) -> Frame:
    """Panes of coloured glass jostle and reshape between dark leads."""
    scene = scene_of(pixels)
    pane = np.arange(2 + scene.count(8 * density) + (len(pixels) > 30))
    pace, start = dice(2, seed, pane)
    circling = np.float64(t) * (0.04 + 0.06 * pace) + start
    home_u, home_v = (pane + 0.5) / len(pane) - 0.5, pane * 0.618 % 1 - 0.5
    u = scene.half_width * (1.7 * home_u + 0.22 * wave(circling))
    v = scene.half_height * (1.7 * home_v + 0.3 * wave(circling * 0.8 + 0.25))
    distance = np.sqrt((scene.u - np.float32(u[:, None])) ** 2 + (scene.v - np.float32(v[:, None])) ** 2)
    owner, nearest = distance.argmin(axis=0), distance.min(axis=0)
    distance[owner, np.arange(len(pixels))] = np.inf
    glass = smoothstep(0, min(0.2, 2.2 * scene.pitch), distance.min(axis=0) - nearest)
    return with_alpha(palette.cycle(pane * 0.382 + t / 40)[owner], glass * (1.1 - 0.7 * nearest))


stained_glass.needs_color = True
