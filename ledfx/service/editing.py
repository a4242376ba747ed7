"""Reading and saving show files for an editor, which must never overwrite what it has not seen."""

import hashlib
from pathlib import Path
from typing import Any

from ledfx.errors import InputError, at
from ledfx.parsing.files import read_text, write_atomically
from ledfx.parsing.tables import Table
from ledfx.service.library import MAX_SHOW_BYTES, Conflict, Library, kind_of
from ledfx.service.toml_edit import rewrite, to_json


def read_show(library: Library, name: str) -> dict[str, Any]:
    text = _text(library.existing(name))
    with at(name):
        return {"name": name, "revision": _revision(text), "show": to_json(text), "text": text}


def save_show(library: Library, name: str, show: Table, revision: str | None, base: str | None = None) -> None:
    """`revision` is the file's, or None for a new one. `base` is the text that `show` was made from, if another."""
    path = library.path(name)
    old = _unchanged(path, revision)
    base = old if base is None else base
    text = rewrite(base, show if base else {"format": 1} | show)
    data = (text.replace("\n", "\r\n") if old and b"\r\n" in path.read_bytes() else text).encode()
    library.check_room(name, len(data))
    if text != old:
        with write_atomically(path) as file:
            file.write(data)
            _unchanged(path, revision)  # again, as rewriting a long file takes a while


def _unchanged(path: Path, revision: str | None) -> str:
    text = _text(path)
    if revision is None and path.exists():
        raise Conflict(f"{path.name} is there already; give this show another name")
    if revision is not None and not (path.exists() and revision == _revision(text)):
        raise Conflict(f"{path.name} has changed since it was read; read it again, or save under another name")
    return text


def _text(path: Path) -> str:
    with at(path.name):
        if kind_of(path.name) != "show":
            raise InputError("the name of a show ends in .toml")
        return read_text(path, MAX_SHOW_BYTES) if path.exists() else ""


def _revision(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
