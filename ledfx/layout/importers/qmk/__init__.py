"""A keyboard's folder in QMK as a layout. The sources are read, never compiled or run."""

import os
import re
from pathlib import Path

from ledfx.errors import InputError, missing_extra
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.qmk.folders import INFO_FILES, is_level
from ledfx.parsing.files import read_text


def is_qmk(path: Path) -> bool:
    """Whether this is a folder, or one of a keyboard's files."""
    if path.suffix in (".c", ".h", ".mk") and os.path.isfile(path):  # noqa: PTH113, as Path.is_file can raise
        return is_level(path.parent)
    if path.name.lower() not in INFO_FILES:
        return path.is_dir()
    try:
        # KLE and VIA files are saved under these names too.
        return not re.search(r'\A\s*\[|"keymap"\s*:\s*\[', read_text(path))
    except InputError:
        return False


def import_qmk(folder: Path) -> Imported:
    """The layout of the keyboard in this folder, from it and its parents alone."""
    require_qmk_extra()
    from ledfx.layout.importers.qmk.board import read_board

    return read_board(folder.parent if folder.is_file() else folder)


def require_qmk_extra() -> None:
    try:
        import hjson  # noqa: F401
        import pcpp  # noqa: F401
    except ModuleNotFoundError:
        raise missing_extra("import", "importing from QMK") from None
