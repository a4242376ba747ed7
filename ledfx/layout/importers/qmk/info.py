"""keyboard.json and info.json, merged down the folders: the keys that we use."""

from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar

import hjson
import msgspec
from msgspec import Meta, Struct

from ledfx.errors import InputError, at
from ledfx.layout.importers.qmk.folders import INFO_FILES, Folders
from ledfx.layout.importers.qmk.initializers import MAX_MEMBERS
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import Table

S = TypeVar("S", bound=Struct)

Index: TypeAlias = Annotated[int, Meta(ge=0, le=255)]
Cell: TypeAlias = tuple[Index, Index]
"""A switch's row and column in the key matrix."""
Distance: TypeAlias = Annotated[float, Meta(ge=-10_000, le=10_000)]
Size: TypeAlias = Annotated[float, Meta(ge=0, le=100)]


class Key(Struct):
    """In key units, from the top left corner; turned by `r` degrees about `rx`, `ry`."""

    x: Distance = 0
    y: Distance = 0
    w: Size = 1
    h: Size = 1
    r: Distance = 0
    rx: Distance | None = None
    ry: Distance | None = None
    matrix: Cell | None = None
    label: str | int = ""


class KeyLayout(Struct):
    layout: Annotated[list[Key], Meta(max_length=MAX_MEMBERS)] = []


class LedEntry(Struct):
    x: Distance = 0
    y: Distance = 0
    flags: int = 0
    matrix: Cell | None = None


class MatrixFeature(Struct):
    driver: str = ""
    max_brightness: int | None = None
    split_count: tuple[int, int] | None = None
    layout: Annotated[list[LedEntry], Meta(max_length=MAX_MEMBERS)] = []


class UsbIds(Struct):
    vid: str = ""
    pid: str = ""


class Info(Struct):
    keyboard_name: str = ""
    usb: UsbIds = msgspec.field(default_factory=UsbIds)
    features: dict[str, bool] = {}
    rgb_matrix: MatrixFeature = msgspec.field(default_factory=MatrixFeature)
    led_matrix: MatrixFeature = msgspec.field(default_factory=MatrixFeature)
    layouts: dict[str, KeyLayout] = {}
    layout_aliases: dict[str, str] = {}


def read_info(folders: Folders) -> Info:
    merged: Table = {}
    info = Info()
    for path in folders.files(*INFO_FILES):
        with at(folders.label(path)):
            merged = _merge(merged, read_hjson(path))
            info = as_struct(merged, Info)
    return info


def read_hjson(path: Path) -> Table:
    text = read_text(path)
    if not text.strip():  # hjson allows it, but a lost brightness cap must not go unnoticed
        raise InputError("the file is empty")
    try:
        table = hjson.loads(text, object_pairs_hook=dict)
    except hjson.HjsonDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ArithmeticError, IndexError, RecursionError, ValueError):
        raise InputError("not valid JSON") from None
    if not isinstance(table, dict):
        raise InputError("expected a JSON object")
    return table


def as_struct(table: Table, kind: type[S]) -> S:
    """Unlike our own files, QMK's have many keys that we pass over."""
    try:
        return msgspec.convert(table, kind, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(str(error).replace("`$.", "`").replace("Expected", "expected")) from None


def _merge(base: Any, over: Any) -> Any:
    if isinstance(base, dict) and isinstance(over, dict):
        return base | {key: _merge(base.get(key), value) for key, value in over.items()}
    return over
