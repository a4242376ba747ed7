import tomllib

import numpy as np
import pytest

from ledfx import Color, InputError, Item, Show
from ledfx.layout.loading import load_layout
from ledfx.model.frames import flatten
from ledfx.model.keygroups import GROUPS
from ledfx.model.pixels import Board, Pixels
from ledfx.model.source import SourceContext
from ledfx.service.library.toml_edit import rewrite, to_json

TKL = load_layout("keyboard-tkl").pixels
UNTAGGED = Pixels(Board(TKL.board.position, TKL.board.size, TKL.board.keys, [()] * len(TKL)))
SIXTY = load_layout("keyboard-60").pixels
STRIP = Pixels.at([(x, 0) for x in range(20)])


@pytest.fixture
def colors(play):
    """The keys, or else the numbers, of each colour."""

    def colors(pixels, **keys):
        found = {}
        for number, color in enumerate(flatten(play(Show([Item(**keys)]), context=SourceContext(pixels)).frame(0))):
            found.setdefault(str(Color(color)), set()).add(pixels.board.keys[number] or number)
        return found

    return colors


@pytest.mark.parametrize("order", [list, reversed])
def test_the_narrowest_name_wins_in_any_order(colors, order):
    scheme = {"all": "#000080", "F1-F4": "lime", "kc_f2": "white", "W A, Page Up,S": "red", "ARROW": "yellow"}
    found = colors(UNTAGGED, scheme=dict(order(scheme.items())))
    assert len(found.pop("#000080")) == 87 - 12
    assert found == {
        "#00ff00": {"F1", "F3", "F4"},
        "#ffffff": {"F2"},
        "#ff0000": {"W", "A", "S", "PageUp"},
        "#ffff00": {"Up", "Down", "Left", "Right"},
    }


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("1-0", "1 2 3 4 5 6 7 8 9 0"),
        ("0-2", "0 1 2"),
        ("x \u2013 z", "X Y Z"),
        ("F11-F24", "F11 F12"),
        ("-", "Minus"),
        (",", "Comma"),
        ("Left Shift", "LShift"),
        ("E N D", "E N D"),
        ("Left Right", "Left Right"),
        ("#1 3", "F1 3"),
    ],
)
def test_names(colors, name, keys):
    assert colors(TKL, scheme={name: "red"})["#ff0000"] == set(keys.split())


def test_groups_follow_from_key_names_as_the_bundled_layouts_tag_them():
    for tag in {tag for tags in TKL.board.tags for tag in tags}:
        assert UNTAGGED.board.find(tag) == TKL.board.find(tag)
    assert len({key for keys in GROUPS.values() for key in keys}) == sum(map(len, GROUPS.values()))
    own = Board(STRIP.position[:2], np.zeros((2, 2)), ["Up", "W"], [[], ["Arrow"]])
    assert own.find("arrow") == [1]


def test_pixels_without_keys_go_by_number(colors):
    found = colors(STRIP, scheme={"0-9": "red", "#10-#12": "lime", "3": "none", 19: "blue"})
    assert (found["#ff0000"], found["#00ff00"], found["#0000ff"]) == ({*range(10)} - {3}, {10, 11, 12}, {19})


def test_a_marked_scheme_moves_to_a_smaller_keyboard(colors):
    scheme = {"F1-F12": "red", "arrow": "red", "Pause underglow Esc": "red"}
    for name in scheme:
        with pytest.raises(InputError, match=r"item 1: scheme: .*skip_missing"):
            colors(SIXTY, scheme={name: "red"})
    layers = [{"scheme": scheme}, {"effect": "paint", "zone": "arrow"}, {"effect": "paint", "zone": ["Home", "Q"]}]
    found = colors(SIXTY, layer=layers, skip_missing=True)
    assert (found["#ff0000"], found["#ffffff"]) == ({"Esc"}, {"Q"})


def test_a_digit_that_a_keyboard_lacks_is_not_a_pixel(colors, context):
    assert list(colors(context.pixels, scheme={"1": "red"}, skip_missing=True)) == ["#000000"]
    with pytest.raises(InputError, match="'#1'"):
        colors(context.pixels, scheme={"1": "red"})


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ({"Escc": "red"}, "did you mean 'Esc'"),
        ({"Esc": "rde"}, "'Esc': unknown colour"),
        ({"F12-F1": "red"}, "a range runs upward"),
        ({"": "red"}, "unknown key"),
        ("red", "expected a table"),
        ({"A " * 300_001: "red"}, "limit"),
    ],
)
def test_mistakes(colors, scheme, message):
    with pytest.raises(InputError, match=message):
        colors(TKL, scheme=scheme)


def test_an_editor_keeps_a_schemes_names_as_they_are():
    text = '[[item]]\n[item.scheme]\nF1-F12 = "red"  # top row\n"-" = "blue"\nEsc = "white"\n'
    show = to_json(text)
    show["item"][0]["scheme"] |= {"Esc": "lime", "#3": "teal"}
    saved = rewrite(text, show)
    assert "# top row" in saved
    assert tomllib.loads(saved)["item"][0]["scheme"] == {"F1-F12": "red", "-": "blue", "Esc": "lime", "#3": "teal"}
