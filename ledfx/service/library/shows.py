"""Reading and saving show files for an editor, which must never overwrite what it has not seen."""

import codecs
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from msgspec import Struct

from ledfx.errors import Conflict, InputError, at
from ledfx.parsing.files import decode_text, read_text, write_atomically
from ledfx.parsing.tables import Table, doc
from ledfx.service.library.files import MAX_SHOW_BYTES, Library, kind_of
from ledfx.service.library.toml_edit import rewrite, to_json, without_ids
from ledfx.service.revisions import revision_of
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.finder import Finder
from ledfx.sources.shows.reading import Reader


class ShowFile(Struct):
    """A show file, for an editor."""

    name: str
    revision: Annotated[str, doc("for the next save")]
    show: Annotated[
        dict[str, Any], doc("the keys of the [file](shows.md) in lower case, with an `id` for each item and layer")
    ]
    text: Annotated[str, doc("the file itself")]


def read_show(library: Library, name: str) -> ShowFile:
    text = _text(library.existing(name))
    with at(name):
        return ShowFile(name, _revision(text), to_json(text), text)


def check_not_inside_itself(library: Library, catalog: Catalog, name: str, show: Table) -> None:
    """Opening the table would not find this, as it would read the old file that the table is about to replace."""
    Reader(_FinderWithout(library.path(name), catalog, library.root)).read(without_ids(show))


class _FinderWithout(Finder):
    def __init__(self, own: Path, catalog: Catalog, root: Path) -> None:
        super().__init__(catalog, root)
        self._own = own

    def existing(self, name: object, folder: Path) -> Path:
        if self.path(name, folder) == self._own:
            raise InputError(f"a show cannot contain itself, and this is {self._own.name}")
        return super().existing(name, folder)


def save_show(
    library: Library, name: str, show: Table, revision: str | None, base: str | None = None, overwrite: bool = False
) -> None:
    """`revision` is the file's, or None for a new one. `base` is the text that `show` was made from, if another.

    With `overwrite`, whatever has the name is replaced unread.
    """
    path = library.path(name)
    _check_name(path)
    old = "" if overwrite else _read_if_unchanged(path, revision)
    base = old if base is None else base.replace("\r\n", "\n")
    text = rewrite(base, show if base else {"format": 1} | show)
    data = encoded(text, like=start_of(path))
    library.check_room(name, len(data))
    if text != old:
        with write_atomically(path) as file:
            file.write(data)
            if not overwrite:
                _read_if_unchanged(path, revision)  # again, as rewriting a long file takes a while


def start_of(path: Path) -> bytes:
    """Empty for a file that is new, or cannot be read."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(MAX_SHOW_BYTES)
    return b""


def encoded(text: str, like: bytes) -> bytes:
    """In UTF-8, with the line ends and the byte order mark that the file had."""
    line_end = "\r\n" if "\r\n" in decode_text(like) else "\n"
    return text.replace("\n", line_end).encode("utf-8-sig" if like.startswith(codecs.BOM_UTF8) else "utf-8")


def _read_if_unchanged(path: Path, revision: str | None) -> str:
    text = _text(path)
    if revision is None and path.exists():
        raise Conflict(f"{path.name} is there already; give this show another name", code="name_taken")
    if revision is not None and not (path.exists() and revision == _revision(text)):
        raise Conflict(f"{path.name} has changed since it was read; read it again, or save under another name")
    return text


def _check_name(path: Path) -> None:
    if kind_of(path.name) != "show":
        raise InputError(f"{path.name}: the name of a show ends in .toml")


def _text(path: Path) -> str:
    _check_name(path)
    with at(path.name):
        return read_text(path, MAX_SHOW_BYTES) if path.exists() else ""


def _revision(text: str) -> str:
    return revision_of(text.encode())
