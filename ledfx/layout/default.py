"""The layout that is used when none is named."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from ledfx.errors import InputError
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.writing import write_layout
from ledfx.parsing.files import config_folder
from ledfx.parsing.tables import Table

VARIABLE = "LEDFX_LAYOUT"


def saved_path() -> Path:
    """It need not exist."""
    return config_folder() / "layout.toml"


def layout_in_environment() -> str | None:
    return os.environ.get(VARIABLE, "").strip() or None


def default_layout() -> str | None:
    """What LEDFX_LAYOUT names, or else the saved layout's path, or None."""
    return layout_in_environment() or (str(saved_path()) if os.path.lexists(saved_path()) else None)


def save_default(table: Table, folder: Path = Path(), notes: Iterable[str] = ()) -> Layout:
    """Make these tables the saved layout. `folder` has the files that they name.

    The one that was saved before is kept beside it, with `.old` added to its name.
    """
    path = saved_path()
    gamma = build_layout(table, folder / path.name).output.gamma
    if isinstance(gamma, str) and (folder / gamma).is_file():
        table = table | {"output": table["output"] | {"gamma": str((folder / gamma).resolve())}}
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink():  # what it points to is somebody's own file
            path.replace(f"{path}.old")
        elif path.exists():
            shutil.copyfile(path, draft := path.with_suffix(".part"))
            draft.replace(f"{path}.old")
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    return write_layout(table, path, notes, force=True)
