"""Hours, weekdays and dates, as shows and schedules write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from importlib.util import find_spec
from typing import NamedTuple

from ledfx.errors import InputError, at_key, check_limit, log, missing_extra, shorten, unknown
from ledfx.parsing.sun import SunTime, read_sun_time

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MAX_ENTRIES = 400

_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_DAY_S, _HALF_DAY_S = 86400, 43200
_SEASON_S = 3 * 3600  # how far sunrise and sunset stray from 06:00 and 18:00
_LEAP_YEAR = 2000
_TO = r"\s*(?:\.\.|–|—|\bto\b)\s*"
_TO_OR_DASH = rf"{_TO}|\s*-\s*"
_TIME = r"(?:sunrise|sunset)(?:\s*[-+−]\s*[0-9][0-9a-z. ]*?)??|[0-9][0-9:.]*(?:\s*[ap]m)?"
_TWELVE_HOUR = r"(?:[1-9]|1[0-2])(?:[:.][0-9]{2})?"
_ALSO_24_HOUR = r"1[0-2][:.][0-9]{2}|[6-9][:.]00"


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


class Hours(NamedTuple):
    """Each end is in seconds from midnight, or goes by the sun."""

    start: int | SunTime
    end: int | SunTime
    overnight: bool
    """Whether the end lies in the next day."""


@dataclass(frozen=True)
class OpeningTimes:
    """Hours that run past midnight belong to the day on which they begin."""

    hours: tuple[Hours, ...]
    days: tuple[str, ...]
    dates: tuple[DateRange, ...]
    latitude: float = 0.0
    longitude: float = 0.0

    def covers(self, now: datetime) -> bool:
        days = filter(self._covers_day, (now.date() + timedelta(days=later) for later in (-1, 0, 1)))
        return any(self._is_within(hours, day, now) for day in days for hours in self.hours)

    def _is_within(self, hours: Hours, day: date, now: datetime) -> bool:
        start, end = self._moment(hours.start, day), self._moment(hours.end, day + timedelta(days=hours.overnight))
        return start is not None and end is not None and start <= now < end

    def _moment(self, when: int | SunTime, day: date) -> datetime | None:
        if isinstance(when, SunTime):
            return when.on(day, self.latitude, self.longitude)
        return datetime.combine(day, time()) + timedelta(seconds=when)

    def _covers_day(self, day: date) -> bool:
        return DAYS[day.weekday()] in self.days and (not self.dates or any(one.covers(day) for one in self.dates))


def read_opening_times(
    hours: object, days: object, dates: object, latitude: float | None = None, longitude: float | None = None
) -> OpeningTimes | None:
    """None if nothing is limited."""
    if hours is None and days is None and dates is None:
        return None
    with at_key("hours"):
        spans = (Hours(0, _DAY_S, False),) if hours is None else tuple(map(_hours, _entries(hours)))
        if any(isinstance(end, SunTime) for span in spans for end in span):
            if latitude is None or longitude is None:
                raise InputError("sunrise and sunset need the place; give the item a latitude and a longitude")
            if find_spec("astral") is None:
                raise missing_extra("serve", "the time of sunrise or sunset")
    with at_key("days"):
        weekdays = DAYS if days is None else read_days(days)
    with at_key("dates"):
        return OpeningTimes(spans, weekdays, () if dates is None else read_dates(dates), latitude or 0, longitude or 0)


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


def _hours(text: str) -> Hours:
    match = re.fullmatch(rf"({_TIME})(?:{_TO_OR_DASH})({_TIME})", text)
    start, end = (_time_of_day(match[side]) if match else None for side in (1, 2))
    if match is None or start is None or end is None or start == _DAY_S:
        examples = '"08:00-12:30", "10pm-2am" or "sunset-23:00"'
        raise InputError(f"{shorten(text)}: expected a start and an end, such as {examples}")
    if isinstance(start, int) and isinstance(end, int):
        start, end = _with_am_and_pm(match[1], match[2], start, end)
    if start == end:
        raise InputError(f"{shorten(text)} ends as it begins; leave hours out for the whole day", code="empty_hours")
    if isinstance(start, int) and isinstance(end, int):
        return Hours(start, end, overnight=end < start)
    # When the sun sets after 21:00, "sunset-21:00" is no time at all, and not a night and a day.
    return Hours(start, end, overnight=_usual_s(start) - _usual_s(end) > _SEASON_S)


def _with_am_and_pm(start: str, end: str, start_s: int, end_s: int) -> tuple[int, int]:
    """If only one end says am or pm, the other is whichever makes the hours shorter: `1-5pm`, `9am-5`.

    Where the 24-hour clock is as likely (`10:00-11pm`, `10-2am`) or is all there is (`9-5`), it holds, with a warning.
    """
    bare = [side for side in (start, end) if re.fullmatch(_TWELVE_HOUR, side)]
    in_words = [side for side in (start, end) if side.endswith("m")]
    if len(bare + in_words) < 2 or not bare or (end_s - start_s) % _DAY_S <= _HALF_DAY_S:
        return start_s, end_s
    opens_by_day = end.endswith("am") and start_s < _HALF_DAY_S
    if in_words and not opens_by_day and not re.fullmatch(_ALSO_24_HOUR, bare[0]):
        if start in bare:
            return (start_s + _HALF_DAY_S) % _DAY_S, end_s
        return start_s, (end_s + _HALF_DAY_S) % _DAY_S
    first, last = (f"{seconds // 3600:02}:{seconds // 60 % 60:02}" for seconds in (start_s, end_s))
    meaning = f"{first} to {last} the next day" if end_s < start_s else f"{first} to {last}"
    log.warning('hours = "%s-%s" means %s; if it should not, give both ends am or pm', start, end, meaning)
    return start_s, end_s


def _usual_s(when: int | SunTime) -> int:
    return when if isinstance(when, int) else (6 if when.event == "sunrise" else 18) * 3600 + when.offset_s


def _time_of_day(text: str) -> int | SunTime | None:
    try:
        return read_sun_time(text) or _time_of_day_s(text)
    except InputError as error:
        raise InputError(f"{shorten(text)}: {error.reason}") from None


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
