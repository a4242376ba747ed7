import tomllib

from hypothesis import given
from hypothesis import strategies as st

from ledfx.parsing.toml_text import Hex, toml_pairs, toml_value

SCALARS = st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=6)


@given(st.text(), VALUES)
def test_any_value_is_read_back_from_one_printable_line(key, value):
    (line,) = toml_pairs({key: value})
    assert tomllib.loads(line) == {key: value}
    assert line.isprintable()


def test_values_are_written_as_a_person_would():
    table = {"address": Hex(60), "hz": 400_000, "x": 2.0, "text": "Grüße\n", "my key": [True, {}]}
    assert toml_value(table) == r'{ address = 0x3C, hz = 400_000, x = 2, text = "Grüße\n", "my key" = [true, {}] }'
