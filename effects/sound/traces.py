"""Effects that draw the sound itself."""

from functools import lru_cache
from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, Sound, Values, effect, with_alpha

from .._light import glowing, wave
from ._floor import floor_of
from ._music import REST, AutoGain, Gain, Music, part_of, pitches_of, three_colors

Span = Annotated[float, Range(0.2, 4), "The seconds of sound that the board holds"]
ARCS = np.array([[1.0], [2.0], [3.0]])


def _contrasted(strength: Values) -> Values:
    """Dense music would light everything, so the fuller the picture, the more its faint parts are dimmed."""
    return strength ** (1 + 5 * float(strength.mean()) ** 2)


@effect
def waterfall(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("#3010ff, #e02080, #ff9000, #ffff80"),
    span: Span = 0.9,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The spectrum pours down the board, bass on the left; along a strip flows the mix of bass, mids and treble."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    if floor.is_line:
        parts = _contrasted(pitches_of(3, music.scroll_db(floor.columns, span)) ** 2)
        light = (parts @ palette(np.array([0.35, 0.7, 0])))[floor.column]
        return glowing(np.maximum(light, REST * palette(0) * (floor.column == 0)[:, None]))
    strength = _contrasted(pitches_of(floor.columns, music.scroll_db(floor.rows, span)))[floor.row, floor.column]
    return with_alpha(palette(strength), np.maximum(1.3 * strength, REST * (floor.row == 0)))


@effect
def scope(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("#00ff40, #00ffc0, #ffffff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """An oscilloscope draws the wave and holds a steady note still; a strip lights its crests."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    signal = sound.waveform * 10 ** (music.gain_db / 20)
    shown = min(3 * floor.columns, len(signal) * 5 // 8)  # a narrow board shows less, so that waves stay waves
    smooth = np.convolve(signal, np.array([1, 2, 3, 2, 1]) / 9, "same")
    early = smooth[: len(signal) - shown]
    rising = np.flatnonzero((early[:-1] < 0) & (early[1:] >= 0))
    start = rising[-1] if len(rising) else len(early)
    swing = np.interp(start + np.arange(floor.columns) * (shown / floor.columns), np.arange(len(signal)), smooth)
    peak = float(abs(swing).max())
    reach = np.interp(peak, (0.004, 0.05, 0.4), (0, 0.55, 1))  # quiet passages still move it, and hiss does not
    heights = swing * (reach / max(peak, 1e-6))
    here = heights[floor.column]
    if floor.is_line:
        return with_alpha(palette(here), np.maximum(1.3 * here, REST))
    return with_alpha(palette(abs(here)), floor.trace(heights) * min(1, 0.4 + 2 * reach))


@effect
def soundtrack(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("#ffe060, #ff4060, #8020ff"),
    span: Span = 1.5,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The loudness scrolls by to the left, as a recorder draws it."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    loudness = part_of("level", music.scroll_db(floor.columns, span))[::-1][floor.column] ** 1.5
    if floor.is_line:
        return with_alpha(palette(1 - loudness), np.maximum(loudness, REST * (floor.column == floor.columns - 1)))
    out = abs(floor.height)
    cover = np.maximum((loudness * floor.rows / 2 - out + 0.5).clip(0, 1) * (loudness > 0), REST * (out < 0.6))
    return with_alpha(palette(out / (floor.rows / 2)), cover)


@effect
def melody(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("rainbow"),
    span: Span = 2.0,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The strongest note above the bass writes a score, high notes on top; on a strip it slides a spot along."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    count = 12 if floor.is_line else floor.columns
    notes = pitches_of(32, music.scroll_db(count, span / 4 if floor.is_line else span))[::-1, 8:18]
    pitch, strength = notes.argmax(axis=1) / (notes.shape[1] - 1), (2.5 * notes.max(axis=1)).clip(0, 1)
    if floor.is_line:
        off = abs(floor.along - (0.05 + 0.9 * pitch[:, None])) / max(0.06, 0.8 * floor.pitch)
        spots = (1.4 - off).clip(0, 1) * (strength * np.linspace(0.4, 1, count) ** 2)[:, None]
        return with_alpha(palette(0.85 * floor.along), np.maximum(spots.max(axis=0), REST * (floor.column == 0)))
    pitch, strength = pitch[floor.column], strength[floor.column]
    off = abs(floor.row - np.rint((1 - pitch) * (floor.rows - 1)))
    note = (off <= floor.rows // 16) * strength
    return with_alpha(palette(0.85 * pitch), np.maximum(note, REST * (floor.column == floor.columns - 1)))


@effect
def strings(
    pixels: Pixels,
    t: float,
    sound: Sound,
    palette: Palette = Palette("#ff5000, #ff20a0, #20c0ff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Three strings swing in one, two and three arcs, plucked by the bass, the mids and the treble."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    pluck = np.array(music.parts(), np.float32)[:, None]
    swing = _arcs(floor.columns) * (pluck * wave(t * (0.4 + 0.9 * ARCS) + 0.2))
    if floor.is_line:
        cover = np.maximum(1.4 * swing[:, floor.column], 0) ** 2 + REST / 3
    else:
        heights = (ARCS - 2).astype(np.float32) * (0.66 - 0.4 * pluck) + 0.65 * swing
        cover = floor.trace(heights) * np.minimum(REST + 1.2 * pluck, 1)
    return glowing(cover.T @ three_colors(palette))


@lru_cache(maxsize=32)
def _arcs(columns: int) -> Values:
    return wave((np.arange(columns) + 0.5) / columns * ARCS / 2)
