"""Curves from a colour value to light, both from 0 to 1."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ledfx.errors import InputError, at, log, printable, shorten, unknown
from ledfx.model.color.gamma_tables import read_table
from ledfx.model.color.spaces import srgb_to_linear
from ledfx.model.frames import Frame, Light
from ledfx.parsing.files import read_text

Curve: TypeAlias = Callable[[Frame], Light]

DEFAULT_GAMMA = 2.2  # a power, so that a fade keeps its hue

# fmt: off
DATASHEET_32 = (  # IS31FL3733A, Table 21
    0, 1, 2, 4, 6, 10, 13, 18, 22, 28, 33, 39, 46, 53, 61, 69,
    78, 86, 96, 106, 116, 126, 138, 149, 161, 173, 186, 199, 212, 226, 240, 255,
)
DATASHEET_64 = (  # IS31FL3733A, Table 22
    0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22,
    24, 26, 29, 32, 35, 38, 41, 44, 47, 50, 53, 57, 61, 65, 69, 73,
    77, 81, 85, 89, 94, 99, 104, 109, 114, 119, 124, 129, 134, 140, 146, 152,
    158, 164, 170, 176, 182, 188, 195, 202, 209, 216, 223, 230, 237, 244, 251, 255,
)
# fmt: on


def _cie1931(value: Frame) -> Light:
    return np.where(value <= 0.08, value / 9.033, ((value + 0.16) / 1.16) ** 3)


def _steps(codes: Sequence[int]) -> Curve:
    table = np.array(codes, np.float32) / 255
    return lambda value: table.take((value * len(table)).astype(np.intp), mode="clip")


NAMED: dict[str, Curve] = {
    "linear": lambda value: value,
    "srgb": srgb_to_linear,
    "cie1931": _cie1931,
    "datasheet-32": _steps(DATASHEET_32),
    "datasheet-64": _steps(DATASHEET_64),
}


def load_curve(gamma: float | str | Path | None, folder: Path = Path(), *, warns: bool = True) -> Curve:
    """The curve for an exponent, a name, or a table file in `folder`."""
    text = str(DEFAULT_GAMMA if gamma is None else gamma).strip()
    looks_like_a_path = "/" in text or Path(text).suffix[1:].isalpha()
    if looks_like_a_path or os.path.isfile(folder / text):  # noqa: PTH113, as Path.is_file raises on an overlong name
        return _from_table(folder / text, warns)
    if curve := NAMED.get(text.lower().replace("_", "-")):
        return curve
    try:
        exponent = float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{unknown('gamma', text, NAMED)}; a number or a table file will do too") from None
    if not 0.1 <= exponent <= 10:
        raise InputError(f"gamma {shorten(gamma)}: expected a number from 0.1 to 10")

    def power(value: Frame) -> Light:
        # numpy takes three times as long over an array with zeros in it, so they come back in by a product.
        light: Light = (value + 1e-9) ** (exponent - 1)
        light *= value
        return light

    return power


def _from_table(path: Path, warns: bool) -> Curve:
    remarks: list[str] = []
    with at(path):
        outputs = np.array(read_table(read_text(path), remarks.append))
    if remarks and warns:
        log.warning("%s", printable(f"{path}: {'; '.join(remarks)}"))
    inputs = np.linspace(0, 1, len(outputs))
    return lambda value: np.interp(value, inputs, outputs).astype(np.float32)
