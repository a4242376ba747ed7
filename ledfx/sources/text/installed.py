"""The fonts that the system has, found by name or by a character that they draw."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from ledfx.errors import InputError, unknown
from ledfx.sources.text.outline import OutlineFont
from ledfx.sources.text.scripts import is_emoji

_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".otb")
_MOST_IN_A_COLLECTION = 32
_PLAIN = ("regular", "book", "roman", "normal", "")
_REGULAR = (*_PLAIN, "medium")


def font_named(name: str) -> Path:
    """The file of `DejaVu Sans`, `dejavu sans bold` or `DejaVuSans.ttf`. A collection's later fonts end in `#1` etc."""
    files: dict[str, Path] = {}
    for font in _fonts(_folders()):
        file = Path(f"{font.path}#{font.index}") if font.index else font.path
        for known in (font.family, f"{font.family} {font.style}", font.path.stem, font.path.name):
            files.setdefault(known, file)
    for known, file in files.items():
        if _folded(known) == _folded(name):
            return file
    raise unknown("font", name, sorted({font.family for font in _fonts(_folders())}))


def font_names() -> list[str]:
    """A name for each font, which `font_named` takes."""
    fonts = [font for font in _fonts(_folders()) if font.family]
    names = {font.family if font.style.lower() in _PLAIN else f"{font.family} {font.style}" for font in fonts}
    return sorted(names, key=str.casefold)


def font_with(character: str) -> OutlineFont | None:
    return _font_with(character, _folders())


@lru_cache(maxsize=4096)
def _font_with(character: str, folders: tuple[Path, ...]) -> OutlineFont | None:
    fonts = sorted(_fonts(folders), key=lambda font: font.is_colored != is_emoji(character))
    return next((font for font in fonts if font.has(character)), None)


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _folders() -> tuple[Path, ...]:
    own = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    shared = os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share"
    names = ["~/.fonts", *(f"{folder}/fonts" for folder in (own, *shared.split(":")) if folder)]
    return tuple(Path(os.path.expanduser(name)) for name in names)  # noqa: PTH111 (Path's raises without a home)


@cache
def _fonts(folders: tuple[Path, ...]) -> list[OutlineFont]:
    """The plainest first. Unifont has nearly every character, but at one size, so it comes last."""

    def rank(font: OutlineFont) -> tuple[bool, ...]:
        family = font.family.lower()
        ornate = any(word in family for word in ("serif", "mono", "math", "condensed"))
        return "unifont" in family, font.style.lower() not in _REGULAR, ornate, "sans" not in family

    files = [file for folder in folders for file in sorted(folder.rglob("*")) if file.suffix.lower() in _SUFFIXES]
    return sorted((font for file in files if file.is_file() for font in _fonts_in(file)), key=rank)


def _fonts_in(file: Path) -> Iterator[OutlineFont]:
    with suppress(InputError):
        for index in range(_MOST_IN_A_COLLECTION if file.suffix.lower().endswith("c") else 1):
            yield OutlineFont(file, index)
