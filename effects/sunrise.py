from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, effect

from ._light import mix, smoothstep

SKY = Palette("#000010, #181060 18%, #802070 36%, #ff4020 55%, #ff9828 72%, #ffd890 88%, #fff4e0")
SUN = Palette("#ff3000, #ffb020 35%, #fff8d0 70%, #ffffff")


@effect
def sunrise(
    pixels: Pixels,
    t: float,
    rise_s: Annotated[float, Range(1, 7200), "The seconds from first light to full day"] = 12.0,
    sets: Annotated[bool, "Whether the sun sets and rises again; otherwise the day stays"] = True,
) -> Frame:
    """The sun climbs out of a violet dawn into warm daylight. Slowed down, it is a wake-up light."""
    day = 1 - abs(t / rise_s % 2 - 1) if sets else min(t / rise_s, 1)
    horizon, size = float(pixels.v.max()), 0.2 + 0.14 * float(pixels.v.max())
    distance = np.hypot(pixels.u, pixels.v - (horizon + size) * (1 - 1.25 * day))
    sky = SKY(0.12 + 0.62 * day + 0.36 * np.exp(-1.3 * distance) + 0.2 * (pixels.y - 0.7))
    sun = smoothstep(size * 1.25, size * 0.75, distance)
    if pixels.mono:  # with no colour to tell them apart, the sky must be much darker than the sun
        return mix(sky * (0.25 + 0.45 * day), (1, 1, 1), (0.6 + 0.4 * day) * sun)
    return mix(sky, SUN(day), sun)
