import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from ledfx import Color, Frame, Palette, Pixels, Values, effect, with_alpha
from ledfx.sources.effect.settings import Check

from .._scene import is_ring, lane_of
from .._settings import Font
from ..text._lettering import is_flat
from ._calendar import check_date, date_spellings, zone_named
from ._digits import digits

FLASHES = 5


@effect
def countdown(
    pixels: Pixels,
    t: float,
    hold: Callable[[float], None],
    time: Annotated[timedelta, "How long it runs"] = timedelta(seconds=10),
    palette: Annotated[Palette, "The colours that it goes through"] = Palette("traffic"),
    font: Font = None,
) -> Frame:
    """The time that is left, in digits or as a shrinking bar; at zero the board flashes."""
    total_s = time.total_seconds()
    left_s = total_s - t - 1e-6
    if left_s <= 0:
        phase = math.floor(-left_s * 4)
        hold((phase + 1) / 4 + left_s + 1e-6 if phase < 2 * FLASHES else math.inf)
        if phase < 2 * FLASHES:
            return with_alpha(palette(1.0), float(phase % 2 == 0))
    else:
        hold(left_s % 1 + 1e-6)
    seconds = max(0, math.ceil(left_s))
    share = seconds / math.ceil(total_s) if seconds else 0.0
    cover = digits(pixels, font, *_spellings(seconds))
    if cover is None:
        cover = 0.15 + 0.85 * lane_of(pixels, "right").filled(share or 1)
    return with_alpha(palette(1 - share), cover)


def _spellings(seconds: int) -> list[str]:
    """From the fullest to the shortest, which counts only the largest unit."""
    hours, minutes, rest = seconds // 3600, seconds // 60 % 60, seconds % 60
    if hours:
        return [f"{hours}:{minutes:02}:{rest:02}", f"{hours}H{minutes:02}", f"{hours}H"]
    if minutes:
        return [f"{minutes}:{rest:02}", f"{minutes}\n{rest:02}", f"{minutes}'", f"{minutes}"]
    return [f"{rest}"]


@effect
def clock(
    pixels: Pixels,
    now: datetime,
    face: Annotated[Literal["auto", "hands"], "auto shows digits where there is room"] = "auto",
    hours: Literal[24, 12] = 24,
    color: Annotated[Color, "Of the hours"] = Color("#ff7020"),
    minute_color: Color = Color("#30c0ff"),
    font: Font = None,
    seconds: Annotated[bool, "Digits show the seconds too"] = False,
    date: Annotated[str | None, "true, or a pattern such as %a %-d %b", Check(check_date)] = None,
    date_color: Color = Color("#b0ffb0"),
    timezone: Annotated[str | None, "Such as Europe/Paris, in place of the local time", Check(zone_named)] = None,
) -> Frame:
    """The time of day, in digits or with hands, and the date if you like."""
    if timezone:
        now = now.astimezone(zone_named(timezone))
    fields = [f"{now.hour:02}" if hours == 24 else f"{(now.hour - 1) % 12 + 1}", f"{now.minute:02}"]

    def time_on(part: Pixels) -> Frame | None:
        return _time_in_digits(part, font, fields, now.second, seconds, color, minute_color)

    dates = date_spellings(now, date or "")
    if dates and face == "auto" and pixels.rows >= 11 and not is_ring(pixels):
        (above, upper), (below, lower) = _halves(pixels)
        day, time = digits(lower, font, *dates), time_on(upper)
        if day is not None and time is not None:
            frame = np.zeros((len(pixels), 4), np.float32)
            frame[above], frame[below] = time, with_alpha(date_color, day)
            return frame
    if dates and (day := _date_in_its_turn(pixels, font, dates, now.second)) is not None:
        return with_alpha(date_color, day)
    time = time_on(pixels) if face == "auto" else None
    return _hands(pixels, now, color, minute_color) if time is None else time


