"""What is in the library's files: which shows are looks or paintings, the colours of palettes, and who names whom."""

import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from ledfx.errors import InputError
from ledfx.model.color.palette import Palette
from ledfx.model.frames import to_bytes
from ledfx.parsing.file_names import file_names
from ledfx.parsing.files import read_text
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.parsing.tables import Table, fold_keys, parse_toml
from ledfx.service.library.files import MAX_FILES, MAX_SHOW_BYTES, Library, kind_of
from ledfx.service.revisions import revision_of
from ledfx.sources.opening.palette_files import read_palette

_PAINTED_KEYS = {"id", "scheme", "duration", "name", "skip_missing"}


class _Summary(NamedTuple):
    facts: Mapping[str, Any] = {}
    """For the listing."""
    names: frozenset[str] = frozenset()


def describe_files(library: Library) -> list[dict[str, Any]]:
    return [
        file | {"revision": revision_of_file(library.root / file["name"]), **_read(library.root / file["name"]).facts}
        for file in library.listing()
    ]


def revision_of_file(path: Path) -> str:
    """It changes with the file, and with those that it uses."""
    used = sorted(used_by(path.parent, [path.name]))
    return revision_of(repr([stamp(path), *(stamp(path.parent / name) for name in used)]).encode())


def used_by(root: Path, names: Iterable[str]) -> set[str]:
    """These files, those that they name, and so on."""
    found, waiting = set[str](), list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _read(root / name).names
    return {spelling(name) for name in found}


def named_in(table: object) -> set[str]:
    """The files of the library that a table may name."""
    return {path.name for name in file_names(table) if len((path := PurePosixPath(name)).parts) == 1}


def spelling(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _read(path: Path) -> _Summary:
    return _summary(path, stamp(path)) if kind_of(path.name) in ("show", "palette") else _Summary()


@lru_cache(maxsize=MAX_FILES)
def _summary(path: Path, seen: Stamp) -> _Summary:
    try:
        if not seen or path.is_symlink() or not path.is_file():
            return _Summary()
        if kind_of(path.name) == "palette":
            return _Summary({"colors": samples(palette := read_palette(path)), "palette": str(palette)})
        show = fold_keys(parse_toml(read_text(path, MAX_SHOW_BYTES)))
        if is_painting(show):
            return _Summary({"painting": True})
        return _Summary({"look": look} if (look := _look(show)) else {}, frozenset(named_in(show)))
    except InputError:  # whoever plays it is told
        return _Summary()


def _look(show: Table) -> Table | None:
    """A look is a show that is one effect for ever, and says nothing else."""
    match show:
        case {"loop": True, "item": [{"effect": str(effect), **item}], **rest}:
            params = item.pop("params", {})
            if not item and rest.keys() <= {"format", "name"} and isinstance(params, dict):
                return {"effect": effect, "params": params}
    return None


def is_painting(show: Table) -> bool:
    """A painting is a show whose items are colour schemes, and no more."""
    items = show.get("item")
    if not isinstance(items, list) or not items or not all(isinstance(item, dict) for item in items):
        return False
    return all(isinstance(item.get("scheme"), dict) and item.keys() <= _PAINTED_KEYS for item in map(fold_keys, items))


def samples(palette: Palette) -> list[str]:
    return [f"#{color.tobytes().hex()}" for color in to_bytes(palette(np.linspace(0, 1, 16)))]
