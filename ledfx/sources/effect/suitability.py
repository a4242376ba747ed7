"""How well an effect suits a board, found by playing it there for a few seconds."""

import numpy as np

from ledfx.model.color.mono import balanced
from ledfx.model.color.spaces import linear_to_srgb, srgb_to_linear
from ledfx.model.frames import Frame, flatten
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.live_pictures import use_samples

_TIMES_S = (0.2 + 0.29 * np.arange(14)).tolist()  # in step with no usual period
_UNREADABLE = 0.3  # the most for a picture that cannot be made out, which its brightness does not tell
_BRIGHT, _VARIED = 0.6, 0.5  # in sRGB: what earns full marks


def suitability(effect: Effect, pixels: Pixels, *, typing: bool | None = None) -> float:
    """From 0 for an effect that is dark here, or flat and still, to 1 for one that is bright and varied.

    It plays with its defaults. Keys are pressed if `typing`, which by default is whether the board has keys.
    This cannot tell whether words can be read. An effect that fails raises `InputError`.
    """
    seen = np.array(_frames(effect, pixels, pixels.board.has_keys if typing is None else typing))
    if pixels.mono:
        seen = linear_to_srgb(balanced(srgb_to_linear(seen.reshape(-1, 3)))).reshape(len(seen), -1, 1)
    brightness = np.percentile(seen.max(axis=(1, 2)), 75)
    across_board = np.ptp(seen, axis=1).max(axis=1).mean()
    over_time = np.ptp(seen, axis=0).max(axis=1).mean()
    score = float(min(1, brightness / _BRIGHT) * min(1, max(across_board, over_time) / _VARIED))
    if min(pixels.rows, pixels.columns) < effect.least_side or (effect.needs_color and pixels.mono):
        return score * _UNREADABLE
    return score


def _frames(effect: Effect, pixels: Pixels, typing: bool) -> list[Frame]:
    context, frames = SourceContext(pixels), []
    live = context.live
    live.realtime = live.last_frame = True  # so a frame is waited for, but not for ever
    live.feed(65)
    use_samples(context)
    source = run_effect(effect, context, {})
    try:
        for number, t in enumerate(_TIMES_S):
            live.now = t
            if typing:
                live.press([int(pixels.index[(38 + 13 * number) % len(pixels)])], t - 0.1)
                live.hold({f"#{press.pixels[0]}": press.pixels for press in live.presses if t - press.time < 1})
            frames.append(flatten(source.frame(t)))
    finally:
        source.close()
    return frames
