"""Summarise the library's files for its listing, and find the files that each one uses."""

import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, NamedTuple

import numpy as np
from msgspec import UNSET, Struct, UnsetType

from ledfx.errors import InputError
from ledfx.model.color.palette import Palette
from ledfx.model.frames import to_bytes
from ledfx.parsing.file_names import file_names
from ledfx.parsing.files import read_text
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.parsing.tables import Table, doc, fold_keys, parse_toml
from ledfx.service.library.files import MAX_FILES, MAX_SHOW_BYTES, FileKind, Library, kind_of
from ledfx.service.revisions import revision_of
from ledfx.sources.opening.palette_files import read_palette

_SLIDE_SHOW = "."  # the library's folder itself, which plays all its pictures
_PAINTED_KEYS = {"id", "scheme", "duration", "name", "skip_missing"}


class Look(Struct):
    """An effect with its settings."""

    effect: str
    params: dict[str, Any]


class FileInfo(Struct, omit_defaults=True):
    """A file of the library."""

    name: str
    kind: Annotated[
        FileKind, doc("it goes by the extension: a show is `.toml`, a font such as `.ttf`, music such as `.mp3`")
    ]
    bytes: int
    revision: Annotated[str, doc("it changes with the file, and with those that it uses")]
    look: Annotated[Look | UnsetType, doc("for a show that is a [look](studio.md#looks-and-palettes)")] = UNSET
    painting: Annotated[bool, doc("true for a show of nothing but colour schemes")] = False
    missing: Annotated[list[str] | UnsetType, doc("for a show: the files that it names and the library lacks")] = UNSET
    colors: Annotated[list[str] | UnsetType, doc("for a palette: 16 evenly spaced colours, as `#rrggbb`")] = UNSET
    palette: Annotated[str | UnsetType, doc("for a palette: its stops")] = UNSET


class _Summary(NamedTuple):
    details: Mapping[str, Any] = {}
    """The optional fields of its `FileInfo`."""
    names: frozenset[str] = frozenset()
    """The files that it may name."""
    needs: frozenset[str] = frozenset()
    """Those of `names` that are written as files, with their suffix."""


def describe_files(library: Library) -> list[FileInfo]:
    files = [(file, library.root / file["name"]) for file in library.listing()]
    return [
        FileInfo(**file, revision=revision_of_file(path), missing=_missing_from(path) or UNSET, **_read(path).details)
        for file, path in files
    ]


def look_in(path: Path) -> Look | None:
    return _read(path).details.get("look")


def _missing_from(path: Path) -> list[str]:
    """The files that a show needs and the library lacks, also through the shows that it names."""
    needed = {name for show in used_by(path.parent, [path.name]) for name in _read(path.parent / show).needs}
    return sorted(name for name in needed if not any(stamp(path.parent / form) for form in _spellings(name)))


def _spellings(name: str) -> list[str]:
    return [name, spelling(name), unicodedata.normalize("NFD", name)]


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
            waiting += _pictures_in(root) if name == _SLIDE_SHOW else _read(root / name).names
    return {spelling(name) for name in found}


def named_in(table: object) -> set[str]:
    """The files of the library that a table may name."""
    return {str(path) for name in file_names(table) if len((path := PurePosixPath(name)).parts) <= 1}


def spelling(name: str) -> str:
    """One form for comparing names, whether their accents are composed or not."""
    return unicodedata.normalize("NFC", name)


def _pictures_in(root: Path) -> list[str]:
    return [path.name for path in root.glob("[!.]*") if kind_of(path.name) == "media"]


def _read(path: Path) -> _Summary:
    return _summary(path, stamp(path)) if kind_of(path.name) in ("show", "palette") else _Summary()


@lru_cache(maxsize=MAX_FILES)
def _summary(path: Path, seen: Stamp) -> _Summary:
    try:
        if not seen or path.is_symlink() or not path.is_file():
            return _Summary()
        if kind_of(path.name) == "palette":
            return _Summary({"colors": palette_samples(palette := read_palette(path)), "palette": str(palette)})
        show = fold_keys(parse_toml(text := read_text(path, MAX_SHOW_BYTES)))
        if is_painting(show):
            return _Summary({"painting": True})
        names = frozenset(named_in(show))
        needs = frozenset(name for name in names if kind_of(name) and name in text)
        return _Summary({"look": look} if (look := _look(show)) else {}, names, needs)
    except InputError:  # it is reported when the file is played
        return _Summary()


def _look(show: Table) -> Look | None:
    """A look is a show that loops one effect, and has no other keys."""
    match show:
        case {"loop": True, "item": [{"effect": str(effect), **item}], **rest}:
            params = item.pop("params", {})
            if not item and rest.keys() <= {"format", "name"} and isinstance(params, dict):
                return Look(effect, params)
    return None


def is_painting(show: Table) -> bool:
    """A painting is a show whose items are colour schemes, and no more."""
    items = show.get("item")
    if not isinstance(items, list) or not items or not all(isinstance(item, dict) for item in items):
        return False
    return all(isinstance(item.get("scheme"), dict) and item.keys() <= _PAINTED_KEYS for item in map(fold_keys, items))


def palette_samples(palette: Palette) -> list[str]:
    """Sixteen evenly spaced colours, as `#rrggbb`."""
    return [f"#{color.tobytes().hex()}" for color in to_bytes(palette(np.linspace(0, 1, 16)))]
