"""Which pads are joined, by copper or through resistors."""

import heapq
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ledfx.layout.importers.pcb.parts import Component, Pad, natural_order

_NUMBER = r"(?<![\d.,])(?!0\d)(\d+(?:[.,]\d+)?) ?"  # 0603 is a size, or begins a part number
_WITH_UNIT = re.compile(rf"(?i){_NUMBER}([rkm])(\d?\d?)(?:ohms?|r)?(?![a-z\d])")
_UNITS = {"r": 1, "k": 1e3, "m": 1e6}
_BARE = re.compile(rf"(?i){_NUMBER}(?:ohms?|e)?(?![a-z\d.,])")


class Resistor(NamedTuple):
    """As seen from one of its ends."""

    far_net: str
    ohms: float | None
    """None if its value is no number."""


class Netlist:
    def __init__(self, parts: Sequence[Component]) -> None:
        self.pads: defaultdict[str, list[tuple[Component, Pad]]] = defaultdict(list)
        self.resistors: defaultdict[str, list[Resistor]] = defaultdict(list)
        for part in parts:
            for pad in part.pads:
                if pad.net:
                    self.pads[pad.net].append((part, pad))
            if part.kind in ("resistor", "link"):
                ohms = 0 if part.kind == "link" else parse_ohms(part.value)
                for one, other in _joined_pads(part):
                    if one.net and other.net and one.net != other.net:
                        self.resistors[one.net].append(Resistor(other.net, ohms))
                        self.resistors[other.net].append(Resistor(one.net, ohms))

    def is_connected(self, net: str) -> bool:
        """Whether it joins two pads. KiCad gives a pad that is left open a net of its own."""
        pads = self.pads.get(net, [])
        return any((part, pad.name) != (pads[0][0], pads[0][1].name) for part, pad in pads)

    def reach(self, start: str, *, under_ohms: float, ends: Collection[str] = ()) -> dict[str, float]:
        """The nets that resistors lead to, with the resistance on the way, nearest first. It stops at the `ends`."""
        found: dict[str, float] = {}
        queue = [(0.0, start)] if start else []
        while queue:
            ohms, net = heapq.heappop(queue)
            if net not in found:
                found[net] = ohms
                for far_net, step in () if net in ends else self.resistors.get(net, ()):
                    if (total := ohms + (1 if step is None else step)) < under_ohms:
                        heapq.heappush(queue, (total, far_net))
        return found


def parse_ohms(value: str) -> float | None:
    """From a resistor's value: `4k7`, `20 kΩ 1%`, `R20k` or `0R`."""
    if match := _WITH_UNIT.search(value):
        number, unit, decimals = match.groups()
        return (float(number.replace(",", ".")) + float(f"0.{decimals}")) * _UNITS[unit.lower()]
    match = _BARE.match(value)
    return float(match[1].replace(",", ".")) if match else None


def _joined_pads(part: Component) -> Iterator[tuple[Pad, Pad]]:
    """The two ends of each resistor in a part."""
    by_name = {pad.name: pad for pad in part.pads}
    pads = [by_name[name] for name in sorted(by_name, key=natural_order)]
    if part.kind == "link":
        if part.is_net_tie or re.search(r"(?i)bridged123|3_2-NC", part.footprint):
            yield from ((pads[0], pad) for pad in pads[1:])
        elif len(pads) in (2, 3):  # a jumper of three pads comes with its first two bridged
            yield pads[0], pads[1]
        return
    if all(re.fullmatch(r"R\d+\.[12]", pad.function) for pad in pads):  # KiCad's packs name their pins
        pads.sort(key=lambda pad: natural_order(pad.function))
        yield from zip(pads[::2], pads[1::2], strict=False)
    elif len(pads) % 2 or "network" in part.value.lower():  # the first pin is common to all
        yield from ((pads[0], pad) for pad in pads[1:])
    elif "SIP" in part.description or not all(pad.name.lstrip("P$").isdigit() for pad in pads):
        yield from zip(pads[::2], pads[1::2], strict=True)
    else:  # numbered round the package, so that the first faces the last
        yield from zip(pads[: len(pads) // 2], reversed(pads), strict=False)
