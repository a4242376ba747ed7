"""Convert a show file to JSON, and write edits back so that only the edited lines change.

The sections of the text are grouped into a block for each item and layer. Blocks move whole, with their comments.
"""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, time
from functools import cached_property
from typing import Any

from ledfx.errors import InputError
from ledfx.parsing.tables import Table, fold_keys, parse_toml
from ledfx.parsing.toml_text import toml_key
from ledfx.service.library.toml_edit.merge import Address, Tracked, fold, merge_sections, same
from ledfx.service.library.toml_edit.pieces import Keys, Section, comment_lines, sections_of

_MAX_DEPTH = 64


def to_json(text: str) -> Table:
    """The show with lower-case keys, and an `id` in each item and layer that says where in the text it is."""
    return _with_ids(_normalise(parse_toml(text)), "item", "")


def without_ids(show: object, key: str = "item") -> Table:
    table = _normalise(fold_keys(show))
    if _are_tables(table.get(key)):
        table[key] = [without_ids(_without(part, "id"), "layer") for part in table[key]]
    return dict(table)


def rewrite(text: str, show: Table) -> str:
    """Change `text` as little as possible so that it parses to `show`. Comments move with their item or layer."""
    written = _normalise(parse_toml(text))
    lone = set(_lone_ids(written, "item", ""))
    old, new = (_track_parts(table, "item", lone) for table in (_with_ids(written, "item", ""), _normalise(show)))
    if same(old, new):
        return text
    edited = _apply_edits(text, old, new)
    if _parses_to(edited, show):
        return edited
    # TOML forbids some edits in place. Write the file afresh, below all its old comments.
    return comment_lines(text) + _apply_edits("", {}, _track_parts(without_ids(show), "item", set()))


def _parses_to(text: str, show: Table) -> bool:
    try:
        return same(without_ids(to_json(text)), without_ids(show))
    except InputError:
        return False


@dataclass
class _Block:
    """The top of the file, an item or a layer: its own sections, and the blocks of its parts."""

    keys: Keys
    table: Table
    sections: list[tuple[int, Address, Section]]
    """Each with its place in the file, and its address in `table`."""
    inside: list["_Block"] = field(default_factory=list)

    @property
    def key(self) -> str:
        return "layer" if self.keys else "item"

    @cached_property
    def parts(self) -> list[Table]:
        return _parts(self.table, self.key)

    @property
    def place(self) -> int:
        return self.sections[0][0]

    def by_id(self) -> Iterator[tuple[str | None, "_Block"]]:
        for block in self.inside:
            yield _id(block.table), block
            yield from block.by_id()


def _apply_edits(text: str, old: Table, new: Table) -> str:
    lacks_final_newline = bool(text) and not text.endswith("\n")
    sections, closing = sections_of(text + "\n" if lacks_final_newline else text)
    top = _group_into_blocks(sections, old)
    pieces = list(_write_block(top, new, dict(top.by_id())))
    if _id_tree(old, "item") == _id_tree(new, "item"):  # so even a table that strayed from its item stays where it is
        pieces.sort(key=lambda piece: piece[0])
    edited = "".join(piece for _, piece in pieces) + closing
    edited = edited if text.startswith("\n") else edited.lstrip("\n")
    return edited.removesuffix("\n") if lacks_final_newline else edited


def _group_into_blocks(sections: list[Section], show: Table) -> _Block:
    top = _Block((), show, [(0, (), sections[0])])
    repeats: Counter[Address] = Counter()
    for place, section in enumerate(sections[1:], 1):
        keys, block = section.keys, top
        while block.inside and len(keys) > len(block.keys) + 1 and keys[: len(block.keys) + 1] == block.inside[-1].keys:
            block = block.inside[-1]
        rest = keys[len(block.keys) :]
        if len(rest) == 1 and fold(rest[0]) == block.key and len(block.inside) < len(block.parts):
            block.inside.append(_Block(keys, block.parts[len(block.inside)], [(place, (), section)]))
            continue
        address: Address = (block.place,)
        for depth, key in enumerate(rest, 1):
            address += (key,)
            if section.is_repeated and depth == len(rest):
                repeats[address] += 1
            if repeats[address]:
                address += (repeats[address] - 1,)
        block.sections.append((place, address[1:], section))
    return top


