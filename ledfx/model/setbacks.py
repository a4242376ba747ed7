"""What holds the sources back just now, for the status and the log."""

import math
from collections.abc import Hashable
from typing import NamedTuple

from ledfx.errors import log

_MAX_REMEMBERED = 256


class _Setback(NamedTuple):
    text: str
    until_s: float


class Setbacks:
    """Any thread may call any method. Times are those of the board's clock."""

    def __init__(self) -> None:
        self._by_owner: dict[Hashable, _Setback] = {}
        self._logged: set[str] = set()

    def note(self, owner: Hashable, text: str, until_s: float = math.inf, *, warn: bool = True) -> None:
        """This holds until that time, or until its owner notes something else or clears it. A text is logged once."""
        self._by_owner[owner] = _Setback(text, until_s)
        if warn and text not in self._logged:
            if len(self._logged) >= _MAX_REMEMBERED:
                self._logged.clear()
            self._logged.add(text)
            log.warning("%s", text)

    def clear(self, owner: Hashable) -> None:
        self._by_owner.pop(owner, None)

    def at(self, now_s: float) -> tuple[str, ...]:
        setbacks = list(self._by_owner.values())
        return tuple(dict.fromkeys(setback.text for setback in setbacks if now_s < setback.until_s))
