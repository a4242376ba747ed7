from datetime import timedelta
from fractions import Fraction

import pytest

from ledfx import InputError
from ledfx.parsing.durations import exact_seconds


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (0.1, "1/10"),
        (1e-5, "1/100000"),
        (Fraction(1, 3), "1/3"),
        (timedelta(seconds=90.5), "90.5"),
        ("0", "0"),
        ("500ms", "1/2"),
        (" 2M ", "120"),
        ("1h 30m", "5400"),
        ("1m30s", "90"),
        (".5s", "1/2"),
        ("10 seconds", "10"),
        ("2 mins", "120"),
        ("30d", "2592000"),
        ("1:30", "90"),
    ],
)
def test_lengths_are_exact(written, expected):
    assert exact_seconds(written) == Fraction(expected)


@pytest.mark.parametrize(
    "written",
    [
        "",
        "s",
        "-1",
        Fraction(-1),
        "1,5s",
        "1.2.3s",
        "1h30",
        "1:75",
        "3 months",
        True,
        "nan",
        "1e999",
        "1111111111s" * 7 + "x",
    ],
)
def test_anything_else_is_refused(written):
    with pytest.raises(InputError, match="not a length of time"):
        exact_seconds(written)
