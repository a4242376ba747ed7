"""The pictures, shows, palettes, fonts and tracks that clients may add, play and delete: one flat folder."""

import os
import shutil
import unicodedata
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, BinaryIO, Literal

from ledfx.errors import Conflict, Forbidden, InputError, NotFound, TooLarge, shorten
from ledfx.model.source import SourceContext
from ledfx.parsing.files import as_spelt_on_disk, draft_in, put_in_place, read_text, write_atomically
from ledfx.parsing.stamps import stamp
from ledfx.parsing.tables import parse_toml
from ledfx.service.revisions import revision_of
from ledfx.sources.opening.palette_files import read_palette
from ledfx.sources.shows.music import music_length

MAX_FILE_BYTES = 100_000_000
MAX_SHOW_BYTES = 1_000_000
MAX_FILES = 1000
MAX_NAME_BYTES = 200
SPARE_DISK_BYTES = 10_000_000  # uploads leave this much, so that state can still be saved

FileKind = Literal["media", "show", "palette", "font", "music"]

_SUFFIXES: dict[FileKind, str] = {
    "media": ".png .apng .jpg .jpeg .jpe .jfif .gif .webp .bmp .heic .heif .hif .avif .tif .tiff .ppm .pgm .pbm .pnm "
    ".mp4 .m4v .mov .mkv .webm .avi .ogv .flv .wmv .mpg .mpeg .ts",
    "show": ".toml",
    "palette": ".palette",
    "font": ".ttf .otf .bdf",
    "music": ".mp3 .flac .ogg .oga .opus .wav .m4a .aac .aif .aiff",
}
_KINDS = {suffix: kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


def kind_of(name: str) -> FileKind | None:
    return _KINDS.get(Path(name).suffix.lower())


class Library:
    def __init__(self, root: Path, context: SourceContext) -> None:
        self.root, self._context = root.resolve(), context
        self._reserved: set[Path] = set()

    def reserve(self, file: str | Path) -> None:
        """Hide a file that the service was started with from clients, in case it is in the folder."""
        self._reserved.add(Path(os.path.realpath(file)))

    def path(self, name: str) -> Path:
        """Where the file of this name is or would be, however its accents are spelt."""
        if not _is_plain(name):
            raise InputError(
                f"{shorten(name)} cannot name a file: use up to {MAX_NAME_BYTES} bytes, with no slash or control "
                "character, and no dot, ~ or space first"
            )
        if kind_of(name) is None:
            raise InputError(f"expected a picture, video, show, palette, font or track ({' '.join(_KINDS)})").at(
                shorten(name)
            )
        path = as_spelt_on_disk(self.root, name) or self.root / unicodedata.normalize("NFC", name)
        if path.is_symlink() or (path.exists() and not path.is_file()):
            raise InputError(f"{shorten(name)} is a link or not a regular file, so it is left alone")
        if path in self._reserved:
            raise Forbidden(f"{shorten(name)} is a file that the service was started with, so it is left alone")
        return path

    def existing(self, name: str) -> Path:
        path = self.path(name)
        if not path.exists():
            raise NotFound(f"there is no file named {shorten(name)}")
        return path

    def listing(self) -> list[dict[str, Any]]:
        with os.scandir(self.root) as entries:
            files = [entry for entry in entries if entry.is_file(follow_symlinks=False) and _is_plain(entry.name)]
        return [
            {"name": file.name, "kind": kind, "bytes": file.stat().st_size}
            for file in sorted(files, key=lambda file: file.name.casefold())
            if (kind := kind_of(file.name)) and Path(file.path) not in self._reserved
        ]

    def revision(self) -> str:
        """It changes with any file, whoever changed it."""
        return revision_of(ascii([(path.name, stamp(path)) for path in sorted(self.root.glob("[!.]*"))]).encode())

    def delete(self, name: str) -> None:
        self.existing(name).unlink()

    def add_name(self, old: str, new: str) -> None:
        """Give a file a second name, so that it is never missing while what uses it takes the new one."""
        source = self.existing(old)
        if kind_of(new) != kind_of(old):
            raise InputError(f"a new name cannot make {old} another kind of file; end it in {source.suffix}")
        if (target := self.path(new)).exists():
            raise Conflict(f"{new} is there already; choose another name", code="name_taken")
        try:
            os.link(source, target)
        except OSError:  # FAT has no links
            with write_atomically(target) as copy, source.open("rb") as file:
                shutil.copyfileobj(file, copy)

    def check_room(self, name: str, size: int) -> None:
        most = MAX_SHOW_BYTES if kind_of(name) == "show" else MAX_FILE_BYTES
        if size > most:
            raise TooLarge(f"larger than the limit of {most // 1_000_000} MB").at(name)
        if not self.path(name).exists() and len(self.listing()) >= MAX_FILES:
            raise TooLarge(f"the folder has its limit of {MAX_FILES} files; delete some")
        if kind_of(name) != "show" and shutil.disk_usage(self.root).free < size + SPARE_DISK_BYTES:
            raise TooLarge("there is no room for it on the disk; delete some files").at(name)

    def check_free(self, name: str) -> None:
        if self.path(name).exists():
            raise Conflict(f"{name} is there already; give it another name, or replace it", code="name_taken")

    def draft(self) -> AbstractContextManager[BinaryIO]:
        """A hidden file to receive an upload, which is gone afterwards unless `accept` took it."""
        return draft_in(self.root)

    def accept(self, draft: BinaryIO, name: str, replace: bool) -> None:
        """Rename a finished upload to `name`, if its content is of the kind that the extension says."""
        draft.flush()
        os.fsync(draft.fileno())
        path = Path(draft.name)
        try:
            self._check_content(path, kind_of(name))
        except InputError as error:
            raise InputError(error.reason, code=error.code).at(name) from None
        if not replace:
            self.check_free(name)
        put_in_place(path, self.path(name))

    def _check_content(self, path: Path, kind: str | None) -> None:
        if kind == "show":
            parse_toml(read_text(path))  # only the syntax, as its pictures may be uploaded after it
        elif kind == "palette":
            read_palette(path)
        elif kind == "music":
            music_length(path)
        elif kind == "font":
            from ledfx.sources.text.typesetting import typeset

            typeset("A", 16, None, path)
        else:
            from ledfx.sources.media import open_media

            open_media(path, self._context).close()


def _is_plain(name: str) -> bool:
    if not name or name[0] in ".~ " or any(c in "/\\" or unicodedata.category(c) in ("Cc", "Cs") for c in name):
        return False
    return len(name.encode()) <= MAX_NAME_BYTES
