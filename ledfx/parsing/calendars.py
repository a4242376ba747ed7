"""Hours, weekdays and dates, as shows and schedules write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ledfx.errors import InputError, at_key, check_limit, shorten, unknown

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MAX_ENTRIES = 400

_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_DAY_S = 86400
_LEAP_YEAR = 2000
_TO = r"\s*(?:\.\.|–|—|\bto\b)\s*"
_TO_OR_DASH = rf"{_TO}|\s*-\s*"


class DateRange(NamedTuple):
    """Both ends count. One that is `yearly` has its dates in a leap year, and may run over New Year."""

    first: date
    last: date
    yearly: bool

    def covers(self, day: date) -> bool:
        if self.yearly:
            day = day.replace(year=_LEAP_YEAR)
        if self.first > self.last:
            return day >= self.first or day <= self.last
        return self.first <= day <= self.last

    def __str__(self) -> str:
        ends = (day.isoformat()[5 if self.yearly else 0 :] for day in dict.fromkeys((self.first, self.last)))
        return "..".join(ends)


@dataclass(frozen=True)
class OpeningTimes:
    """Hours that run past midnight belong to the day on which they begin."""

    hours_s: tuple[tuple[int, int], ...]
    """Each start and end, in seconds from midnight. An end may lie in the next day."""
    days: tuple[str, ...]
    dates: tuple[DateRange, ...]

    def covers(self, now: datetime) -> bool:
        now_s = now.hour * 3600 + now.minute * 60 + now.second
        return any(
            start_s <= now_s + back * _DAY_S < end_s and self._covers_day(now.date() - timedelta(days=back))
            for start_s, end_s in self.hours_s
            for back in (0, 1)
        )

    def _covers_day(self, day: date) -> bool:
        return DAYS[day.weekday()] in self.days and (not self.dates or any(one.covers(day) for one in self.dates))


def read_opening_times(hours: object, days: object, dates: object) -> OpeningTimes | None:
    """None if nothing is limited."""
    if hours is None and days is None and dates is None:
        return None
    with at_key("hours"):
        hours_s = ((0, _DAY_S),) if hours is None else tuple(map(_hours_s, _entries(hours)))
    with at_key("days"):
        weekdays = DAYS if days is None else read_days(days)
    with at_key("dates"):
        return OpeningTimes(hours_s, weekdays, () if dates is None else read_dates(dates))


def read_days(given: object) -> tuple[str, ...]:
    """From names and ranges, such as `mon-fri` or `fri-mon`. They come back in the week's order."""
    found: set[int] = set()
    for entry in _entries(given):
        for word in re.sub(_TO_OR_DASH, "-", entry).split():
            first, dash, last = _GROUPS.get(word, word).partition("-")
            start = _weekday(first)
            count = (_weekday(last) - start) % 7 + 1 if dash else 1
            found.update((start + later) % 7 for later in range(count))
    return tuple(DAYS[number] for number in sorted(found))


def read_dates(given: object) -> tuple[DateRange, ...]:
    return tuple(map(_date_range, _entries(given)))


def _entries(given: object) -> list[str]:
    """A list, or text with commas. TOML's own dates will do."""
    parts = given if isinstance(given, list | tuple) else [given]
    check_limit(len(parts), MAX_ENTRIES, "entries")
    entries = [entry.strip().lower() for part in parts for entry in re.split("[,;]", str(part)) if entry.strip()]
    check_limit(len(entries), MAX_ENTRIES, "entries")
    if not entries:
        raise InputError("it is empty; leave the key out for no limit", code="empty")
    if too_long := [entry for entry in entries if len(entry) > 100]:
        raise InputError(f"{shorten(too_long[0])} is too long for one entry")
    return entries


def _weekday(name: str) -> int:
    if name not in DAYS + _FULL_NAMES:
        raise unknown("day", name, DAYS)
    return DAYS.index(name[:3])


def _hours_s(text: str) -> tuple[int, int]:
    ends = [_time_of_day_s(end) for end in re.split(_TO_OR_DASH, text)]
    if len(ends) != 2 or ends[0] is None or ends[1] is None or ends[0] == _DAY_S:
        raise InputError(f'{shorten(text)}: expected a start and an end, such as "08:00-12:30" or "10pm-2am"')
    start_s, end_s = ends[0], ends[1]
    if start_s == end_s:
        raise InputError(f"{shorten(text)} ends as it begins; leave hours out for the whole day", code="empty_hours")
    return start_s, end_s if end_s > start_s else end_s + _DAY_S


def _time_of_day_s(text: str) -> int | None:
    if not (match := re.fullmatch(r"([0-9]{1,2})(?:[:.]([0-5][0-9]))?\s*([ap]m)?", text)):
        return None
    hour, minute = int(match[1]), int(match[2] or 0)
    if match[3]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[3] == "pm" else 0)
    seconds = hour * 3600 + minute * 60
    return seconds if seconds <= _DAY_S else None


def _date_range(text: str) -> DateRange:
    ends = [re.fullmatch(r"(?:([0-9]{4})-)?([0-9]{1,2})-([0-9]{1,2})", end) for end in re.split(rf"{_TO}| - ", text)]
    found = [end for end in ends if end]
    if len(found) != len(ends) or len(ends) > 2 or bool(found[0][1]) != bool(found[-1][1]):
        raise InputError(
            f'{shorten(text)}: expected a date such as "2027-03-14", or "12-24" for every year, '
            'or two of a kind such as "12-20..01-06"'
        )
    try:
        first, last = (date(int(end[1] or _LEAP_YEAR), int(end[2]), int(end[3])) for end in (found[0], found[-1]))
    except ValueError:
        raise InputError(f"{shorten(text)}: there is no such date; the month comes before the day") from None
    if found[0][1] and first > last:
        raise InputError(f"{shorten(text)} ends before it begins")
    return DateRange(first, last, yearly=not found[0][1])