@lru_cache(maxsize=8)
def _halves(pixels: Pixels) -> list[tuple[NDArray[np.intp], Pixels]]:
    """The board's upper and lower part, with a row between: the numbers of their pixels, and those pixels."""
    gap = pixels.rows - 1 - max(5, (pixels.rows - 1) * 2 // 5)
    parts = np.flatnonzero(pixels.row < gap), np.flatnonzero(pixels.row > gap)
    return [(members, pixels.subset(members)) for members in parts]


def _date_in_its_turn(pixels: Pixels, font: Path | None, dates: list[str], second: int) -> Values | None:
    """For the last 4 s of every 12: whole, on several lines, or a word at a time."""
    into_s = second % 12 - 8
    if into_s < 0:
        return None
    words = [re.findall(r"\w+", date) or [date] for date in dates]
    spellings = (one for date, parts in zip(dates, words, strict=True) for one in (date, "\n".join(parts)))
    if (whole := digits(pixels, font, *spellings)) is not None:
        return whole
    return digits(pixels, font, words[-1][into_s * len(words[-1]) // 4])


def _time_in_digits(
    pixels: Pixels, font: Path | None, fields: list[str], second: int, seconds: bool, color: Color, minute_color: Color
) -> Frame | None:
    hour, minute = fields
    for first, then in ("::", ":\n", "\n\n") if seconds else ():
        if (cover := digits(pixels, font, f"{hour}{first}{minute}{then}{second:02}")) is not None:
            is_hour = _first_marks(pixels, cover, len(hour) + (first == ":"))
            return with_alpha(np.where(is_hour[:, None], color, minute_color), cover)
    for between in (":", "\n", ""):
        if (cover := digits(pixels, font, hour + between + minute)) is not None:
            # The minutes have two digits' width at the end, or the lower half.
            lit = pixels.column[cover > 0]
            width_in_digits = len(hour) + 2 + 0.5 * len(between)
            split = lit.max() - (np.ptp(lit) + 1) * 2 / width_in_digits if len(lit) else 0
            is_minute = 2 * pixels.row >= pixels.rows - 1 if between == "\n" else pixels.column > split
            if seconds:
                cover = np.maximum(cover, _seconds_bar(pixels, second))
            return with_alpha(np.where(is_minute[:, None], minute_color, color), cover)
    shown, tint = (hour, color) if second % 4 < 2 else (minute, minute_color)
    marked = f"{hour}:" if second % 4 < 2 else f":{minute}"  # where no colour can tell which is which
    if (cover := digits(pixels, font, *([marked, shown] if pixels.mono else [shown]))) is None:
        return None if seconds else _digit_by_digit(pixels, font, hour, minute, second, color, minute_color)
    return with_alpha(tint, np.maximum(cover, _seconds_bar(pixels, second)) if seconds else cover)


def _digit_by_digit(
    pixels: Pixels, font: Path | None, hour: str, minute: str, second: int, color: Color, minute_color: Color
) -> Frame | None:
    """One a second, with a colon between the hour and the minute, and then a pause."""
    turn = second % 6
    mark = f"{hour:>2}:{minute} "[turn]
    if digits(pixels, font, "0") is None or (cover := digits(pixels, font, mark)) is None:
        return None
    return with_alpha(color if turn < 3 else minute_color, cover)


def _first_marks(pixels: Pixels, cover: Values, count: int) -> NDArray[np.bool_]:
    """Where the first `count` characters of the first line lie, going by the dark rows and columns after them."""

    def end_of_stretch(lit: NDArray[np.intp], number: int) -> int:
        lit = np.unique(lit)
        ends = [*lit[:-1][np.diff(lit) > 1], lit.max(initial=0)]
        return int(ends[min(number, len(ends)) - 1])

    first_line = pixels.row <= end_of_stretch(pixels.row[cover > 0], 1)
    return np.asarray(first_line & (pixels.column <= end_of_stretch(pixels.column[first_line & (cover > 0)], count)))


def _seconds_bar(pixels: Pixels, second: int) -> Values:
    """Dim, along the lowest row. Its last pixel brightens with each second."""
    filled = np.clip((second + 1) / 60 * pixels.columns - pixels.column, 0, 1)
    return np.asarray(0.45 * filled * (pixels.row == pixels.rows - 1), np.float32)


def _hands(pixels: Pixels, now: datetime, color: Color, minute_color: Color) -> Frame:
    light = (
        color.shade(_hand(pixels, (now.hour % 12 + now.minute / 60) / 12, 0.55))
        + minute_color.shade(_hand(pixels, now.minute / 60, 0.95))
        + 0.6 * _hand(pixels, now.second / 60, 1, tip_only=True)[:, None]
    )
    if min(pixels.rows, pixels.columns) >= 15 and not is_ring(pixels):
        light += 0.25 * _hour_marks(pixels)[:, None]
    alpha = light.max(axis=1)
    return with_alpha(light / np.maximum(alpha, 1e-6)[:, None], alpha.clip(0, 1))


@lru_cache(maxsize=8)
def _hour_marks(pixels: Pixels) -> Values:
    return np.asarray(sum(_hand(pixels, hour / 12, 1, tip_only=True) for hour in range(12)))


def _hand(pixels: Pixels, turns: float, length: float, tip_only: bool = False) -> Values:
    """A line from the centre; on a ring or a strip, the pixel that it points at."""
    if is_ring(pixels) or is_flat(pixels):
        lane = lane_of(pixels, "right")
        away = (turns - lane.start + 1e-6) % 1
        return np.asarray(away < away.min() + lane.width / 2, np.float32)
    reach = length * float(min(pixels.u.max(), pixels.v.max()))
    du, dv = math.sin(turns * math.tau), -math.cos(turns * math.tau)
    along = np.clip(pixels.u * du + pixels.v * dv, reach * tip_only, reach)
    return np.asarray(
        np.clip(1.4 - 1.3 * np.hypot(pixels.u - along * du, pixels.v - along * dv) / pixels.spacing, 0, 1)
    )
