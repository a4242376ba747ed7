from typing import Annotated

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, Range, Sound, Values, effect, with_alpha

from .._scene import is_ring, lane_of
from ._music import REST, AutoGain, Gain, total_gain_db

Peaks = Annotated[bool, "Whether a mark stays at the highest point for a moment"]
BAND_SCALE_DB = (-54, -10)
LEVEL_SCALE_DB = (-45, -3)


@effect
def spectrum(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("rainbow"),
    direction: Annotated[Direction, "Which way the bars grow"] = "up",
    gain: Gain = 0.0,
    peaks: Peaks = True,
    auto_gain: AutoGain = "live",
) -> Frame:
    """A bar for each pitch, from bass to treble; on a ring or a strip, a brightness for each."""
    gain = total_gain_db(sound, gain, auto_gain)
    start, count = lane_of(pixels, "right" if direction in ("up", "down") else "down")
    bar = np.rint(start * count).astype(np.intp)
    firsts = np.arange(count) * len(sound.bands_db) // count

    def heights(bands_db: Values) -> Values:
        return np.asarray(np.interp(np.maximum.reduceat(bands_db, firsts) + gain, BAND_SCALE_DB, (0, 1))[bar])

    colors, height = palette(start * 0.85), heights(sound.bands_db)
    if is_ring(pixels) or min(pixels.rows, pixels.columns) < 3:
        return with_alpha(colors, REST + (1 - REST) * height)
    upward = lane_of(pixels, direction)
    base, cell = upward.start, upward.width
    cover = np.maximum(upward.filled(height), REST * (base < cell / 2))
    if peaks and upward.steps > 7:
        peak = heights(sound.band_peaks_db)
        mark = (base < peak) & (peak <= base + cell) & (base > cell / 2)
        colors, cover = np.where(mark[:, None], 0.5 + 0.5 * colors, colors), np.maximum(cover, mark)
    return with_alpha(colors, cover)


@effect
def level(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("traffic"),
    direction: Direction = "up",
    gain: Gain = 0.0,
    peaks: Peaks = True,
    auto_gain: AutoGain = "live",
) -> Frame:
    """One bar that follows the loudness, like a VU meter."""
    if direction in ("up", "down") and (is_ring(pixels) or pixels.rows == 1):
        direction = "right" if direction == "up" else "left"
    gain = total_gain_db(sound, gain, auto_gain)
    share, peak = np.interp((sound.level_db + gain, sound.peak_db + gain), LEVEL_SCALE_DB, (0, 1))
    lane = lane_of(pixels, direction)
    start, width = lane.start, lane.width
    cover = np.maximum(lane.filled(share), REST * (start < width / 2))
    if peaks and lane.steps > 4:
        cover = np.maximum(cover, (start < peak) & (peak <= start + width + 1e-6))
    return with_alpha(palette(lane.scale(share)), cover)


@effect
def beat(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("party"),
    fade: Annotated[float, Range(0.05, 2), "The seconds that a beat lasts"] = 0.6,
) -> Frame:
    """Each beat flashes the board and sends a ring of a new colour outward."""
    away = 1 - 2 * np.abs(pixels.angle - 0.5) if is_ring(pixels) else pixels.radius - pixels.radius.min()
    light = REST * palette(away * 0.3)
    for when in sound.beats_s:
        if (age := (sound.time_s - when) / fade) < 1:
            ring = np.exp(-(((away - 1.4 * age) / 0.2) ** 2)) * (1 - age**2)
            glow = np.maximum(ring, (1 - age) ** 6)[:, None]
            light = light + (palette.cycle(when * 0.618) - light) * glow
    alpha = light.max(axis=1)
    return with_alpha(light / np.maximum(alpha, 1e-6)[:, None], alpha)
