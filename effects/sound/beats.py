"""Effects that start something new at each beat."""

import math
from functools import lru_cache
from typing import Annotated

import numpy as np

from ledfx import Frame, Palette, Pixels, Range, Sound, Values, effect, with_alpha

from .._chance import dice
from .._light import fade, glowing, smoothstep, wave
from .._scene import UprightBoard, scene_of
from ._floor import Floor, floor_of
from ._music import REST, AutoGain, Gain, Music, beats_of

Fade = Annotated[float, Range(0.1, 2), "The seconds that a beat lasts"]


@effect
def beat_ripples(
    pixels: Pixels,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("#2040ff, #00c0ff, #00ffa0"),
    fade: Fade = 1.1,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Each beat drops a stone somewhere in a pond, and its ring spreads."""
    floor = floor_of(pixels)
    age, (x, y, hue) = beats_of(sound, 3, seed, fade)
    distance = floor.distances((1.6 * x - 0.8) * floor.half_width, (1.6 * y - 0.8) * floor.half_height)
    rings = smoothstep(1.5, 0.3, abs(1.3 * age[:, None] ** 0.8 - distance) / max(0.09, 0.65 * floor.pitch))
    level = 1.5 * (1 - age) * Music(sound, gain, auto_gain).force(age * fade)
    return glowing(np.maximum(rings.T @ (palette(hue) * level[:, None]), 0.6 * REST * palette(0)))


@effect
def dance_floor(
    pixels: Pixels,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("party"),
    fade: Fade = 0.9,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Each beat lights other tiles of a dance floor."""
    floor = floor_of(pixels)
    tile, rest = _tiles(floor)
    hue, level = np.arange(len(rest)) * 0.382, rest
    ages, (draws,) = beats_of(sound, 1, seed, fade)
    forces = Music(sound, gain, auto_gain).force(ages * fade)
    for age, draw, force in zip(ages.tolist(), draws.tolist(), forces.tolist(), strict=True):
        lit, new_hue = _lit_tiles(floor, draw)
        hue = np.where(lit, new_hue, hue)
        level = np.maximum(level, lit * (force * min(1, 1.25 * (1 - age) ** 2)))
    return with_alpha(palette.cycle(hue), level).take(tile, axis=0)


@lru_cache(maxsize=32)
def _tiles(floor: Floor) -> tuple[np.ndarray, Values]:
    """Each pixel's tile, and each tile's light at rest, as a chequerboard."""
    side = max(1, floor.columns // 8) if floor.is_line else max(2, round(math.sqrt(floor.columns * floor.rows) / 4.5))
    places, tile = np.unique(floor.row // side + floor.column // side * 1j, return_inverse=True)
    return tile, 0.7 * REST * ((places.real + places.imag) % 2 == 0)


@lru_cache(maxsize=64)
def _lit_tiles(floor: Floor, draw: float) -> tuple[np.ndarray, Values]:
    luck, hue = dice(2, int(draw * 2**24), np.arange(len(_tiles(floor)[1])))
    return luck <= max(0.35, luck.min()), hue


@effect
def beat_sweep(
    pixels: Pixels,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("neon"),
    fade: Fade = 0.7,
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Each beat sends a blade of light across the board, from a new side."""
    floor = floor_of(pixels)
    age, (bearing, hue) = beats_of(sound, 2, seed, fade)
    ways, edges = _ways(floor)
    side = (bearing * len(ways)).astype(np.intp)
    behind = (0.05 + 1.35 * age[:, None]) - ways[side]
    blades = np.maximum(1 - np.maximum(behind / -edges[side], behind / 0.4), 0) ** 2
    level = 1.5 * Music(sound, gain, auto_gain).force(age * fade)
    colors = palette.cycle(np.append(hue, 0.2))
    return glowing(np.maximum(blades.T @ (colors[:-1] * level[:, None]), 0.6 * REST * colors[-1]))


@lru_cache(maxsize=32)
def _ways(floor: Floor) -> tuple[Values, Values]:
    """For each side that a blade may come from: how far along its way each pixel lies, and how soft its edge is."""
    turns = np.linspace(0, 1, 2 if floor.is_line else 8, endpoint=False)[:, None]
    right, down = wave(turns + 0.25), wave(turns)
    reach = np.maximum(abs(right) * floor.half_width + abs(down) * floor.half_height, 1e-3)
    return (floor.u * right + floor.v * down) / reach / 2 + 0.5, np.maximum(floor.pitch / reach / 2, 0.04)


@effect
def geyser(
    pixels: Pixels,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("tropical"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Each beat throws up a handful of drops, higher if it is louder, and they fall back."""
    scene, flight_s = scene_of(pixels), 0.9
    ages, rolls = beats_of(sound, 3, seed, flight_s)
    ages, rolls = ages[-4:, None], rolls[:, -4:]
    place, spread, power, colors, pool = _drops(scene, palette, tuple(rolls.T.ravel().tolist()))
    if not len(ages):
        return glowing(pool)
    thrown = power * Music(sound, gain, auto_gain).force(ages[:, 0] * flight_s)[:, None]
    flown = (ages + 0.03) / np.sqrt(thrown)
    u, v = place + spread * flown, scene.half_height * (1 - 7.8 * thrown * flown * (1 - flown))
    colors = fade(colors, 1.5 - ages).reshape(-1, 3)
    return glowing(pool + scene.dots(u.ravel(), v.ravel(), 0.06, colors))


@lru_cache(maxsize=32)
def _drops(
    scene: UprightBoard, palette: Palette, rolls: tuple[float, ...]
) -> tuple[Values, Values, Values, Frame, Frame]:
    """What holds from beat to beat: where drops start, their speeds sideways and up, their colours, and the pool."""
    place, hue, scatter = np.array(rolls, np.float32).reshape(-1, 3, 1).swapaxes(0, 1)
    drop = np.arange(max(scene.count(16), 2), dtype=np.float32)
    spread, power = (drop + 0.5) / len(drop) * 2 - 1, 1 - 0.65 * ((drop * 0.618 + scatter) % 1)
    pool = fade(palette(0), np.float32(REST) * (scene.v > scene.half_height - scene.pitch))
    colors = palette.cycle(hue + 0.12 * spread)
    return scene.half_width * (place - 0.5), 0.9 * scene.half_width * spread, power, colors, pool
