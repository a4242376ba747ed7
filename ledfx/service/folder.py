"""The service's own folder, and the token in it."""

import os
import secrets
from pathlib import Path

from ledfx.errors import InputError, at
from ledfx.parsing.files import read_text, write_atomically

DEFAULT_PORT = 8236
MIN_TOKEN_LENGTH = 16


def default_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("ledfx-i2c")


def read_token(folder: Path) -> str:
    path = folder / "token"
    with at(path):
        token = read_text(path).strip()
        if (
            len(token) < MIN_TOKEN_LENGTH
            or not token.isascii()
            or not token.replace("-", "").replace("_", "").isalnum()
        ):
            raise InputError(f"expected at least {MIN_TOKEN_LENGTH} letters and digits; delete it to get a new token")
    return token


def own_token(folder: Path) -> str:
    """The folder's token, made if there is none. Only its owner can ever read it, even while it is written."""
    path = folder / "token"
    if not os.path.exists(path):  # noqa: PTH110, as Path.exists raises on a folder that we may not read
        with write_atomically(path, mode=0o600) as file:
            file.write(f"{secrets.token_hex(16)}\n".encode())
    return read_token(folder)
