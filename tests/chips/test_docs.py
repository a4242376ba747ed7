import re
from pathlib import Path

import msgspec
import pytest

import ledfx
from ledfx.chips import chip_types
from ledfx.layout.chiplist import ChipList
from ledfx.layout.schema import SupplyTable
from ledfx.parsing.tables import convert, parse_toml

DOCS = Path(__file__).parents[2] / "docs/reference"
PAGE = (DOCS / "chips.md").read_text()
# For each chip's section, its heading with the text below it, and its table of keys.
KEY_TABLES = dict(re.findall(r"^### (.*\n\n(?:[^|#\n].*\n\n)?)(\| key .*\n(?:\|.*\n)+)", PAGE, re.MULTILINE))


@pytest.mark.parametrize("part", chip_types())
def test_the_page_names_every_key_of_a_chip_with_its_default(part):
    tables = [table for title, table in KEY_TABLES.items() if {"Every", part} & set(re.findall(r"\w+", title))]
    rows = re.findall(r"^\| (`.*?`) \|[^|]*\|([^|]*)\|", "".join(tables), re.MULTILINE)
    defaults = {key: default for keys, default in rows for key in re.findall(r"\w+", keys)}
    for field in msgspec.structs.fields(chip_types()[part]):
        assert field.name in defaults
        if isinstance(field.default, str | int | float) and field.name != "address":
            assert str(field.default).lower() in re.findall(r"[\w.]+", defaults[field.name].lower()), field.name


def test_the_examples_work():
    scripts = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    files = re.findall(r"```toml\n(.*?)```", PAGE + (DOCS / "doctor.md").read_text(), re.DOTALL)
    assert scripts
    assert files
    for script in scripts:
        exec(script, {"ledfx": ledfx})
    for tables in map(parse_toml, files):
        assert ChipList([], [convert(each, SupplyTable) for each in tables.get("supply", [])], tables["chip"]).chips
