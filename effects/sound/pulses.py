"""Scenes that swell and shrink with the music."""

from functools import lru_cache

import numpy as np

from ledfx import Direction, Frame, Palette, Pixels, Sound, effect, noise, with_alpha

from .._chance import dice, lives
from .._light import glowing, smoothstep, wave
from .._scene import scene_of
from ._floor import floor_of
from ._music import REST, AutoGain, Gain, Music, part_of, three_colors

BURNING_S = np.arange(0.005, 0.6, 0.01)  # how long ago the bass was, that still feeds the fire


@effect
def bass_fire(
    pixels: Pixels,
    t: float,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("fire"),
    direction: Direction = "up",
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The bass feeds a fire, which leaps at each kick and sinks to embers in silence."""
    scene = scene_of(pixels, direction)
    fuel = (Music(sound, gain, auto_gain).past("bass", BURNING_S) ** 2 * (1 - BURNING_S / 0.6)).max()
    tongues = noise(scene.u / scene.size * 3.2, scene.rise * 2.2 - np.float64(t * 3), t * 0.9, seed=seed)
    height = (0.2 + 1.15 * fuel) * (0.15 + 1.7 * tongues)
    return palette((0.22 + 0.73 * fuel**0.5) * (1 - scene.rise / height))


@effect
def sunburst(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("#ff2000, #ffb000, #ff30a0, #6040ff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The spectrum as rays from the centre, bass below and treble above; a strip has its bass in the middle."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    if floor.is_line:
        count = (floor.columns + 1) // 2
        length = music.pitches(count)[np.minimum(floor.away * count + 0.5, count - 1).astype(np.intp)]
        return with_alpha(palette(floor.away), np.maximum(1.2 * length**2, REST * (floor.away < floor.pitch / 2)))
    right, down = 2 * pixels.x - 1, 2 * pixels.y - 1
    pitch, out = abs(np.arctan2(right, down)) / np.pi, np.hypot(right, down)
    count = min(max(min(floor.rows, floor.columns) // 2, 6), 12)
    length = music.pitches(count)[np.minimum(pitch * count, count - 1).astype(np.intp)]
    core = out.min() + 0.05
    cover = smoothstep(0.12, -0.05, out - core - 1.15 * length**1.5) * np.minimum(1, REST + 2 * length)
    return with_alpha(palette(pitch), cover)


@effect
def woofer(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("#ffffff, #00c0ff 25%, #4020ff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """A loudspeaker's cone pumps with the bass, and its rim shimmers with the treble."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    (bass, _, treble), soft = music.parts(), max(0.03, 0.35 * floor.pitch)
    size = 0.05 + 0.5 * bass**1.5
    cone = smoothstep(soft, -soft, floor.away - size) * min(1, 2 * REST + bass)
    rim = smoothstep(2 * soft, 0.5 * soft, abs(floor.away - 0.6 - 0.15 * bass)) * (REST + treble)
    return with_alpha(palette(floor.away / (size + 0.2)), np.maximum(cone, rim))


@effect
def echo_tunnel(
    pixels: Pixels,
    sound: Sound,
    palette: Palette = Palette("synthwave"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """The sound enters at the edges and recedes down a square tunnel."""
    floor = floor_of(pixels)
    inward = np.minimum(floor.along, 1 - floor.along)
    if not floor.is_line:
        inward = np.minimum(inward, 0.5 - abs(floor.height) / floor.rows)
    count = ((floor.columns if floor.is_line else min(floor.rows, floor.columns)) + 1) // 2
    ring = np.minimum(2 * inward * count, count - 1).astype(np.intp)
    loudness = part_of("level", Music(sound, gain, auto_gain).scroll_db(count, min(0.13 * count, 0.9)))
    glow = 1.1 * loudness**3
    glow[0] = max(glow[0], REST)
    rings: Frame = with_alpha(palette(1 - 0.8 * np.arange(count) / count), glow).take(ring, axis=0)
    return rings


@effect
def band_orbs(
    pixels: Pixels,
    t: float,
    sound: Sound,
    palette: Palette = Palette("#ff2010, #20ff40, #2060ff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Three orbs circle each other, and swell with the bass, the mids and the treble."""
    floor, music = floor_of(pixels), Music(sound, gain, auto_gain)
    swell = np.array(music.parts(), np.float32)[:, None]
    turns = t * 0.13 + np.arange(3) / 3
    distance = floor.distances(0.68 * floor.half_width * wave(turns), 0.6 * floor.half_height * wave(turns + 0.25))
    size = (0.28 if floor.is_line else 0.42 * min(floor.half_width, floor.half_height) ** 0.5) * swell
    soft = max(0.06, 0.6 * floor.pitch)
    orbs = smoothstep(soft, -soft, distance - size - 0.3 * floor.pitch) * (2 * REST + swell)
    return glowing(orbs.T @ three_colors(palette))


@effect
def treble_sparks(
    pixels: Pixels,
    t: float,
    seed: int,
    sound: Sound,
    palette: Palette = Palette("#5010ff, #ffd080 70%, #ffffff"),
    gain: Gain = 0.0,
    auto_gain: AutoGain = "live",
) -> Frame:
    """Cymbals and hi-hats scatter sparks over a dim glow that breathes with the bass."""
    music, life_s = Music(sound, gain, auto_gain), 0.22
    age, (luck,) = lives(1, seed, len(pixels), t / life_s, spread=0)
    age, luck = age.take(_shuffled(len(pixels))), luck.take(_shuffled(len(pixels)))
    struck = luck < 0.4 * music.past("treble", 0.5 * age * life_s) ** 2
    spark = struck * (1 - age)
    return with_alpha(
        palette(struck * (0.6 + 0.4 * spark)), np.maximum(1.3 * spark, 0.6 * REST + 0.2 * music.parts()[0])
    )


@lru_cache(maxsize=32)
def _shuffled(count: int) -> np.ndarray:
    """So that neighbours do not take their turns one after another."""
    return np.argsort(dice(1, 0, np.arange(count))[0])
