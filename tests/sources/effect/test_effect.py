import json
from typing import Annotated, Literal

import pytest

import ledfx
from ledfx import Color, InputError, Palette, Range


@ledfx.effect
def Sample(
    t,
    tail_length: Annotated[int, Range(1, 9), "How long"] = 3,
    color: Color = Color("#ff0000"),
    palette: Palette = Palette("#000000, #ffffff"),
    way: Literal["in", "out"] = "in",
    bounce=False,
):
    """One line
    of help.

    And more.
    """


def test_the_signature_is_the_schema():
    described = json.loads(json.dumps(Sample.describe()))
    assert (described["name"], described["description"]) == ("sample", "One line of help.")
    assert list(described["params"]) == ["speed", "tail_length", "color", "palette", "way", "bounce"]
    assert described["params"]["tail_length"] == {
        "type": "int",
        "default": 3,
        "description": "How long",
        "min": 1,
        "max": 9,
    }


def test_settings_are_read_from_text():
    values = Sample.configure({"Tail-Length": "4", "color": "blue", "way": "OUT", "bounce": "yes"})
    assert [values[name] for name in ("speed", "tail_length", "color", "way", "bounce")] == [
        1,
        4,
        (0, 0, 1),
        "out",
        True,
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"colour": "red"}, "did you mean 'color'"),
        ({"tail_length": 2.5}, "a whole number from 1 to 9"),
        ({"tail_length": 10}, "a whole number from 1 to 9"),
        ({"speed": "nan"}, "a number from 0 to 20"),
        ({"way": "up"}, "known: in, out"),
        ({"palette": 3}, "a palette's name"),
    ],
)
def test_a_wrong_setting_says_what_is_allowed(given, message):
    with pytest.raises(InputError, match=message):
        Sample.configure(given)


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda time: 0, "a setting needs a default"), (lambda rng: 0, "rate_hz"), (lambda a=(): 0, "one of these types")],
)
def test_a_wrong_signature_is_explained(function, message):
    with pytest.raises(InputError, match=message):
        ledfx.effect(function)
