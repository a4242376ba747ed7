"""Where the LEDs that nobody has been asked about probably are."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

Places: TypeAlias = Mapping[int, complex | None]
"""By an LED's number on its chip: x + yj, or None where none is fitted."""

_SHORTEST_RUN = 3
_TOLERANCE = 1e-6


class Proposal(NamedTuple):
    description: str
    places: Places
    check: int
    """The farthest LED among them. If it is where the pattern says, those before it are taken to be."""


class _Arrangement(NamedTuple):
    description: str
    places: Places
    even: bool = True
    """Whether rows are as far apart as columns, which settles a tie."""


class _Fit(NamedTuple):
    pattern: _Arrangement
    agreed: int
    places: Places
    """What it says about unknown LEDs, as far as it can be trusted."""


def propose(known: Places, count: int, other_chips: Mapping[str, Places]) -> Proposal | None:
    """The pattern that most answers agree with, from the first unknown LED on.

    If a later answer breaks it, it reaches halfway there, so that a few checks find where it ends. While
    another pattern fits as well, it holds only one LED, which tells the two apart.
    """
    following = next((led for led in range(count) if led not in known), None)
    if following is None:
        return None
    patterns = (*_copies(known, other_chips), *_lattices(known, following, count))
    if not (fits := [_fit(pattern, known, following, count) for pattern in patterns]):
        return None
    best = max(fits, key=lambda fit: (fit.agreed, fit.pattern.even))
    fitted = [led for led, place in best.places.items() if place is not None]
    if len(fitted) < 2:
        return None
    rivals = [fit.places for fit in fits if fit.agreed == best.agreed]
    for led in reversed(fitted):
        if not all(_same(rival.get(led, best.places[led]), best.places[led]) for rival in rivals):
            return Proposal(best.pattern.description, {led: best.places[led]}, led)
    return Proposal(best.pattern.description, best.places, fitted[-1])


def _fit(pattern: _Arrangement, known: Places, following: int, count: int) -> _Fit:
    answered = [led for led in sorted(known) if led in pattern.places]
    broken = next((led for led in answered if not _same(known[led], pattern.places[led])), count)
    agreed = [led for led in answered if led < broken]
    end = count if broken == count else (max([*agreed, following - 1]) + broken) // 2 + 1
    reach = (led for led in range(following, min(end, broken)) if led in pattern.places and led not in known)
    return _Fit(pattern, len(agreed), {led: pattern.places[led] for led in reach})


def _same(one: complex | None, other: complex | None) -> bool:
    return one is other if one is None or other is None else abs(one - other) < _TOLERANCE


def _copies(known: Places, other_chips: Mapping[str, Places]) -> Iterator[_Arrangement]:
    led, here = next(((led, place) for led, place in sorted(known.items()) if place is not None), (0, None))
    for name, places in other_chips.items():
        there = places.get(led)
        if here is not None and there is not None and here != there:
            moved = {n: None if place is None else place + here - there for n, place in places.items()}
            yield _Arrangement(f"the same as {name}, moved", moved)


def _lattices(known: Places, following: int, count: int) -> Iterator[_Arrangement]:
    """Lines and rows that begin with three LEDs at even steps, somewhere after the last gap."""
    run: list[complex] = []
    for start in reversed(range(following)):
        if (origin := known[start]) is None:
            return
        run.insert(0, origin)
        if len(run) < _SHORTEST_RUN:
            continue
        step = run[1] - origin
        if _same(step, 0):
            continue
        straight = next((n for n, place in enumerate(run) if not _same(place, origin + n * step)), len(run))
        if straight == len(run):
            yield _Arrangement("a straight line", {start + n: origin + n * step for n in range(count - start)})
        if straight >= _SHORTEST_RUN:
            widths = range(straight, count - start) if straight == len(run) else [straight]
            yield from _rows(known, start, count, (origin, step), widths)


def _rows(
    known: Places, start: int, count: int, line: tuple[complex, complex], widths: Sequence[int]
) -> Iterator[_Arrangement]:
    """The first answer beyond the first row says how far apart rows are. They lie square to each other."""
    origin, step = line
    lit = sorted((led - start, place) for led, place in known.items() if place is not None)
    for width in widths:
        if (beyond := next((answer for answer in lit if answer[0] >= width), None)) is None:
            return
        for serpentine in (False, True):
            row, column = _cell(beyond[0], width, serpentine)
            down = (beyond[1] - origin - column * step) / row
            if abs((down / step).real) < _TOLERANCE < abs(down):
                cells = (_cell(n, width, serpentine) for n in range(count - start))
                lines = "columns" if abs(step.imag) > abs(step.real) else "rows"
                yield _Arrangement(
                    f"{lines} of {width}, back and forth" if serpentine else f"{lines} of {width}",
                    {led: origin + column * step + row * down for led, (row, column) in enumerate(cells, start)},
                    _same(abs(down), abs(step)),
                )


def _cell(number: int, width: int, serpentine: bool) -> tuple[int, int]:
    row, column = divmod(number, width)
    return row, width - 1 - column if serpentine and row % 2 else column
