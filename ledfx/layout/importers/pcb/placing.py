"""Where each LED is, seen from the side that it shines to, and which key it is under."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ledfx.errors import InputError, check_limit
from ledfx.layout.importers.imported import ImportOptions
from ledfx.layout.importers.pcb.grids import Places, find_grid, find_main_grid, spacing
from ledfx.layout.importers.pcb.keycaps import NamedKey, keycaps_from_file, keycaps_from_parts
from ledfx.layout.importers.pcb.parts import Component
from ledfx.parsing.tables import Table

MAX_SWITCHES = 1000
_KEY_MM = 19.05
_UNDER_SWITCH = 0.42
"""In keys: how far from a switch's centre its LED may be."""
_DOT_SIZE = 0.3
"""In keys: the size of an LED under no switch."""
_REVERSE_MOUNT = re.compile(
    r"(?i)rev(?:erse)?[-_ ]?(?:mo?u?nt|gull)|reversed?(?![a-z])|[-_]rev(?![a-z\d.])|mini[-_ ]?e(?![a-z])"
)
_SOCKET = re.compile(r"(?i)hot.?swap|socket|[-_]HS(?![a-z])")


def place_leds(
    leds: Sequence[Component], parts: Sequence[Component], options: ImportOptions, notes: list[str]
) -> list[Table]:
    """Each LED's position and, on a keyboard, its key, size and tags."""
    switches = [part for part in parts if part.kind == "switch"]
    check_limit(len(switches), MAX_SWITCHES, "key switches")
    key_mm = min(spacing(_positions(switches)) or _KEY_MM, _KEY_MM)
    above = _switches_above(leds, switches, key_mm)
    if len(above) < len(leds) / 4 and not options.keys:  # a display with a few buttons is no keyboard
        above = {}
    if options.keys and not above:
        raise InputError("--keys: none of the board's LEDs is under a key switch")
    if above:  # a hot-swap socket is soldered to the side opposite its switch
        backs = [switch.on_back and not _SOCKET.search(switch.description) for switch in above.values()]
    else:
        backs = [_shines_to_back(led) for led in leds]
    side = options.side or ("back" if sum(backs) > len(backs) / 2 else "front")
    if not options.side:
        reason = "its keys are on" if above else "its LEDs shine to" if len(set(backs)) == 1 else "most LEDs shine to"
        notes.append(f"The board is seen from the {side}, which {reason}; --side changes that.")

    def seen(parts: Sequence[Component]) -> Places:
        return -_positions(parts).conj() if side == "back" else _positions(parts)

    if not above:
        return _plain_places(seen(leds), notes)
    caps = keycaps_from_parts(switches, seen(switches) / key_mm)
    if options.keys:
        caps = keycaps_from_file(caps, options.keys, notes)
    else:
        notes.append(f"LEDs under key switches: {len(above)} of {len(leds)}. --keys gives the keys their names.")
    cap_of = dict(zip(switches, caps, strict=True))
    return _key_places(seen(leds) / key_mm, [cap_of[above[led]] if led in above else None for led in leds])


def _positions(parts: Sequence[Component]) -> Places:
    return np.array([part.position for part in parts], np.complex128)


def _shines_to_back(led: Component) -> bool:
    return led.on_back != (led.has_opening or bool(_REVERSE_MOUNT.search(led.description)))


def _switches_above(
    leds: Sequence[Component], switches: Sequence[Component], key_mm: float
) -> dict[Component, Component]:
    """By LED. Underglow may be under a switch too, but shines the other way than most that are."""
    centres, above = _positions(switches), {}
    for led in leds if switches else ():
        distances = np.abs(centres - led.position)
        if distances.min() <= _UNDER_SWITCH * key_mm:
            above[led] = switches[int(distances.argmin())]
    facing = Counter(_shines_to_back(led) for led in above)
    usual = facing[True] > facing[False]
    return {led: switch for led, switch in above.items() if _shines_to_back(led) == usual}


def _plain_places(points: Places, notes: list[str]) -> list[Table]:
    """A display may have a few other LEDs around it. Its own then get the tag `matrix`, to which text keeps."""
    grid = find_grid(points) or find_main_grid(points)
    if grid is None:
        notes.append("The LEDs form no grid, so positions are to the board's scale.")
        return [_place(point) for point in _from_corner(points)]
    cells = grid.cells(points)
    in_grid = (cells == cells.round()) & (cells.real >= 0) & (cells.imag >= 0)
    size = f"{cells[in_grid].real.max() + 1:.0f} × {cells[in_grid].imag.max() + 1:.0f}"
    if in_grid.all():
        notes.append(f"The LEDs form a grid of {size}.")
        return [_place(cell) for cell in cells]
    notes.append(f"{in_grid.sum()} of the {len(points)} LEDs form a grid of {size}, and have the tag `matrix`.")
    return [_place(cell) | {"tags": ["matrix"] if inside else []} for cell, inside in zip(cells, in_grid, strict=True)]


def _key_places(points: Places, caps: Sequence[NamedKey | None]) -> list[Table]:
    """In keys. As in a QMK import, the only LED of a key is at the centre of its keycap, and has its size."""
    sharing = Counter(caps)
    own = [cap if sharing[cap] == 1 else None for cap in caps]
    points = np.array([cap.centre if cap else point for cap, point in zip(own, points, strict=True)])
    grid = find_grid(points) if all(cap and cap.width == cap.height == 1 for cap in own) else None
    places = []
    for point, cap, own_cap in zip(grid.cells(points) if grid else _from_corner(points), caps, own, strict=True):
        width, height = (own_cap.width, own_cap.height) if own_cap else (_DOT_SIZE, _DOT_SIZE)
        labels = {"key": cap.name, "tags": ["keylight"]} if cap else {"tags": ["underglow"]}
        places.append(_place(point) | {"width": width, "height": height} | labels)
    return places


def _from_corner(points: Places) -> Places:
    return points - complex(points.real.min(), points.imag.min())


def _place(point: complex) -> Table:
    return {"x": round(float(point.real), 3) + 0, "y": round(float(point.imag), 3) + 0}
