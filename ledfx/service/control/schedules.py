"""Rules by day and time. All times are what the wall clock shows, so daylight saving is one more clock jump."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any

import msgspec

from ledfx.errors import InputError, at, at_key, check_limit
from ledfx.parsing.calendars import DAYS, read_dates, read_days
from ledfx.parsing.sun import read_sun_time
from ledfx.parsing.tables import bad_value, convert
from ledfx.service.picture_keys import PictureKeys
from ledfx.service.revisions import revision_of

MAX_RULES = 100

_WEEK = timedelta(days=7)
_SMALL_JUMP = timedelta(hours=3)  # more than any daylight saving, or than a Pi's saved clock lags

Brightness = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Rule(PictureKeys, kw_only=True, omit_defaults=True):
    at: str
    days: list[str] | None = None
    dates: list[str] | str | None = None
    latitude: Annotated[float, msgspec.Meta(ge=-90, le=90)] | None = None
    longitude: Annotated[float, msgspec.Meta(ge=-180, le=180)] | None = None
    source: str | None = None
    params: dict[str, Any] | None = None
    brightness: Brightness | None = None
    power: bool | None = None


def read_rules(given: Sequence[object]) -> list[Rule]:
    check_limit(len(given), MAX_RULES, "schedules")
    rules = []
    for number, table in enumerate(given, 1):
        with at(f"schedule {number}", "schedules", number - 1):
            rules.append(_checked(convert(table, Rule)))
    return rules


def revision_of_rules(rules: Sequence[Rule]) -> str:
    return revision_of(msgspec.json.encode(rules))


def _checked(rule: Rule) -> Rule:
    when = _checked_time(rule)
    if rule.source is None and rule.brightness is None and rule.power is None:
        raise InputError("it does nothing; give it a source, a brightness or power")
    if rule.params and rule.source is None:
        raise InputError("params need a source")
    if rule.picture and rule.source is None:
        raise InputError(f"{min(rule.picture)} needs a source")
    if rule.days == []:
        raise InputError("it has no days; leave days out for every day", code="empty", path=["days"])
    with at_key("dates"):
        dates = None if rule.dates is None else list(map(str, read_dates(rule.dates)))
    with at(None, "days"):
        days = list(read_days(rule.days or DAYS))
    return msgspec.structs.replace(rule, at=when, days=days, dates=dates)


def _checked_time(rule: Rule) -> str:
    if sun_time := read_sun_time(rule.at):
        if rule.latitude is None or rule.longitude is None:
            raise InputError(
                f"the time of {sun_time.event} needs the latitude and longitude of the place", code="missing_field"
            ).at("latitude", "latitude")
        return str(sun_time)
    if not (clock := re.fullmatch(r"([01]?[0-9]|2[0-3])(:[0-5][0-9](?::[0-5][0-9])?)", rule.at.strip())):
        raise bad_value("at", rule.at, "expected a time from 00:00 to 23:59, sunrise or sunset")
    return clock[1].zfill(2) + clock[2]


class Calendar:
    """Tells which rules have come due. Those up to `done` were carried out before the last restart."""

    def __init__(self, done: datetime | None, now: datetime) -> None:
        self.done = done or now
        self._seen = min(self.done, now)

    def due(self, rules: Sequence[Rule], now: datetime) -> Rule | None:
        """All that has come due since the last call, as one rule in which the latest has the last word."""
        since, self._seen = self._seen, now
        if now < since - _SMALL_JUMP:
            since = now - _WEEK  # the clock was wrong, and so is what the rules did by it
        elif now >= self.done - _SMALL_JUMP:
            since = max(since, self.done)
        passed = sorted(_between(rules, max(since, now - _WEEK), now), key=lambda found: found[0])
        if not passed:
            return None
        self.done, merged = now, Rule(at=passed[-1][1].at)
        for _, rule in passed:
            if rule.source is not None:
                merged = msgspec.structs.replace(rule, at=merged.at, brightness=merged.brightness, power=True)
            merged.brightness = merged.brightness if rule.brightness is None else rule.brightness
            merged.power = merged.power if rule.power is None else rule.power
        return merged


def _between(rules: Sequence[Rule], since: datetime, until: datetime) -> Iterator[tuple[datetime, Rule]]:
    # From the day before to the day after, as an offset from the sun may cross midnight.
    for later in range(-1, (until.date() - since.date()).days + 2):
        day = since.date() + timedelta(days=later)
        for rule in rules:
            if (moment := _moment(rule, day)) and since < moment <= until and _applies(rule, day):
                yield moment, rule


def _moment(rule: Rule, day: date) -> datetime | None:
    if sun_time := read_sun_time(rule.at):
        return sun_time.on(day, rule.latitude or 0, rule.longitude or 0)
    return datetime.combine(day, time.fromisoformat(rule.at))


def _applies(rule: Rule, day: date) -> bool:
    if rule.dates and not any(dates.covers(day) for dates in read_dates(rule.dates)):
        return False
    return DAYS[day.weekday()] in (rule.days or DAYS)
