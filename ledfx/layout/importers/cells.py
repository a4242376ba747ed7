"""A spreadsheet's text as cells, whatever its separator and its way of writing numbers."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ledfx.errors import InputError, shorten
from ledfx.layout.importers.positions import coordinate
from ledfx.layout.schema import MAX_PIXELS

_SEPARATORS = "\t;,| "
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 30_000
_MAX_COLUMNS = 1024
_MAX_ROWS = MAX_PIXELS + _SAMPLE_ROWS
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_OUTPUT = re.compile(r"(?i)(?:.+\.)?(?:(?:SW|CS)[ _]?\d+[ _-]?(?:SW|CS)[ _]?\d+|OUT[ _]?\d+|C\d[_-]\d+)")
_NOTHING = ("", "-", "–", "—", "n/a", "na", "#n/a", "none", "null", "nan")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(text: str, is_header: Callable[[list[str]], bool]) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator: the one that shows a header, or else the most values."""

    def fit(separator: str) -> tuple[bool, int, float]:
        rows: list[list[str]] = []
        with suppress(InputError):  # it is raised again if this is the separator
            rows.extend(row.cells for row in islice(_rows(text[:_SAMPLE_CHARACTERS], separator), _SAMPLE_ROWS))
        values = [sum(is_number(cell) or is_output(cell) for cell in cells) for cells in rows]
        filled = sum(bool(cell) for cells in rows for cell in cells)
        return any(map(is_header, rows)), sum(count >= 2 for count in values), sum(values) / max(filled, 1)

    separator = max(_SEPARATORS, key=fit)
    rows = list(islice(_rows(text, separator), _MAX_ROWS + 1))
    if len(rows) > _MAX_ROWS:
        raise InputError(f"more than the limit of {MAX_PIXELS} pixels")
    for row in rows:
        if any(row.cells[_MAX_COLUMNS:]):
            raise InputError(f"line {row.line}: more than the limit of {_MAX_COLUMNS} columns")
        del row.cells[_MAX_COLUMNS:]
    return rows, separator


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any(
                cell.count("\n") > 1 and separator in cell.partition("\n")[2] for cell in cells
            ):
                raise InputError(f'line {line}: a quote is not closed; write a cell with a " in it as """"')
            if "".join(cells).strip():
                yield Row(line, [cell if cell.startswith("'") else cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: not a sheet: {error}") from None


def guarded(text: str) -> str:
    """Text that a spreadsheet would take for a formula, a date or another number, behind an apostrophe."""
    safe = re.fullmatch(r"|0|[1-9][0-9]{0,8}|[^-=+@'#\s\d].*(?<!\s)", text, re.DOTALL)
    converted = re.match(r"(?i)true$|false$|[.,($]\d|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\W?\d", text)
    return text if safe and not converted else f"'{text}"


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and len(cell) > 1 else cell


def is_blank(cell: str) -> bool:
    """Whether a cell that is not free text says nothing."""
    return cell.casefold() in _NOTHING


def is_number(cell: str) -> bool:
    return len(cell) < 64 and bool(_NUMBER.fullmatch(_bare(cell)))


def is_output(cell: str) -> bool:
    return len(cell) < 200 and bool(_OUTPUT.fullmatch(cell))


def whole_number(cell: str) -> int | None:
    """`80`, `80.0`, `0x50` or `50h`."""
    if found := re.fullmatch(r"0x([0-9a-f]{1,8})|([0-9a-f]{1,8})h|([0-9]{1,9})(?:[.,]0{1,2})?", _bare(cell).lower()):
        return int(found[3]) if found[3] else int(found[1] or found[2], 16)
    return None


def _bare(cell: str) -> str:
    """Without a unit of length, and without the spaces or apostrophes that group digits."""
    text = (
        unicodedata.normalize("NFKC", cell).strip("' ").replace("−", "-").removesuffix("mm").removesuffix("cm").strip()
    )
    return re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)


class Numbers:
    """Reads numbers. Whether `1,250` is above a thousand follows from the sheet's other numbers."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        plain = (text for text in map(_bare, filter(is_number, cells)) if not _GROUPED.fullmatch(text))
        marks_by_number = (re.findall("[.,]", text) for text in plain)
        self._marks = {marks[-1] for marks in marks_by_number if marks}
        self._separator = separator

    def read(self, cell: str) -> float:
        if not is_number(cell):
            raise InputError(f"expected a number, not {shorten(cell)}" if cell else "it is empty")
        text = _bare(cell)
        if (grouped := _GROUPED.fullmatch(text)) and self._groups_digits(grouped[1], text):
            return coordinate(text.replace(grouped[1], ""))
        return coordinate(re.sub(r"[.,](?=.*[.,])", "", text).replace(",", "."))

    def _groups_digits(self, mark: str, text: str) -> bool:
        if text.count(mark) > 1 or (self._marks and mark not in self._marks):
            return True
        if self._marks or mark == "." or self._separator == ";":
            return False
        raise InputError(f"{text} can be read in two ways; write {text.replace(',', '.')} or {text.replace(',', '')}")
