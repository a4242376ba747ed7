"""Gamma tables as people save them: a list, a C array, or a spreadsheet's column."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from ledfx.errors import InputError, shorten

MAX_TABLE_ENTRIES = 65536

_WORD = r"[^\s,;]+"
_NUMBER = r"(?i:0x[\da-f]{1,8}|[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?%?)"
_QUOTED = r'"[-+]?[\d.,]+%?"'
_SCALES = (1, 255, 1023, 4095, 65535)
_LEAST_USUAL_SHARE = 0.75  # of its scale; a table that ends lower was probably written for another


def read_table(text: str, warn: Callable[[str], None]) -> list[float]:
    """Light from 0 to 1, for evenly spaced inputs."""
    text = re.sub(r"(?s:/\*.*?\*/)|(#|//)(?![A-Z/0]+[!?]|N/A).*", "", text)  # a spreadsheet's #REF! is no comment
    if braces := re.search(r"[{\[]([^{}\[\]]*,[^{}\[\]]*)[}\]]", text):
        text = braces[1]
    text = re.sub(r"(?<=\d)[ \xa0\u202f]%", "%", text)
    lines = [line for line in text.split("\n") if line.strip(' \t,;"')]
    start = _title_count([line.replace('"', "") for line in lines])
    heading, lines = lines[start - 1] if start else "", lines[start:]
    errors = []
    for reading in _readings(lines):
        try:
            cells = _output_cells([re.findall(_WORD, line.replace('"', "")) for line in reading])
            numbers = _checked(cells)
        except InputError as error:
            errors.append(error)
            continue
        if not braces and len(lines) == len(numbers) > 2 and _evenly_spaced(numbers):
            _check_for_outputs(heading, lines, warn)
        return _scaled(numbers, cells[-1].endswith("%"), warn)
    raise errors[0]


def _title_count(lines: list[str]) -> int:
    """Titles end with a line that has no number for a cell, so that a damaged first row is not taken for one."""
    start = 0
    for place, line in enumerate(lines):
        if all(re.fullmatch(_NUMBER, word) for word in re.findall(_WORD, line)):
            break
        if not any(re.fullmatch(rf"{_NUMBER}(?: +{_NUMBER}.*)?", cell.strip()) for cell in re.split("[,;\t]", line)):
            start = place + 1
    return start


def _readings(lines: list[str]) -> Iterator[list[str]]:
    """The lines with plain numbers, in each way that their commas and points can be meant, the likeliest first."""
    if any(";" in line.rstrip("; ") or "\t" in line.strip() for line in lines) or all(
        re.fullmatch(r"\s*([01](,\d+)?|\d+(,\d+)?%)\s*", line) for line in lines
    ):
        yield [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    elif quoted := [cell for line in lines for cell in re.findall(_QUOTED, line) if "," in cell]:
        if all(re.fullmatch(r'"[1-9]\d{0,2}(,\d{3})+(\.\d+)?"', cell) for cell in quoted):
            yield [re.sub(_QUOTED, lambda cell: cell[0].replace(",", ""), line) for line in lines]
        yield [re.sub(_QUOTED, lambda cell: cell[0].replace(",", "."), line) for line in lines]
        return
    else:
        yield lines
    if any(re.search(r"[,;\t]", line) for line in lines):  # then a space within a cell can group thousands
        yield [re.sub(r"(?<=\d)[ \xa0\u202f'](?=\d{3}\b)", "", line) for line in lines]
    if all(re.fullmatch(r"\s*(\d+\s*[;\t]\s*)?(\d+|[1-9]\d?[.,]\d{3})[;\s]*", line) for line in lines):
        yield [re.sub("[.,]", "", line) for line in lines]  # every mark can be one of thousands


def _output_cells(rows: list[list[str]]) -> list[str]:
    """The second of two columns, if the first is evenly spaced. A list that never falls may just be two to a line."""
    cells = [cell for row in rows for cell in row]
    numbers = list(map(_number, cells))
    if len(rows) < 3 or max(map(len, rows)) != 2:
        return cells
    inputs = [_number(row[0]) for row in rows]
    counts_up = all(after - before == 1 for before, after in pairwise(inputs))
    if numbers == sorted(numbers) and not counts_up:
        return cells
    if lone := next((row[0] for row in rows if len(row) == 1), None):
        if _evenly_spaced(inputs):
            raise InputError(f"the input {lone} has no light beside it; fill in the second column")
        return cells
    if not _evenly_spaced(inputs):
        raise InputError("of two columns, the first must be evenly spaced inputs, and the second their light")
    return [output for _, output in rows]


def _evenly_spaced(numbers: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(numbers)]
    return 0 < max(steps) <= 1.1 * min(steps)


def _check_for_outputs(heading: str, lines: list[str], warn: Callable[[str], None]) -> None:
    """Evenly spaced numbers that stand alone may be the inputs of a sheet that was never filled in."""
    if any(len(re.split(r"\s*[,;\t]\s*", line.strip(' \t,;"'))) > 1 for line in lines):
        return
    if len([cell for cell in re.split("[,;\t]", heading) if cell.strip(' "')]) > 1:
        raise InputError("its column of light is empty, and only the inputs are there; fill it in")
    if all(line.rstrip(' "').endswith((",", ";", "\t")) for line in lines):
        warn("it is a straight line; if these are the inputs, the column of their light is empty")


def _number(cell: str) -> float:
    if not re.fullmatch(_NUMBER, cell):
        raise InputError(f"{shorten(cell)} is not a number; a table has only titles, inputs and their light")
    if cell.endswith("%"):
        return float(cell[:-1]) / 100
    return int(cell, 16) if "x" in cell.lower() else float(cell)


def _checked(cells: list[str]) -> list[float]:
    if not 2 <= len(cells) <= MAX_TABLE_ENTRIES:
        raise InputError(f"a gamma table has 2 to {MAX_TABLE_ENTRIES} numbers, not {len(cells)}")
    numbers = list(map(_number, cells))
    in_percent = any(cell.endswith("%") for cell in cells)
    for place, (before, number) in enumerate(zip([0.0, *numbers], numbers, strict=False), 1):
        if not before <= number <= (1 if in_percent else _SCALES[-1]):
            entry, most = (cells[place - 1], "100%") if in_percent else (f"{number:g}", _SCALES[-1])
            raise InputError(f"entry {place} is {entry}; entries run from 0 to at most {most} and never fall")
    return numbers


def _scaled(numbers: list[float], says_its_scale: bool, warn: Callable[[str], None]) -> list[float]:
    last = numbers[-1]
    scale = next(scale for scale in _SCALES if scale >= last)
    if last < _LEAST_USUAL_SHARE * scale and not says_its_scale:
        white = (last / scale) ** 2  # the brightness passes through the curve too
        warn(
            f"it ends at {last:g} and is read on a scale of {scale}, so white gets {white:.0%} of full light; "
            f"for full light, end it at {', '.join(map(str, _SCALES))} or 100%"
        )
    return [number / scale for number in numbers]
