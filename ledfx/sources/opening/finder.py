"""Resolve the names in a show to files and effects."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from ledfx.errors import InputError, at, at_key, shorten, unknown
from ledfx.model.color.palette import Palette
from ledfx.parsing.files import as_spelt_on_disk, bundled
from ledfx.parsing.stamps import Stamp, stamp
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.palette_files import palette_file_name, read_palette

MAX_FOLDER_ENTRIES = 20_000

_WATCHED_SLIDES = 4
_ILLEGAL_IN_PATH = re.compile(r"[\0\ud800-\udc7f\udd00-\udfff]")  # the surrogates left out stand for raw bytes
_EFFECT_FILE = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE)


def names_effect_file(name: object) -> bool:
    """Whether it is `glow.py` or `glow.py:ember`."""
    return bool(_EFFECT_FILE.fullmatch(str(name)))


class Finder:
    """Finds files and effects, and notes which files it used. With a `root`, it refuses Python files and paths outside.

    With `skip_missing_files`, an item, layer or setting that needs a missing file is left out.
    """

    def __init__(self, catalog: Catalog, root: Path | None = None, skip_missing_files: bool = False) -> None:
        self.catalog, self.skip_missing_files = catalog, skip_missing_files
        self.root = None if root is None else root.resolve()
        self.home = self.root or Path()
        """The base of relative paths that do not come from a show file."""
        self.stamps: dict[Path, Stamp] = {}
        """The stamp of each file that was named, taken before it was read."""
        self.left_out: list[str] = []
        """The names of the missing files that were skipped."""
        self.empty_folders: list[Path] = []
        """The slide shows that were skipped because they have no pictures."""
        self.kept_items: list[int] = []
        """For each item that the outermost show plays, its place in the file."""
        self.played: list[tuple[Effect, Mapping[str, object]]] = []
        """Each effect that was given settings, with them."""
        self.changing: list[object] = []
        """The values of a show's own keys that may have keyframes, or follow something."""
        self._effects: dict[str, Effect] = {}
        self._pictures: dict[Path, list[Path]] = {}

    def fresh_copy(self) -> "Finder":
        return Finder(self.catalog, self.root, self.skip_missing_files)

    def plays_input(self, name: str) -> bool:
        """Whether one of the effects that were found has this input."""
        return any(name in effect.inputs for effect, _ in self.played)

    def skips(self, name: object, folder: Path) -> bool:
        """Whether this file is missing and is to be skipped. It is then watched, in case it comes back."""
        if not self.skip_missing_files or stamp(path := self.path(name, folder)):
            return False
        self.stamps.setdefault(path.absolute(), ())
        if path.name not in self.left_out:
            self.left_out.append(path.name)
        return True

    def editable(self) -> dict[Path, Stamp]:
        """The stamps of the files that are not bundled with ledfx."""
        ours = (Path(__file__).parents[2], bundled("effects"))
        return {path: seen for path, seen in self.stamps.items() if not any(map(path.is_relative_to, ours))}

    def path(self, name: object, folder: Path) -> Path:
        """Resolve `name` relative to `folder`. The file need not exist."""
        text = os.fspath(name) if isinstance(name, str | os.PathLike) else None
        if not isinstance(text, str) or not text or _ILLEGAL_IN_PATH.search(text):
            raise InputError(f"expected the path of a file, not {shorten(name)}")
        path = folder / os.path.expanduser(text)  # noqa: PTH111 (Path's raises for a file named ~x)
        if "\\" in text and not stamp(path):
            path = folder / text.replace("\\", "/")
        if not text.isascii() and not stamp(path):
            path = as_spelt_on_disk(folder, os.path.expanduser(text).replace("\\", "/")) or path  # noqa: PTH111
        if self.root is None:
            return path
        real = Path(os.path.realpath(path))
        # After a loop of links, realpath leaves the rest of a path unresolved; a second pass shows that.
        if not real.is_relative_to(self.root) or os.path.realpath(real) != str(real):
            raise InputError(f"{shorten(text)} is outside the folder that shows may use; copy it in")
        if real.suffix.lower() == ".py" or names_effect_file(text):
            raise InputError(f"{shorten(text)}: Python files cannot be used here; name an installed effect")
        return real

    def existing(self, name: object, folder: Path) -> Path:
        """Resolve a file or folder that must exist, and watch it for edits."""
        path = self.path(name, folder)
        self.stamps.setdefault(path.absolute(), stamp(path))
        self._require(path)
        if not path.is_file() and not path.is_dir():
            raise InputError(f"{path}: not a regular file")
        return path

    def _require(self, path: Path) -> Path:
        try:
            path.stat()
        except FileNotFoundError:
            raise InputError(
                f"{path}: there is no such file{self._did_you_mean(path)}", code="file_not_found"
            ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot read it: {error.strerror}") from None
        return path

    def _did_you_mean(self, path: Path) -> str:
        from difflib import get_close_matches

        try:
            names = {entry.name.casefold(): entry.name for entry in self._entries(path.parent)}
        except InputError:
            return ""
        close = get_close_matches(path.name.casefold()[:80], names, n=1, cutoff=0.8)
        return f"; did you mean {names[close[0]]!r}?" if close and names[close[0]] != path.name else ""

    def pictures(self, folder: Path) -> list[Path]:
        """The media files in a folder, by name, with 2 before 10."""
        from ledfx.sources.media import playable

        def natural(entry: Path) -> list[str]:
            return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), entry.name.casefold()), entry.name]

        if folder not in self._pictures:
            entries = sorted((entry for entry in self._entries(folder) if not names_effect_file(entry)), key=natural)
            files = [self.path(f"./{entry.name}", folder) for entry in entries]
            files = [file for file in files if os.path.isfile(file)]  # noqa: PTH113, as Path.is_file may raise
            # The newest files may be half copied, and finishing will not change the folder's stamp again.
            self.stamps |= {file.absolute(): stamp(file) for file in sorted(files, key=stamp)[-_WATCHED_SLIDES:]}
            self._pictures[folder] = playable(files)
        return self._pictures[folder]

    def _entries(self, folder: Path) -> list[Path]:
        try:
            entries = [entry for entry in folder.iterdir() if not entry.name.startswith(".")]
        except OSError as error:
            raise InputError(f"{folder}: cannot read it: {error.strerror}") from None
        if len(entries) > MAX_FOLDER_ENTRIES:
            raise InputError(f"{folder}: more than the limit of {MAX_FOLDER_ENTRIES:,} files in a folder")
        return entries

    def effect(self, name: object, folder: Path) -> Effect:
        """An effect by its name, or from a Python file."""
        if isinstance(name, Effect):
            return name
        if not isinstance(name, str | Path):
            raise InputError(f"expected an effect's name or a function under @ledfx.effect, not {shorten(name)}")
        try:
            if match := _EFFECT_FILE.fullmatch(str(name)):
                return self._effect_in(self.existing(match[1], folder), match[2])
            if str(name) not in self._effects:
                self._effects[str(name)] = self.catalog.get(str(name))
            return self._effects[str(name)]
        finally:
            for file, seen in self.catalog.stamps().items():
                self.stamps.setdefault(file, seen)

    def _effect_in(self, file: Path, name: str | None) -> Effect:
        effects = self.catalog.in_file(file)
        if len(effects) == 1 and name is None:
            return next(iter(effects.values()))
        if found := effects.get((name or file.stem).lower()):
            return found
        with at(file):
            if not effects:
                raise InputError("there is no effect in it; put @ledfx.effect above a function")
            if name:
                raise unknown("effect", name, effects)
            raise InputError(f"it has the effects {', '.join(effects)}; choose one as {file.name}:{min(effects)}")

    def params(self, effect: Effect, given: Mapping[str, object], folder: Path) -> dict[str, object]:
        """The settings under their own names, with each path made to start from `folder`, and palette files read."""
        found: dict[str, object] = {}
        with at(f"effect {effect.name}", "params"):
            for name, value in given.items():
                setting = effect.setting(name)
                with at_key(setting.name):
                    if setting.type is Path and not setting.is_unset(value):
                        if path := self._setting_file(setting.name, value, folder):
                            found[setting.name] = path.absolute()
                    elif setting.type is Palette and (file := palette_file_name(value)):
                        if palette := self._palette(value, file, folder):
                            found[setting.name] = palette
                    else:
                        found[setting.name] = value
        self.played.append((effect, found))
        return found

    def _palette(self, value: object, file: str, folder: Path) -> object:
        """A value without the suffix, for which there is no file, is left to be refused as a misspelt palette."""
        if file != value and ("/" in file or _ILLEGAL_IN_PATH.search(file) or not stamp(self.path(file, folder))):
            return value
        if self.skips(file, folder):
            return None
        path = self.existing(file, folder)
        with at(path):
            return read_palette(path)

    def _setting_file(self, setting: str, name: object, folder: Path) -> Path | None:
        """If a font is not a file here, look for an installed one, by its name and never by a path."""
        path = self.path(name, folder)
        if setting == "font" and not stamp(path) and not re.search(r"[/\\]", str(name)):
            from ledfx.sources.text.installed import font_named

            try:
                return font_named(str(name))
            except InputError:
                if not path.suffix:
                    raise
        return None if self.skips(name, folder) else self._require(path)
