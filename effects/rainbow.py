from typing import Annotated

from ledfx import Direction, Frame, Pixels, Range, effect, hsv

from ._mono import grey_wave


@effect
def rainbow(
    pixels: Pixels,
    t: float,
    direction: Direction = "right",
    repeats: Annotated[float, Range(0, 16), "How many rainbows fit on the board"] = 1.0,
) -> Frame:
    """The whole circle of hues drifts across the board."""
    hue = pixels.along(direction) * (0.92 * repeats) - t / 4 % 1
    return grey_wave(hue) if pixels.mono else hsv(hue)
