"""The GPIO lines that a layout gives its chips' SDB, INTB and IICRST pins."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledfx.chips.chip import Chip
from ledfx.errors import InputError

ROLES = ("sdb", "intb", "iicrst")


class Line(NamedTuple):
    device: str
    offset: int


def declared(chips: Sequence[Chip]) -> Iterator[tuple[Chip, str, Line | str]]:
    """Each pin that has a line, with the line or its name. Chips may share a line, but only for the same pin."""
    roles: dict[Line | str, str] = {}
    for chip in chips:
        for role in ROLES:
            if (given := getattr(chip, role, None)) is None:
                continue
            line: Line | str = str(given).strip()
            if parts := re.fullmatch(r"(?:(?:/dev/)?(gpiochip[0-9]{1,4}):)?([0-9]{1,5})", str(line).lower()):
                line = Line(parts[1] or "gpiochip0", int(parts[2]))
            elif not re.fullmatch(r"[^\W\d][\w ./#+-]{0,30}", str(line), re.ASCII):
                raise InputError(f'chip {chip.name}: {role} = {given!r}: expected 17, "gpiochip1:17" or "GPIO17"')
            if roles.setdefault(line, role) != role:
                raise InputError(f"chip {chip.name}: {role} = {given!r}: that line is an {roles[line]} already")
            yield chip, role, line
