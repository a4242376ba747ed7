"""A circuit board as a list of parts, whichever program drew it, and what kind of thing each part is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from ledfx.errors import abridged

MAX_PARTS = 100_000
MAX_TEXT = 100
"""A part's texts are cut to this length."""

Kind: TypeAlias = Literal["resistor", "link", "switch", "led", "other", "unknown"]

_LED = re.compile(r"(?i)(?<![a-z])(?<!no[-_ ])led|rgb|ws2812|sk6812")
_DIODE = re.compile(r"(?i)1N\d{3}|BA[TSV]\d|TVS|ESD|zener|schottky|(?<![a-z])SOD")
_KEY_SWITCH = re.compile(r"(?i)(?<![a-z])MX(?!\d)|cherry|choc|kailh|alps|gateron|topre|hot.?swap|keysw|PG1[23]\d\d")
_CLOSED_JUMPER = re.compile(r"(?i)bridged|(?<![a-z])closed|net.?tie|jumper.*[-_]NC(?![a-z])")
_RESISTOR_PREFIX = re.compile(r"R(?:[ANPS]|EXT|I?SET)?")
_LED_PREFIXES = ("D", "DS", "LD", "LED", "RGB")
_SWITCH_PREFIXES = ("S", "SW", "K", "KEY", "MX")
_OTHER_PREFIXES = ("C", "CN", "CON", "CONN", "F", "H", "J", "JP", "MH", "P", "Q", "SJ", "T", "TP")


class Pad(NamedTuple):
    name: str
    """Its number in the footprint, which may be a word."""
    net: str = ""
    """Empty if it has none. The name only tells which pads are joined."""
    function: str = ""
    """The name of its pin in the schematic, which KiCad 6 and later record."""


@dataclass(eq=False)
class Component:
    reference: str
    value: str
    footprint: str
    position: complex
    """In millimetres, seen from the front: x + yj, with y growing downward."""
    on_back: bool = False
    pads: list[Pad] = field(default_factory=list)
    degrees: float = 0
    fitted: bool = True
    has_opening: bool = False
    """Whether its footprint makes a hole in the board, for a switch's stem or an LED's light."""
    is_net_tie: bool = False
    part_number: str = ""

    def __post_init__(self) -> None:
        for name in ("reference", "value", "footprint", "part_number"):
            setattr(self, name, " ".join(getattr(self, name)[:MAX_TEXT].split()))

    @property
    def prefix(self) -> str:
        """The letters that begin its reference, in upper case: `R` or `LED`."""
        return re.split(r"[^A-Z]", self.reference.upper())[0]

    @property
    def description(self) -> str:
        return f"{self.value} {self.part_number} {self.footprint}"

    @cached_property
    def kind(self) -> Kind:
        """By its reference and its names. A `link` has no resistance: a closed jumper, a net tie or a ferrite bead."""
        prefix, description = self.prefix, self.description
        if self.is_net_tie or prefix == "FB" or _CLOSED_JUMPER.search(description):
            return "link"
        if _RESISTOR_PREFIX.fullmatch(prefix) or re.match(r"(?i)R_|RES(?:C|PACK)", self.footprint):
            return "resistor"
        if prefix in _OTHER_PREFIXES:
            return "other"
        if prefix in _LED_PREFIXES:
            if prefix not in ("D", "DS") or _LED.search(description):
                return "led"
            return "other" if _DIODE.search(description) else "unknown"
        is_key = _KEY_SWITCH.search(description) or (prefix in _SWITCH_PREFIXES and self.has_opening)
        if is_key and not re.search(r"(?i)stab", description):
            return "switch"
        is_led = _LED.search(description) and not re.search(r"(?i)driver|FL3\d{3}", description)
        return "led" if is_led and prefix not in _SWITCH_PREFIXES else "unknown"


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key that sorts D2 before D10."""
    return [(len(piece.lstrip("0")) if n % 2 else 0, piece) for n, piece in enumerate(re.split(r"(\d+)", text))]


def in_order(parts: Iterable[Component]) -> list[Component]:
    """By reference, so that the order in the file does not matter. A panel repeats its references."""
    return sorted(parts, key=lambda part: (natural_order(part.reference), part.position.imag, part.position.real))


def references(parts: Iterable[Component]) -> str:
    """For a message."""
    return abridged(list(dict.fromkeys(part.reference for part in parts)))