def _write_block(block: _Block, new: Table, known: dict[str | None, _Block]) -> Iterator[tuple[int, str]]:
    """The text of each section of the block and of its parts, with the place that it had."""
    sections = block.sections
    parts = [] if _has_inline_parts(block, new) else _parts(new, block.key)
    if not same(block.table, new):
        sections, own = deepcopy(sections), _without(new, block.key) if parts else new
        merge_sections([(address, section) for _, address, section in sections], block.table, own)
    waiting = [(place, str(section)) for place, _, section in sections]

    # A table that stands between two parts stays between those in these places.
    kept = {_id(part) for part in parts}
    slots = iter([inner.place for inner in block.inside if _id(inner.table) in kept])
    slot = block.inside[0].place if block.inside else sections[-1][0] + 1
    keys = block.inside[0].keys if block.inside else (*block.keys, block.key)
    for part in parts:
        inner = known.get(_id(part))
        slot = next(slots, slot) if inner else slot
        while waiting and waiting[0][0] < slot:
            yield waiting.pop(0)
        yield from _write_block(_block_under(inner, keys, isinstance(new[block.key], list)), part, known)
    yield from waiting


def _has_inline_parts(block: _Block, new: Table) -> bool:
    """Whether the parts go where they stand, as the value of a key or as dotted keys, and not under headers."""
    if block.inside or not block.table.get(block.key):
        return False
    entries = block.sections[0][2].entries
    return isinstance(new.get(block.key), dict) or any(tuple(map(fold, one.keys)) == (block.key,) for one in entries)


def _block_under(block: _Block | None, keys: Keys, is_repeated: bool) -> _Block:
    """The block under a header with these keys, or a new one."""
    if block is None or block.keys != keys:
        comments = comment_lines("".join(str(section) for *_, section in block.sections)) if block else ""
        lead = f"\n{comments}" if len(keys) == 1 else comments
        return _Block(keys, {}, [(0, (), Section(lead, f"[[{'.'.join(map(toml_key, keys))}]]\n"))])
    if is_repeated and not block.sections[0][2].is_repeated:
        block = deepcopy(block)
        section = block.sections[0][2]
        section.header = section.header.replace("[", "[[", 1).replace("]", "]]", 1)
    return block


def _normalise(value: Any, names: bool = False, depth: int = 0) -> Any:
    """Fold the keys, unless they are `names` of presets or in a scheme. Drop nulls, and turn dates into text."""
    if depth > _MAX_DEPTH:
        raise InputError(f"tables and lists nest deeper than the limit of {_MAX_DEPTH}")
    if isinstance(value, list):
        return [_normalise(part, False, depth + 1) for part in value if part is not None]
    if not isinstance(value, dict):
        return value.isoformat() if isinstance(value, date | time) else value
    pairs = (value if names else fold_keys(value)).items()
    named = () if names else ("preset", "scheme")
    return {key: _normalise(part, key in named, depth + 1) for key, part in pairs if part is not None}


def _with_ids(table: Table, key: str, prefix: str) -> Table:
    parts = enumerate(_parts(table, key))
    marked = [_with_ids(part, "layer", f"{prefix}{n}.") | {"id": f"{prefix}{n}"} for n, part in parts]
    return table | {key: marked} if marked else table


def _lone_ids(table: Table, key: str, prefix: str) -> Iterator[str]:
    """The ids of the parts that are written as a single table, and not as a list."""
    for number, part in enumerate(_parts(table, key)):
        if isinstance(table[key], dict):
            yield f"{prefix}{number}"
        yield from _lone_ids(part, "layer", f"{prefix}{number}.")


def _track_parts(table: Table, key: str, lone: set[str]) -> Table:
    parts = []
    for given in _parts(table, key):
        part = Tracked(_track_parts(_without(given, "id"), "layer", lone))
        part.id = str(given["id"]) if "id" in given else None
        parts.append(part)
    if not parts:
        return table
    return table | {key: parts[0] if len(parts) == 1 and parts[0].id in lone else parts}


def _id_tree(table: Table, key: str) -> list[object]:
    return [(_id(part), _id_tree(part, "layer")) for part in _parts(table, key)]


def _id(table: Table) -> str | None:
    return table.id if isinstance(table, Tracked) else None


def _parts(table: Table, key: str) -> list[Table]:
    parts = [table[key]] if isinstance(table.get(key), dict) else table.get(key, [])
    return parts if _are_tables(parts) else []


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, dict) for part in value)


def _without(table: Table, *keys: str) -> Table:
    return {key: value for key, value in table.items() if key not in keys}
