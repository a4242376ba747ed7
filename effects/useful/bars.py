import math
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Annotated

import numpy as np

from ledfx import Color, Direction, Frame, InputError, Palette, Pixels, Range, effect, with_alpha
from ledfx.errors import log, shorten
from ledfx.model.source import fed_number

from .._scene import lane_of

Empty = Annotated[float, Range(0, 1), "How bright the empty part is"]
SHADES = 32  # that the pixel at the tip goes through


@effect
def progress(
    pixels: Pixels,
    t: float,
    hold: Callable[[float], None],
    time: Annotated[timedelta, "How long it takes to fill"] = timedelta(seconds=5),
    value: Annotated[float | None, Range(0, 100), "A percentage to show, in place of the time"] = None,
    color: Color = Color("#00a0ff"),
    direction: Direction = "right",
    empty: Empty = 0.2,
) -> Frame:
    """A bar fills in a given time, or stands at a given percentage."""
    lane, total_s = lane_of(pixels, direction), time.total_seconds()
    if value is not None or t >= total_s:
        share = 1 if value is None else value / 100
        hold(math.inf)
    else:
        steps = SHADES * lane.steps
        step = math.floor(t / total_s * steps + 1e-6)
        share = step / steps
        hold((step + 1) / steps * total_s - t)
    return with_alpha(color, empty + (1 - empty) * lane.filled(share))


@effect
def meter(
    pixels: Pixels,
    fed: Mapping[str, float],
    fed_text: Mapping[str, str],
    scratch: dict[str, bool],
    name: Annotated[str, "Which of the fed values it shows"] = "value",
    low: Annotated[float, "The value of an empty bar"] = 0.0,
    high: Annotated[float, "The value of a full bar"] = 100.0,
    palette: Palette = Palette("traffic"),
    direction: Direction = "right",
    empty: Empty = 0.2,
) -> Frame:
    """A bar that shows a number which a script feeds it, through --feed or Display.feed."""
    if low == high:
        raise InputError(f"low and high are both {low:g}; they must differ")
    words = fed_text.get(name.casefold(), "0")
    if fed_number(words) is None and not scratch:
        scratch["warned"] = True
        log.warning("meter: %s is not a number, so it is skipped; `readout` shows words", shorten(words))
    share = float(np.clip((fed.get(name.casefold(), low) - low) / (high - low), 0, 1))
    lane = lane_of(pixels, direction)
    return with_alpha(palette(lane.scale(share)), empty + (1 - empty) * lane.filled(share))
