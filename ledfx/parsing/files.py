"""Reading text as people really save it, writing without ever leaving half a file, and finding our folders."""

import codecs
import errno
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ledfx.errors import DiskError, InputError

MAX_TEXT_BYTES = 8_000_000

_DISK_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, without a BOM, and with LF line ends."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > max_bytes:
        raise InputError(f"larger than the limit of {max_bytes // 1_000_000} MB for a text file")
    text = decode_text(data)
    if "\0" in text:
        raise InputError("not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def decode_text(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


@contextmanager
def write_atomically(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole and on the disk. On any failure `path` is untouched.

    `mode` is for a new file; one that is replaced keeps its own.
    """
    target = path.resolve()
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot write it: not a regular file")
        with draft_in(target.parent, mode) as file:
            draft = Path(file.name)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
            put_in_place(draft, target)
    except OSError as error:
        kind = DiskError if error.errno in _DISK_FAILURES else InputError
        raise kind(f"cannot write it: {error.strerror or error}").at(path) from None


def make_folder(folder: Path) -> None:
    """With its parents, unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None


@contextmanager
def draft_in(folder: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A hidden file, which is gone afterwards unless it was put in place."""
    draft = folder / f".{os.urandom(6).hex()}.part"
    try:
        with open(draft, "x+b", opener=partial(os.open, mode=mode)) as file:
            yield file
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def put_in_place(draft: Path, target: Path) -> None:
    """Rename it, so that a power cut cannot undo that. Some file systems cannot sync a folder."""
    draft.replace(target)
    with suppress(OSError):
        descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def as_spelt_on_disk(folder: Path, name: str) -> Path | None:
    """The file of this name, if there is one. A Mac writes é as e and an accent, and other systems as one letter."""
    spellings = (name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD")))
    return next((folder / spelling for spelling in spellings if os.path.lexists(folder / spelling)), None)


def bundled(folder: str) -> Path:
    """`effects` or `layouts`: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def config_folder() -> Path:
    """The user's own folder for ledfx. It need not exist."""
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "ledfx-i2c"
