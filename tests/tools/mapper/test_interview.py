"""A user who knows the board answers truthfully; what comes out must be that board."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledfx.errors import InputError
from ledfx.layout.loading import build_layout, load_layout
from ledfx.layout.writing import chip_table
from ledfx.tools.mapper.answers import Reply, parse_reply
from ledfx.tools.mapper.assembly import assemble
from ledfx.tools.mapper.interview import Interview
from ledfx.tools.mapper.keyplaces import standard_keys
from ledfx.tools.mapper.progress import Progress

KEYS = standard_keys()


class User:
    def __init__(self, layout, by_key=False):
        self.by_key, self.questions = by_key, 0
        self.wired = {
            (chip, output): (layout.pixel_tables[pixel], "rgbw"[color])
            for chip, output, pixel, color in zip(*(part.tolist() for part in layout.channels), strict=True)
        }

    def look(self, lit):
        self.sees = self.wired.get(lit)

    def ask(self, question, by_key=False):
        self.questions += 1
        if "[y/n]" in question:
            return "y"
        if not self.sees:
            return ""
        pixel, color = self.sees
        guess = re.search(r"Is it (\w)\w+ at (\S+) (\S+)\?", question)
        if guess and (guess[1], float(guess[2]), float(guess[3])) == (color, pixel.x, pixel.y):
            return "y"
        return f"{pixel.key} {color}" if self.by_key else f"{pixel.x} {pixel.y} {color}"


def mapped(layout, folder, by_key=False):
    user, board = User(layout, by_key), {"chip": [chip_table(chip) for chip in layout.chips]}
    progress = Progress(1, board, [])
    Interview(layout.chips, progress, folder / "progress", KEYS, user, user.look, lambda text: None).run()
    pixels, _ = assemble(layout.chips, progress.answers(layout.chips), KEYS)
    return build_layout(board | {"pixel": pixels}), user.questions


def wiring(layout):
    return sorted((p.x, p.y, p.r or "", p.g or "", p.b or "", p.w or "") for p in layout.pixel_tables)


def board(part, chips=None, **shape):
    address = {"3236": 0x3C, "3238": 0x34, "3296": 0x74}.get(part, 0x50)
    return build_layout({"chip": [{"name": "c", "type": part, "address": address, "count": chips}], "pixel": [shape]})


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    chip=st.sampled_from([("3236", 4, 3), ("3236", 3, 3), ("3733", 8, 8), ("3733", 7, 5), ("3736", 6, 4)]),
    order=st.sampled_from(["rgb", "grb", "w"]),
    along=st.sampled_from(["sw", "cs"]),
    serpentine=st.booleans(),
    mirror=st.booleans(),
    rotate=st.sampled_from([0, 90, 180, 270]),
)
def test_any_grid_comes_out_as_it_is_wired(tmp_path, chip, order, along, serpentine, mirror, rotate):
    part, columns, rows = chip
    rows -= (part, columns, along) == ("3733", 8, "cs")  # 60 LEDs fit that way round
    turns = {"serpentine": serpentine, "mirror": mirror, "rotate": rotate}
    truth = board(part, shape="grid", columns=columns, rows=rows, order=order, colors_along=along, **turns)
    assert wiring(mapped(truth, tmp_path)[0]) == wiring(truth)


@pytest.mark.parametrize(
    ("truth", "most"),
    [
        (board("3733", shape="grid", columns=8, rows=8, serpentine=True), 14),
        (board("3733", 4, shape="grid", columns=16, rows=16, tile=[8, 8]), 32),
        (board("3733", shape="grid", columns=16, rows=12, order="w"), 13),
        (board("3236", shape="strip", count=9, order="rgbw"), 13),
        (board("3236", shape="ring", count=12), 18),
    ],
)
def test_a_pattern_saves_most_of_the_questions(tmp_path, truth, most):
    found, questions = mapped(truth, tmp_path)
    assert wiring(found) == wiring(truth)
    assert questions <= most


def test_a_keyboard_takes_one_answer_a_key_and_gets_its_keycaps(tmp_path):
    truth = load_layout("keyboard-60")
    found, questions = mapped(truth, tmp_path, by_key=True)
    keycaps = [{p.key: (p.r, p.g, p.b) for p in layout.pixel_tables} for layout in (found, truth)]
    assert keycaps[0] == keycaps[1]
    assert questions == 64 + 4 + 2  # two LEDs in full, the y, and the last Enter
    assert next(p.width for p in found.pixel_tables if p.key == "Space") == 6.25


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("3 2 r", (None, (3, 2), "r")),
        ("3, 2, Red", (None, (3, 2), "r")),
        ("3,2 g", (None, (3, 2), "g")),
        ("1,5 -2,5 b", (None, (1.5, -2.5), "b")),
        ("KC_ESC w", ("Esc", None, "w")),
        ("left shift green", ("LShift", None, "g")),
        ("r", ("R", None, None)),
        ("b r", ("B", None, "r")),
        ("3 r", ("3", None, "r")),
        (", b", ("Comma", None, "b")),
        ("1 1.5 0.5 r", ("1", (1.5, 0.5), "r")),
    ],
)
def test_answers_are_read_as_people_type_them(text, reply):
    assert parse_reply(text) == Reply(*reply)


@pytest.mark.parametrize("text", ["3 2 purple", "1 2 3 4 r", "1" * 20 + " 2 r", "nan 2 r"])
def test_a_slip_is_no_answer(text):
    with pytest.raises(InputError):
        parse_reply(text)
