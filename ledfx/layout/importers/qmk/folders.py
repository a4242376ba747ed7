"""Which folders make up a keyboard, inside a QMK tree or copied out of one."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from ledfx.errors import InputError, abridged

INFO_FILES = ("info.json", "keyboard.json")
_SETTINGS = (*INFO_FILES, "rules.mk", "config.h")
MAX_LEVELS = 5  # as in QMK's build
_LISTED_REVISIONS = 12


@dataclass(frozen=True)
class Folders:
    levels: tuple[Path, ...]
    """From the vendor's folder down to the keyboard's own. A later one overrides an earlier one."""

    @property
    def name(self) -> str:
        return "/".join(level.name for level in self.levels)

    def files(self, *names: str) -> list[Path]:
        """The files of these names, from the top level down. `{}` stands for the folder's own name."""
        paths = (level / name.format(level.name) for level in self.levels for name in names)
        return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113, as Path.is_file can raise

    def orphaned_sources(self) -> list[Path]:
        """The C files of levels that lack their namesake, as a renamed copy does. A vendor's library is no such."""
        renamed = (level for level in self.levels[::-1] if not _holds(level, f"{level.name}.c"))
        return [path for level in renamed if _holds(level, *_SETTINGS) for path in sorted(level.glob("*.c"))]

    def find(self, name: str, beside: Path | None = None) -> Path | None:
        """The file that an `#include` or a makefile means, unless it lies outside the top level."""
        top = self.levels[0]
        for folder in filter(None, (beside, *reversed(self.levels), top.parent, top.parent.parent)):
            path = Path(os.path.realpath(folder / name))
            if path.is_relative_to(top) and os.path.isfile(path):  # noqa: PTH113
                return path
        return None

    def find_language(self, name: str) -> Path | None:
        """A header of the tree's own `keymap_extras`, which turns such keycodes as DE_Z into the key's place."""
        folder = self.levels[0].parent.parent / "quantum" / "keymap_extras"
        path = folder / Path(name).name
        return path if self.levels[0].parent.name == "keyboards" and os.path.isfile(path) else None  # noqa: PTH113

    def label(self, path: Path) -> str:
        """A file's name in a message: as seen from the keyboard's folder."""
        return os.path.relpath(path, self.levels[-1])

    def selects(self, macro: str) -> bool:
        """Whether QMK defines this `KEYBOARD_vendor_board_rev`. A copy may have lost the first of those folders."""
        if not macro.startswith("KEYBOARD_"):
            return False
        ends = ["_".join(level.name for level in self.levels[: n + 1]) for n in range(len(self.levels))]
        if self.levels[0].parent.name == "keyboards" and len(ends) > 1:
            return macro.removeprefix("KEYBOARD_") in ends
        return macro.endswith(tuple(f"_{end}" for end in ends))

    def default_keymap(self) -> Path | None:
        """The default keymap's source, or else that of the keymap that is most like a default."""
        for pattern in ("default", "default*", "via"):
            for level in reversed(self.levels):
                for name in ("keymap.json", "keymap.c"):
                    for path in sorted(level.glob(f"keymaps/{pattern}/{name}")):
                        if path.is_file():
                            return path
        return None


def find_folders(folder: Path, notes: list[str]) -> Folders:
    if not os.path.isdir(folder):  # noqa: PTH112
        raise InputError("there is no such folder")
    folder = folder.resolve()
    if not _holds(folder, "keyboard.json") and (revisions := list(_revisions(folder, MAX_LEVELS))):
        names = [str(revision.relative_to(folder)) for revision in revisions]
        if len(names) > 1:
            listed = abridged(names, _LISTED_REVISIONS)
            raise InputError(f"it holds several keyboards or revisions; import one of its folders: {listed}")
        notes.append(f"This is {names[0]}, the only revision in the folder.")
        folder = revisions[0]
    if not is_level(folder):
        raise InputError("not a QMK keyboard's folder: it has no keyboard.json, info.json, rules.mk or config.h")
    parents = folder.parents[:MAX_LEVELS]
    in_tree = any(parent.name == "keyboards" for parent in parents)
    above = takewhile(lambda parent: parent.name != "keyboards" if in_tree else is_level(parent), parents)
    return Folders((folder, *above)[:MAX_LEVELS][::-1])


def _holds(folder: Path, *names: str) -> bool:
    return any(os.path.exists(folder / name) for name in names)  # noqa: PTH110


def is_level(folder: Path) -> bool:
    return _holds(folder, *_SETTINGS, "keymaps", f"{folder.name}.c")


def _revisions(folder: Path, depth: int) -> Iterator[Path]:
    """The keyboards below a folder. Before there was keyboard.json, one was a last folder with a rules.mk."""
    _, names, _ = next(os.walk(folder), ("", [], []))
    for name in sorted(names) if depth else ():
        child = folder / name
        if name != "keymaps" and not name.startswith(".") and not child.is_symlink():
            below = list(_revisions(child, depth - 1))
            if _holds(child, "keyboard.json") or (not below and _holds(child, "rules.mk")):
                yield child
            yield from below
