"""The times of sunrise and sunset, for schedules and the hours of a show."""

import re
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from ledfx.parsing.durations import seconds
from ledfx.parsing.tables import bad_value

MAX_OFFSET_S = 12 * 3600


class SunTime(NamedTuple):
    event: str
    """`sunrise` or `sunset`."""
    offset_s: int

    def on(self, day: date, latitude: float, longitude: float) -> datetime | None:
        """By the machine's wall clock. None near the poles, on a day when the sun does not rise or set."""
        if (moment := _event(self.event, day, latitude, longitude)) is None:
            return None
        return (moment + timedelta(seconds=self.offset_s)).astimezone().replace(tzinfo=None, microsecond=0)

    def __str__(self) -> str:
        if not self.offset_s:
            return self.event
        return self.event + (f"{self.offset_s:+}s" if self.offset_s % 60 else f"{self.offset_s // 60:+}m")


def read_sun_time(text: str) -> SunTime | None:
    """From `sunset`, or `sunrise-30m`. None if it names neither."""
    if not (match := re.fullmatch(r"(sunrise|sunset)\s*(?:([-+−])\s*(.*))?", text.strip().lower())):
        return None
    if not match[2]:
        return SunTime(match[1], 0)
    if not re.fullmatch(r"[0-9].*[a-z]", match[3]) or (offset_s := round(seconds(match[3]))) > MAX_OFFSET_S:
        raise bad_value("at", text, "expected an offset with a unit, such as 30m, of at most 12h")
    return SunTime(match[1], offset_s if match[2] == "+" else -offset_s)


@lru_cache(1024)
def _event(event: str, day: date, latitude: float, longitude: float) -> datetime | None:
    """Search for the moment between noon and midnight at which the sun crosses the horizon.

    Astral's own `sunrise` counts in UTC days, and so finds none on the day when sunrise moves across 00:00 UTC.
    """
    from astral import Observer, refraction_at_zenith, sun

    observer = Observer(latitude, longitude)
    horizon = -(sun.SUN_APPARENT_RADIUS + refraction_at_zenith(90 + sun.SUN_APPARENT_RADIUS))

    def is_up(moment: datetime) -> bool:
        return sun.elevation(observer, moment, with_refraction=False) > horizon

    # Where the clock is a whole day from the sun's, as in Samoa, its date is not the solar one.
    solar_zone = timezone(timedelta(hours=round(longitude / 15)))
    solar_day = datetime(day.year, day.month, day.day, 12).astimezone(solar_zone).date()
    light = sun.noon(observer, solar_day)
    dark = light + timedelta(hours=-12 if event == "sunrise" else 12)
    if is_up(dark) or not is_up(light):
        return None
    while abs(light - dark) > timedelta(seconds=1):
        middle = dark + (light - dark) / 2
        if is_up(middle):
            light = middle
        else:
            dark = middle
    return light
