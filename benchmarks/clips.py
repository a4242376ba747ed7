"""Clips for comparing ways of flushing, made from the built-in effects on a 32 × 32 wall."""

import numpy as np

import ledfx
from ledfx.model.frames import to_bytes
from ledfx.model.source import Source, SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source

FPS = 60


@ledfx.effect
def orbit(u: ledfx.Values, v: ledfx.Values, t: float) -> ledfx.Frame:
    """A fast white disc."""
    distance = np.hypot(u - 0.75 * np.sin(4.4 * t), v - 0.75 * np.sin(3.1 * t))
    return ledfx.with_alpha((1, 1, 1), np.clip((0.22 - distance) * 16, 0, 1))


@ledfx.effect
def snowstorm(pixels: ledfx.Pixels, t: float) -> ledfx.Frame:
    """Every channel anew in every frame."""
    return np.random.default_rng(round(t * FPS)).random((len(pixels), 3))


CLIPS = {
    "text": [ledfx.Layer(effect="text", params={"text": "The quick brown fox jumps over the lazy dog"})],
    "fire": [ledfx.Layer(effect="fire")],
    "rainbow": [ledfx.Layer(effect="rainbow")],
    "plasma": [ledfx.Layer(effect="plasma")],
    "ball": [ledfx.Layer(effect="plasma", speed=0.4, opacity=0.45), ledfx.Layer(effect=orbit)],
    "noise": [ledfx.Layer(effect=snowstorm)],
}


class Clip(Source):
    """Made beforehand, in 8 bits, so that every way of flushing gets the same frames."""

    def __init__(self, name: str, pixels: ledfx.Pixels, frames: int) -> None:
        source = open_source(
            ledfx.Show([ledfx.Item(layer=CLIPS[name], duration=3600)]), SourceContext(pixels), Catalog()
        )
        self.frames = [to_bytes(source.frame(1 + n / FPS)) / np.float32(255) for n in range(frames)]

    def frame(self, t: float) -> ledfx.Frame:
        return self.frames[round(t * FPS)]
