"""A layout's worst case, by the datasheets' formulas: its current against its limits, its heat against its packages."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ledfx.errors import abridged, plural
from ledfx.layout.model import Layout
from ledfx.layout.schema import SupplyTable

AMBIENT_C = 25
FORWARD_VOLTS = np.array([2.0, 3.0, 3.0, 3.0])
"""Of r, g, b and w, where a chip has no `forward_volts`."""
_DEFAULT_SUPPLY = SupplyTable(name="")


def dissipation_w(layout: Layout, number: int) -> float:
    """The most that any picture within the limits makes in a chip (the IS31FL3733A's Formula 4)."""
    chip, channels = layout.chips[number], layout.chip_channels[number]
    supply = next((supply for supply in layout.supplies if supply.name == chip.supply), _DEFAULT_SUPPLY)
    forward = FORWARD_VOLTS[layout.channels.color[channels]]
    if chip.forward_volts is not None:
        forward[:] = chip.forward_volts
    drop = np.maximum(supply.volts - forward, 0)
    hottest_first = np.argsort(-drop)
    limit_ma = min(filter(None, (layout.output.limit_ma, supply.limit_ma)), default=np.inf)
    lit_ma = np.diff(np.minimum(layout.full_ma[channels][hottest_first].cumsum(), limit_ma), prepend=0)
    return float(lit_ma @ drop[hottest_first]) / 1000


def describe(layout: Layout) -> Iterator[str]:
    if not layout.chips:
        return
    chip_ma = [float(layout.full_ma[channels].sum()) for channels in layout.chip_channels]
    yield "Worst-case current, with every LED full on:"
    yield f"  board: {_against(sum(chip_ma), layout.output.limit_ma)}"
    supplies = []
    for supply in layout.supplies:
        fed_ma = sum(ma for ma, chip in zip(chip_ma, layout.chips, strict=True) if chip.supply == supply.name)
        supplies.append((supply.name, f"({supply.volts:g} V): {_against(fed_ma, supply.limit_ma)}"))
    yield from (f"  supply {line}" for line in _grouped(supplies))
    yield "Worst-case dissipation, within those limits:"
    heats = [_heat(layout, number) for number in range(len(layout.chips))]
    yield from (f"  {line}" for line in _grouped((heat.chip, heat.text) for heat in heats))
    if any(heat.is_over for heat in heats):
        yield "To cool a chip, lower its current or its supply's voltage, or give it a supply with a `limit_ma`."
    assumed = [f"{AMBIENT_C} °C air around a four-layer board"]
    if any(chip.supply is None for chip in layout.chips):
        assumed.append(f"{_DEFAULT_SUPPLY.volts:g} V for a chip with no `supply`")
    if any(chip.forward_volts is None for chip in layout.chips):
        red, other = FORWARD_VOLTS[:2]
        assumed.append(f"a forward voltage of {red:g} V for red and {other:g} V for other LEDs (`forward_volts`)")
    yield f"Assumed: {'; '.join(assumed)}."


def heat_warnings(layout: Layout) -> list[str]:
    """One line if any chip could overheat, and otherwise none."""
    hot = [chip.name for number, chip in enumerate(layout.chips) if _heat(layout, number).is_over]
    warning = f"Warning: with every LED full on, {abridged(hot)} could overheat. `ledfx layout check` has the figures."
    return [warning] if hot else []


class _Heat(NamedTuple):
    chip: str
    text: str
    is_over: bool


def _heat(layout: Layout, number: int) -> _Heat:
    chip = layout.chips[number]
    watts, c_per_w = dissipation_w(layout, number), chip.package_c_per_w[chip.package]
    allowed = (chip.max_junction_c - AMBIENT_C) / c_per_w  # Formula 5
    text = (
        f"({chip.part}, {layout.full_ma[layout.chip_channels[number]].sum():.0f} mA): "
        f"{watts:.2f} W of the {allowed:.2f} W that its {chip.package} package allows"
    )
    if watts > allowed:
        text += f"; {AMBIENT_C + watts * c_per_w:.0f} °C is OVER its rated {chip.max_junction_c} °C"
    return _Heat(chip.name, text, watts > allowed)


def _grouped(lines: Iterable[tuple[str, str]]) -> Iterator[str]:
    """From names and their texts: one line for all the names that have the same text."""
    names: defaultdict[str, list[str]] = defaultdict(list)
    for name, text in lines:
        names[text].append(name)
    for text, alike in names.items():
        yield f"{abridged(alike, 3)}, each {text}" if len(alike) > 1 else f"{alike[0]} {text}"


def _against(worst_ma: float, limit_ma: float | None) -> str:
    if limit_ma is None:
        return f"{worst_ma:.0f} mA, with no `limit_ma`"
    if worst_ma <= limit_ma:
        return f"{worst_ma:.0f} mA, within its limit of {limit_ma:g} mA"
    return f"{worst_ma:.0f} mA; its limit of {limit_ma:g} mA dims that to {limit_ma / worst_ma:.0%}"


def summary(layout: Layout) -> str:
    """One line that says how many pixels it has, and on what."""
    pixels, chips, buses = len(layout.pixels), len(layout.chips), len(set(layout.chip_buses))
    places = []
    if chips:
        places.append(f"{plural(chips, 'chip')} and {plural(buses, 'bus', 'buses')}")
    if layout.remotes:
        places.append(plural(len(layout.remotes), "remote"))
    if layout.peripherals:
        places.append(plural(len(layout.peripherals), "device"))
    return f"{layout.name}: {plural(pixels, 'pixel')} on {', and '.join(places)}"
