"""Getting a file from the working folder to the service, with the files beside it that a show names."""

import os
from pathlib import Path
from unicodedata import normalize

from ledfx.cli.client import Client
from ledfx.cli.console import say_error
from ledfx.errors import InputError, at
from ledfx.parsing.file_names import file_names
from ledfx.parsing.files import read_text


def at_service(client: Client, source: str) -> str:
    """The name by which the service knows a source, after uploading it if it is a file here.

    A bare name such as `cat.gif` is first of all one of the service's own files, and `./cat.gif` is the one here.
    """
    path = Path(source)
    if not path.suffix or not os.path.isfile(path):  # noqa: PTH113, as Path.is_file raises on a name that is too long
        return source
    if "/" not in source and _has_file(client, source):
        return source
    for file in reversed(_with_companions(path, [])):
        _upload(client, file)
    return path.name


def _has_file(client: Client, name: str) -> bool:
    return normalize("NFC", name) in {normalize("NFC", known) for known in client.file_names()}


def _upload(client: Client, path: Path) -> None:
    """The service's own file of that name may have been made in the studio, so it is kept."""
    from ledfx.service.library.files import MAX_FILE_BYTES

    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 1_000_000} MB")
        new = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if not _has_file(client, path.name):
        client.upload(path.name, new)
    elif (old := client.download(path.name)) != new:
        kept = f"{path.stem}.old{path.suffix}"
        client.upload(kept, old, replace=True)
        client.upload(path.name, new, replace=True)
        say_error(f"the service had another {path.name}, which is now {kept}")


def _with_companions(path: Path, found: list[Path]) -> list[Path]:
    from ledfx.parsing.tables import parse_toml

    found.append(path)
    if path.suffix.lower() == ".toml":
        with at(path):
            names = list(file_names(parse_toml(read_text(path))))
        for beside in (path.parent / name for name in names if Path(name).parent == Path()):
            if beside not in found and os.path.isfile(beside):  # noqa: PTH113
                _with_companions(beside, found)
    return found
