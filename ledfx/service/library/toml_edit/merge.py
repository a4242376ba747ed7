"""Update pieces of TOML to new values. A piece whose value is unchanged keeps its spelling."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import product
from operator import itemgetter
from typing import Any

from ledfx.errors import InputError
from ledfx.parsing.durations import seconds
from ledfx.parsing.tables import Table, fold_keys
from ledfx.parsing.toml_text import toml_key, toml_value
from ledfx.service.library.toml_edit.pieces import Brackets, Entry, Section, comment_lines

_MAX_PAIRS = 10_000

Address = tuple[str | int, ...]
"""The path from a table to a value inside it. A number is an index among repeated headers."""


class Tracked(dict[str, Any]):
    """A table in a list that is known by its `id`, wherever it moves and however it changes."""

    id: str | None = None


def same(one: object, other: object) -> bool:
    """As `==`, except that true is not 1, and that tracked tables must be the same ones."""
    if isinstance(one, dict) and isinstance(other, dict):
        if getattr(one, "id", None) != getattr(other, "id", None):
            return False
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(same, one, other))
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def fold(key: str) -> str:
    return next(iter(fold_keys({key: None})))


def merge_sections(sections: Sequence[tuple[Address, Section]], old: Table, new: Table) -> None:
    """Update a table's sections from `old` to `new`. The first is its own section. A removed key's comments stay."""
    sections_by_address: dict[Address, tuple[Address, Section]] = {}
    written: set[Address] = set()
    for address, section in sections:
        found = _resolve(address, old, new)
        if not found or not isinstance(found[2], dict):
            section.lead, section.header, section.entries, section.end = comment_lines(str(section)), "", [], ""
            continue
        sections_by_address[found[0]] = address, section
        for entry in section.entries:
            if not _merge_entry(entry, address, old, new, written):
                above = entry.lead[: entry.lead.rfind("\n") + 1]
                entry.lead = above + comment_lines(entry.value + entry.trail)
                entry.key = entry.value = entry.trail = ""
    spelling = _spellings([(address, section.entries) for address, section in sections_by_address.values()])
    for address, value in _unwritten(
        new, written, _ancestors(written) | _ancestors(set(sections_by_address)) | set(sections_by_address)
    ):
        depth = max(depth for depth in range(len(address)) if address[:depth] in sections_by_address)
        _append(sections_by_address[address[:depth]][1], _key_text(address, depth, spelling), toml_value(value))


def _append(section: Section, key: str, value: str) -> None:
    indent = next((entry.lead.rpartition("\n")[2] for entry in section.entries if entry.key), "")
    if not section.entries and not section.header:  # below the comments that open the file
        section.lead, section.end = section.lead + section.end, ""
    section.entries.append(Entry(indent, key, value, "\n"))


def _merge_entry(entry: Entry, inside: Address, old: Table, new: Table, written: set[Address]) -> bool:
    """Update the entry and add it to `written`. Returns False if `new` no longer has its key."""
    if found := _resolve(inside + entry.keys, old, new):
        written.add(found[0])
        entry.value = _merge_value(entry.value, found[1], found[2])
    return bool(found)


def _merge_value(text: str, old: Any, new: Any) -> str:
    if same(old, new):
        return text
    if isinstance(old, Tracked) and isinstance(new, list):  # a single table becomes a list
        return _merge_list(f"[{text}]", [old], new)
    if isinstance(old, dict) and isinstance(new, dict) and old and new:
        return _merge_table(text, old, new)
    if isinstance(old, list) and isinstance(new, list):
        return _merge_list(text, old, new)
    if isinstance(new, str) and text[0] == "'" and "'" not in new and new.isprintable():
        return f"'{new}'"
    return toml_value(new)


def _merge_table(text: str, old: Table, new: Table) -> str:
    table, written = Brackets(text), set[Address]()
    table.entries = [entry for entry in table.entries if _merge_entry(entry, (), old, new, written)]
    spelling = _spellings([((), table.entries)])
    for address, value in _unwritten(new, written, _ancestors(written)):
        table.entries.append(Entry(" ", _key_text(address, 0, spelling), toml_value(value)))
    return str(table)


def _merge_list(text: str, old: list[Any], new: list[Any]) -> str:
    brackets = Brackets(text)
    entries, brackets.entries = brackets.entries, []
    for value, place in zip(new, _old_indexes(old, new), strict=True):
        if place is None:
            brackets.entries.append(Entry(brackets.usual_lead, "", toml_value(value)))
        else:
            entry = entries[place]
            brackets.entries.append(replace(entry, value=_merge_value(entry.value, old[place], value)))
    return str(brackets)


def _old_indexes(old: list[Any], new: list[Any]) -> Sequence[int | None]:
    """For each new value, the index of the old one that it replaces, or None if it was added."""
    if ids := {one.id: place for place, one in enumerate(old) if isinstance(one, Tracked)}:
        return [ids.get(getattr(one, "id", None)) for one in new]
    origins: list[int | None] = [None] * len(new)
    matcher = SequenceMatcher(None, [toml_value(one) for one in old], [toml_value(one) for one in new])
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        for old_place, new_place in _pair_up(old[old_start:old_end], new[new_start:new_end]):
            origins[new_start + new_place] = old_start + old_place
    return origins


def _pair_up(old: list[Any], new: list[Any]) -> list[tuple[int, int]]:
    """Pair the places of changed values, in order. If some were also added or removed, the most alike are paired."""
    if len(old) == len(new) or len(old) * len(new) > _MAX_PAIRS:
        return [(place, place) for place in range(min(len(old), len(new)))]
    # For the first i old and j new values: the highest sum of similarities, and the pairs that give it.
    best: defaultdict[tuple[int, int], tuple[float, list[tuple[int, int]]]] = defaultdict(lambda: (0, []))
    for i, j in product(range(len(old)), range(len(new))):
        total, pairs = best[i, j]
        paired = total + 1 + _similarity(old[i], new[j]), [*pairs, (i, j)]
        best[i + 1, j + 1] = max(best[i, j + 1], best[i + 1, j], paired, key=itemgetter(0))
    return best[len(old), len(new)][1]


def _similarity(one: Any, other: Any) -> float:
    """1 for the same value. Numbers and times are the more alike the nearer they are."""
    if same(one, other):
        return 1
    if isinstance(one, list) and isinstance(other, list):
        return sum(map(_similarity, one, other)) / max(len(one), len(other))
    try:
        return 0.5 / (1 + abs(_number(one) - _number(other)))
    except (InputError, OverflowError):
        return 0.5 * SequenceMatcher(None, str(one)[:100], str(other)[:100]).ratio()


def _number(value: Any) -> float:
    return float(value) if isinstance(value, int | float) else seconds(value)


def _resolve(spelled: Address, old: Any, new: Any) -> tuple[Address, Any, Any] | None:
    """The address as the tables spell it, with its old and new value, or None if `new` has nothing there."""
    address: list[str | int] = []
    for step in spelled:
        if isinstance(step, str):
            step = step if step in old else fold(step)
            if not isinstance(new, dict) or step not in new:
                return None
        elif not isinstance(new, list) or len(new) != len(old):
            return None
        address.append(step)
        old, new = old[step], new[step]
    return tuple(address), old, new


def _ancestors(addresses: set[Address]) -> set[Address]:
    return {address[:depth] for address in addresses for depth in range(len(address))}


def _unwritten(
    value: Any, written: set[Address], partly_written: set[Address], at: Address = ()
) -> Iterator[tuple[Address, Any]]:
    for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if (address := (*at, step)) in partly_written:
            yield from _unwritten(inner, written, partly_written, address)
        elif address not in written:
            yield address, inner


def _spellings(tables: Sequence[tuple[Address, list[Entry]]]) -> dict[Address, str | int]:
    """How the text spells the last step of each folded address, as `Params.a` and `params.b` would be two tables."""
    addresses = [address for address, _ in tables]
    addresses += [address + entry.keys for address, entries in tables for entry in entries if entry.key]
    return {_folded(address[: depth + 1]): step for address in addresses for depth, step in enumerate(address)}


def _folded(address: Address) -> Address:
    return tuple(fold(step) if isinstance(step, str) else step for step in address)


def _key_text(address: Address, depth: int, spelling: dict[Address, str | int]) -> str:
    steps = [spelling.get(_folded(address[: n + 1]), address[n]) for n in range(depth, len(address))]
    return ".".join(toml_key(str(step)) for step in steps) + " = "
