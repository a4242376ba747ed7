"""The ways in which WLED's clients write a number or a colour, such as `"~-10"`, `"r"` or `2700`."""

import colorsys
import random
import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ledfx.errors import InputError, shorten
from ledfx.model.color.color import Color

Number: TypeAlias = int | float | str | None
Channels: TypeAlias = list[int | float] | dict[str, int] | str | int | None

_FORM = re.compile(r"(?:(?P<low>\d{1,3})~(?P<high>\d{1,3}))?(?:(?P<random>r)|(?P<wrap>w?)~(?P<step>[-+]?\d{0,3}))")


def number(key: str, given: Number, now: int, choices: Sequence[int]) -> int | None:
    """What a value comes to, where it is `now` so far. Steps and chance keep to `choices`. None leaves it."""
    if given is None or given == "":
        return None
    if not isinstance(given, str):
        return round(given) if given >= 0 else None
    if re.fullmatch(r"[0-9]{1,9}", given):
        return int(given)
    if not (form := _FORM.fullmatch(given)):
        raise InputError(f'{key}: {shorten(given)} is not a number, a step such as "~10", or "r" for any')
    if form["low"]:
        choices = [one for one in choices if int(form["low"]) <= one <= int(form["high"])]
    if not choices:
        return None
    if form["random"]:
        return random.choice(choices)
    if form["step"] in ("", "+", "-"):
        return _stepped(now, -1 if form["step"] == "-" else 1, choices, wrap=True)
    return _stepped(now, int(form["step"]), choices, wrap=bool(form["wrap"]))


def _stepped(now: int, step: int, choices: Sequence[int], wrap: bool) -> int:
    """A step stops at the end. With `wrap`, one that begins there goes to the other end."""
    if not step:
        return now
    in_order = list(choices if step > 0 else reversed(choices))
    ahead = [one for one in in_order if (one - now) * step > 0]
    if not ahead:
        return in_order[0 if wrap else -1]
    return ahead[min(abs(step), len(ahead)) - 1]


def color(given: Channels, now: Sequence[int]) -> bytes | None:
    """Red, green and blue, with any white mixed in. None leaves the colour as it is `now`."""
    if not given:
        return bytes(3) if given == 0 else None
    if isinstance(given, int):
        return _to_bytes(Color(f"{min(max(given, 1000), 15000)}K")) if given > 0 else None
    if given == "r":
        return _to_bytes(colorsys.hsv_to_rgb(random.random(), 1, 1))
    if isinstance(given, str):
        if not re.fullmatch(r"#?([0-9a-fA-F]{2}){3,4}", given):
            raise InputError(f"col: {shorten(given)} is not a colour such as FF8000")
        channels = list(bytes.fromhex(given.removeprefix("#")))
    elif isinstance(given, Mapping):
        channels = [given.get(name, before) for name, before in zip("rgbw", (*now, 0), strict=True)]
    else:
        channels = list(map(round, given))
    if len(channels) > 4 or not all(0 <= channel <= 255 for channel in channels):
        raise InputError(f"col: {shorten(given)} is not up to four numbers from 0 to 255")
    *rgb, white = bytes(channels).ljust(4, b"\0")
    return bytes(min(255, part + white) for part in rgb)


def _to_bytes(shares: Sequence[float]) -> bytes:
    return bytes(round(share * 255) for share in shares)
