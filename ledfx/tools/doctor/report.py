"""What the doctor found. The fields are the keys of `ledfx doctor --json`."""

from typing import Literal

from msgspec import Struct

from ledfx.chips.chip import Damage


class Fault(Struct):
    chip: str
    output: str | None
    kind: Damage | Literal["absent"]


class Finding(Struct):
    """One fault in words, with the pixels that it touches."""

    text: str
    pixels: list[int]


class BusReport(Struct, omit_defaults=True):
    device: str
    adapter: str | None = None
    error: str | None = None
    clock_hz: int | None = None
    """The device tree's."""
    measured_hz: int | None = None
    notes: list[str] = []


class ChipReport(Struct, omit_defaults=True):
    name: str
    type: str
    address: int
    device: str
    error: str | None = None
    """Why it counts as absent."""
    readings: dict[str, int] = {}


class Report(Struct):
    faults: list[Fault] = []
    unchecked: list[str] = []
    problems: list[str] = []
    """What is wrong besides `faults`."""
    findings: list[Finding] = []
    """One for each of `faults`."""
    buses: list[BusReport] = []
    chips: list[ChipReport] = []


class Answer(Struct):
    address: int
    could_be: list[str]
    note: str | None = None
    state: Literal["answers", "memory", "busy", "not_asked"] = "answers"
    """A busy address is held by a kernel driver or another ledfx."""
