"""Curves from a colour value to light, both from 0 to 1."""

import os
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ledfx.errors import InputError, at, shorten, unknown
from ledfx.model.color.spaces import srgb_to_linear
from ledfx.model.frames import Frame, Light
from ledfx.parsing.files import read_text

Curve: TypeAlias = Callable[[Frame], Light]

DEFAULT_GAMMA = 2.2  # a power, so that a fade keeps its hue
MAX_TABLE_ENTRIES = 65536

_WORD = r"[^\s,;]+"
_NUMBER = r"(?i:0x[\da-f]{1,8}|[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)"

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


def load_curve(gamma: float | str | Path | None, folder: Path = Path()) -> Curve:
    """The curve for an exponent, a name, or a table file in `folder`."""
    text = str(DEFAULT_GAMMA if gamma is None else gamma).strip()
    looks_like_a_path = "/" in text or Path(text).suffix[1:].isalpha()
    if looks_like_a_path or os.path.isfile(folder / text):  # noqa: PTH113, as Path.is_file raises on an overlong name
        with at(folder / text):
            return _from_table(_read_numbers(read_text(folder / text)))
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


def _read_numbers(text: str) -> list[float]:
    """A list, a C array, or a spreadsheet's column, with or without titles and a column of inputs before it."""
    text = re.sub(r"(?s:/\*.*?\*/)|(#|//)(?![A-Z/0]+[!?]|N/A).*", "", text)  # a spreadsheet's #REF! is no comment
    if braces := re.search(r"[{\[]([^{}\[\]]*,[^{}\[\]]*)[}\]]", text):
        text = braces[1]
    lines = _below_titles([line for line in text.replace('"', "").split("\n") if line.strip(" \t,;")])
    if any(";" in line.rstrip("; ") or "\t" in line.strip() for line in lines) or all(
        re.fullmatch(r"\s*[01](,\d+)?\s*", line) for line in lines
    ):
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    rows = [[_number(cell) for cell in re.findall(_WORD, line)] for line in lines]
    numbers = [number for row in rows for number in row]
    return [output for _, output in rows] if _has_inputs(rows, numbers) else numbers


def _below_titles(lines: list[str]) -> list[str]:
    """Titles end with a line that has no number for a cell, so that a damaged first row is not taken for one."""
    start = 0
    for place, line in enumerate(lines):
        if all(re.fullmatch(_NUMBER, word) for word in re.findall(_WORD, line)):
            break
        if not any(re.fullmatch(rf"{_NUMBER}(?: +{_NUMBER}.*)?", cell.strip()) for cell in re.split("[,;\t]", line)):
            start = place + 1
    return lines[start:]


def _has_inputs(rows: list[list[float]], numbers: list[float]) -> bool:
    """Whether there are two columns, the first evenly spaced. A list that never falls may just be two to a line."""
    if len(rows) < 3 or any(len(row) != 2 for row in rows):
        return False
    steps = [after[0] - before[0] for before, after in pairwise(rows)]
    if set(steps) == {1}:
        return True
    if numbers == sorted(numbers):
        return False
    if not 0 < max(steps) <= 1.1 * min(steps):
        raise InputError("of two columns, the first must be evenly spaced inputs, and the second their light")
    return True


def _number(cell: str) -> float:
    if not re.fullmatch(_NUMBER, cell):
        raise InputError(f"{shorten(cell)} is not a number; a table has only titles, inputs and their light")
    return int(cell, 16) if "x" in cell.lower() else float(cell)


def _from_table(numbers: list[float]) -> Curve:
    if not 2 <= len(numbers) <= MAX_TABLE_ENTRIES:
        raise InputError(f"a gamma table has 2 to {MAX_TABLE_ENTRIES} numbers, not {len(numbers)}")
    for place, (before, number) in enumerate(zip([0.0, *numbers], numbers, strict=False), 1):
        if not before <= number <= 65535:
            raise InputError(f"entry {place} is {number:g}; entries run from 0 to at most 65535 and never fall")
    full_scale = next(scale for scale in (1, 255, 1023, 4095, 65535) if scale >= numbers[-1])
    inputs, outputs = np.linspace(0, 1, len(numbers)), np.array(numbers) / full_scale
    return lambda value: np.interp(value, inputs, outputs).astype(np.float32)
