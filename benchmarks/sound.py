"""CPU for a frame of each sound effect, analysis included, against the dearest of the other effects."""

import logging
import math
import time

from ledfx.layout.loading import load_layout
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import run_effect

FPS, FRAMES, ROUNDS = 60, 60, 5


def frame_costs_s(effects: list[Effect], pixels: Pixels) -> dict[str, float]:
    """The best of several rounds, in which the effects take turns. Someone types eight keys a second."""
    contexts = [SourceContext(pixels) for _ in effects]
    sources = [run_effect(effect, context, {}) for effect, context in zip(effects, contexts, strict=True)]
    best: dict[str, float] = {}
    for first in range(0, ROUNDS * FRAMES, FRAMES):
        for effect, context, source in zip(effects, contexts, sources, strict=True):
            started = time.process_time()
            for number in range(first, first + FRAMES):
                context.live.now = t = number / FPS
                if number % 8 == 0:
                    context.live.press([number * 389 % len(pixels)], t)
                source.frame(t)
            best[effect.name] = min(best.get(effect.name, math.inf), (time.process_time() - started) / FRAMES)
    return best


if __name__ == "__main__":
    logging.disable()
    effects = list(Catalog().all().values())
    hearing = {effect.name for effect in effects if "sound" in effect.inputs}
    for layout in ("matrix-32x32", "keyboard-tkl"):
        costs = frame_costs_s(effects, load_layout(layout).pixels)
        dearest = max(costs.keys() - hearing, key=costs.__getitem__)
        print(layout)
        for name in sorted({dearest, *hearing}, key=costs.__getitem__):
            print(f"  {name:16} {costs[name] * 1e6:5.0f} µs{'' if name in hearing else ', the dearest of the others'}")
