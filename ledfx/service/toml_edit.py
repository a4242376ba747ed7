"""A show file as JSON, and back without losing what its author wrote.

tomlkit edits a table in place, but files the comments above `[[item]]` under the item before. So the text is first cut
into one block for each item and layer, and the blocks are what is reordered.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ledfx.errors import InputError
from ledfx.parsing.tables import Table, fold_keys, parse_toml
from ledfx.parsing.toml_text import toml_value

_MAX_DEPTH = 64
_STRING = r'"""(?:\\.|[^\\])*?"{3,5}|' + r"'''.*?'{3,5}|" + r'"(?:\\.|[^"\\])*"|' + r"'[^']*'"
_TOKEN = re.compile(rf"{_STRING}|(?P<comment>#[^\n]*)|(?P<header>^[ \t]*\[)|[][]", re.DOTALL | re.MULTILINE)


def to_json(text: str) -> Table:
    """The show with lower-case keys, and an `id` in each item and layer that says where in the text it is."""
    return _with_ids(_plain(parse_toml(text)), "item", "")


def without_ids(show: object, key: str = "item") -> Table:
    table = _plain(fold_keys(show))
    if _are_tables(table.get(key)):
        table[key] = [without_ids(_without(part, "id"), "layer") for part in table[key]]
    return dict(table)


def rewrite(text: str, show: Table) -> str:
    """`text`, changed as little as makes it say `show`. A comment goes only with the item or layer that it is about."""
    wanted, old = without_ids(show), to_json(text)
    if _same(_plain(show), old):
        return text
    try:
        head, tail = _cut(text.removesuffix("\n") + "\n" if text else "")
        new = _write(head, _plain(show), dict(head.by_id(""))).lstrip("\n") + tail
        if _same(without_ids(to_json(new)), wanted):
            return new
    except (TOMLKitError, InputError, LookupError):
        pass
    # Tables in an order that cannot be cut apart: the layout of the text is lost, but no comment is.
    return "".join(f"{comment}\n" for comment in _comments(text)) + _write(_Block((), ""), wanted, {})


@dataclass
class _Block:
    """The top of the file, an item or a layer: its own text with its sub-tables, and the blocks inside it."""

    path: tuple[str, ...]
    text: str
    inside: list["_Block"] = field(default_factory=list)

    @property
    def key(self) -> str:
        return "layer" if self.path else "item"

    def by_id(self, prefix: str) -> Iterator[tuple[str, "_Block"]]:
        for number, block in enumerate(self.inside):
            yield f"{prefix}{number}", block
            yield from block.by_id(f"{prefix}{number}.")


def _cut(text: str) -> tuple[_Block, str]:
    """The blocks, and the comments that close the file."""
    headers = list(_header_offsets(text))
    edges = [_start_of_lead(text, *pair) for pair in zip([0, *headers], [*headers, len(text)], strict=True)]
    stack = [_Block((), text[: edges[0]])]
    for header, start, end in zip(headers, edges, edges[1:], strict=False):
        line = text[header : text.index("\n", header)]
        path = _path(line)
        while path[: len(stack[-1].path)] != stack[-1].path or path == stack[-1].path:
            stack.pop()
        outer = stack[-1]
        if line.lstrip().startswith("[[") and path[:-1] == outer.path and _fold(path[-1]) == outer.key:
            stack.append(_Block(path, text[start:end]))
            outer.inside.append(stack[-1])
        else:
            outer.text += text[start:end]
    return stack[0], text[edges[-1] :]


def _header_offsets(text: str) -> Iterator[int]:
    depth = 0
    for token in _TOKEN.finditer(text):
        if token["header"] and not depth:
            yield token.start()
        depth += {"[": 1, "]": -1}.get(token[0].strip(), 0)


def _start_of_lead(text: str, since: int, header: int) -> int:
    """Comments before a header are its own, save those that follow the table before and are set off by a gap."""
    lines = text[since:header].splitlines(keepends=True)
    count = next((n for n, line in enumerate(reversed(lines)) if line.strip()[:1] not in ("", "#")), len(lines))
    lead = lines[len(lines) - count :]
    gaps = [number for number, line in enumerate(lead) if not line.strip()] or [count if header == len(text) else 0]
    return header - len("".join(lead[gaps[0 if since else -1] :]))


def _path(header: str) -> tuple[str, ...]:
    path, table = [], tomllib.loads(header)
    while isinstance(table, dict) and table:
        ((key, table),) = table.items()
        path.append(key)
    return tuple(path)


def _write(block: _Block, wanted: Table, known: dict[str, _Block]) -> str:
    parts = wanted[block.key] if _are_tables(wanted.get(block.key)) else []
    document = tomlkit.parse(block.text)
    table: Any = document
    for key in block.path:
        table = table[key]
    table = table[0] if block.path else table
    own = _without(wanted, "id", block.key if parts else "id")
    if _fold(block.key) in map(_fold, table) and _same(_plain(table.unwrap()), own | without_ids(wanted, block.key)):
        return block.text  # its parts are in an inline list, and unchanged
    _merge(table, own)
    text = tomlkit.dumps(document)
    text += "".join(f"{lost}\n" for lost in (Counter(_comments(block.text)) - Counter(_comments(text))).elements())
    path = block.inside[0].path if block.inside else (*block.path, block.key)
    for part in parts:
        inner = known.get(str(part.get("id")))
        if inner is None or inner.path != path:
            comments = "".join(f"{comment}\n" for comment in _comments(inner.text if inner else ""))
            inner = _Block(path, f"{'' if block.path else chr(10)}{comments}[[{'.'.join(path)}]]\n")
        text += _write(inner, part, known)
    return text


def _merge(table: Any, wanted: Table, names: bool = False) -> None:
    """The `names` of a scheme count letter for letter, as `F1-F12` and `-` do not survive folding."""
    fold = str if names else _fold
    spelled, wanted_keys = {fold(key): key for key in table}, set(map(fold, wanted))
    for folded in spelled.keys() - wanted_keys:
        del table[spelled[folded]]
    for name, value in wanted.items():
        key = spelled.get(fold(name), name)
        old = table.get(key)
        if isinstance(old, Mapping) and isinstance(value, dict) and value:
            _merge(old, value, name == "scheme")
        elif not _same(_plain(old.unwrap() if hasattr(old, "unwrap") else old), value):
            if isinstance(old, Mapping) or _are_tables(old):
                del table[key]
            table[key] = tomlkit.value(toml_value(value))


def _comments(text: str) -> list[str]:
    return [token["comment"] for token in _TOKEN.finditer(text) if token["comment"]]


def _plain(value: Any, names: bool = False, depth: int = 0) -> Any:
    """With folded keys, but for the `names` of presets and in schemes, and without nulls, which TOML lacks."""
    if depth > _MAX_DEPTH:
        raise InputError(f"tables and lists nest deeper than the limit of {_MAX_DEPTH}")
    if isinstance(value, list):
        return [_plain(part, False, depth + 1) for part in value if part is not None]
    if not isinstance(value, dict):
        return value
    pairs = (value if names else fold_keys(value)).items()
    named = () if names else ("preset", "scheme")
    return {key: _plain(part, key in named, depth + 1) for key, part in pairs if part is not None}


def _with_ids(table: Table, key: str, prefix: str) -> Table:
    parts = [table[key]] if isinstance(table.get(key), dict) else table.get(key, [])
    if not _are_tables(parts):
        return table
    marked = [_with_ids(part, "layer", f"{prefix}{n}.") | {"id": f"{prefix}{n}"} for n, part in enumerate(parts)]
    return table | {key: marked}


def _same(one: object, other: object) -> bool:
    """As `==`, except that true is not 1."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same, one, other))
    return one == other and isinstance(one, bool) == isinstance(other, bool)


def _are_tables(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(part, dict) for part in value)


def _without(table: Table, *keys: str) -> Table:
    return {key: value for key, value in table.items() if key not in keys}


def _fold(key: str) -> str:
    return next(iter(fold_keys({key: None})))
