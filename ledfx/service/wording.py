"""Messages for clients, who know a file by its name and not by where the machine keeps it."""

import re
from pathlib import Path

# A device, a system file to edit, a command to run and a path that is quoted from the user stay whole.
_FOLDERS = re.compile(r"""(?<![^\s(])/(?!(?:dev|sys|boot|etc|api)/)(?:[^\s/:,'"]+/)+(?=[^\s/])""")


def without_folders(text: str, *own: Path) -> str:
    """The service's `own` folders are named, as their paths may have spaces."""
    for folder in own:
        text = text.replace(f"{folder.absolute()}/", "")
    return text if " pip install " in text else _FOLDERS.sub("", text)
