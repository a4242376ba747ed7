import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, effect

from ._light import fade, glowing, smoothstep, wave
from ._scene import coarseness, scene_of
from ._settings import Scale


@effect
def helix(
    pixels: Pixels,
    t: float,
    palette: Palette = Palette("#00d0ff, #ff2090"),
    direction: Direction = "right",
    scale: Scale = 1.0,
) -> Frame:
    """A double helix turns, with rungs between its strands."""
    scale *= coarseness(pixels)
    scene = scene_of(pixels, direction)
    twist = scene.v * (0.45 / scale) + t * 0.3 % 1
    swing, near = min(0.6, 0.7 * scene.half_width) * wave(twist), wave(twist + 0.25)
    if scene.columns == 1:  # only the nearer strand shows
        return glowing(fade(palette(0.5 - 0.5 * np.sign(near)), abs(near)))
    width = max(0.12, 0.8 * scene.pitch)
    front = np.exp(-(((scene.u - swing) / width) ** 2)) * (0.85 + 0.45 * near)
    back = np.exp(-(((scene.u + swing) / width) ** 2)) * (0.85 - 0.45 * near)
    rungs = 0.5 * smoothstep(0, width, abs(swing) - abs(scene.u)) * (scene.row % 3 == 1)
    between = palette(0.5 - 0.5 * np.tanh(8 * scene.u * swing))
    return glowing(fade(palette(0.0), front) + fade(palette(1.0), back) + fade(between, rungs))
