"""The clock's time zone and date."""

import re
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from ledfx import InputError
from ledfx.errors import choose, shorten

_YES, _NO = ("true", "yes", "on", "1"), ("", "false", "no", "off", "0")
_CODE = re.compile(r"%-?[aAbBdejmuwyYGVUWpZ%]")


@lru_cache(maxsize=32)
def zone_named(name: str) -> ZoneInfo:
    """`Europe/Paris`, or just `paris`, in any letter case."""
    zones = sorted(available_timezones(), reverse=True)
    if not zones:
        raise InputError("this system has no time zones; run: sudo apt install tzdata")
    known = {zone.rpartition("/")[2]: zone for zone in zones} | {zone: zone for zone in zones}
    return ZoneInfo(known[choose("time zone", name.strip().replace(" ", "_"), known)])


def check_date(pattern: str) -> None:
    if pattern.lower() not in _YES + _NO and ("%" not in pattern or "%" in _CODE.sub("", pattern) or len(pattern) > 80):
        raise InputError(f"{shorten(pattern)}: expected true, or a short pattern such as '%a %-d %b' or '%m/%d'")


def date_spellings(now: datetime, pattern: str) -> list[str]:
    """From the fullest to the shortest. There are none if no date is wanted."""
    if pattern.lower() in _NO:
        return []
    if pattern.lower() in _YES:
        return [f"{now:%a} {now.day} {now:%b}", f"{now.day} {now:%b}", f"{now.day}.{now.month}"]
    return [_CODE.sub(lambda code: now.strftime(code[0]), pattern)]
