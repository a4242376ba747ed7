"""Paintings as shows and pictures, and the names of pixels."""

import random
import tomllib

import numpy as np
import pytest
from PIL import Image

from ledfx.devices.layouts import find_layout
from ledfx.service.library.key_names import colors_of_scheme, names_of, scheme_for
from ledfx.service.library.painted_pictures import PaintedFrame, encode_picture, read_picture
from ledfx.sources.shows.zones import zone_members
from tests.serving import Served

RED, BLUE = "#ff0000", "#0000ff"
BY_HAND = """# For games
loop = true

[[item]]
skip_missing = true

[item.scheme]
all = "navy"  # the ground
F1-F12 = "orange"
"W A S D" = "red"
Esc = "white"
"""


def pixels_of(layout):
    return find_layout(layout).pixels


def random_colors(chance, count, start=None):
    colors = list(start or [None] * count)
    for _ in range(chance.randrange(1, 12)):
        first, color = chance.randrange(count), chance.choice([None, RED, BLUE, f"#{chance.getrandbits(24):06x}"])
        for pixel in range(first, min(count, first + chance.choice([1, 1, 5, count]))):
            colors[pixel] = color
    return colors


@pytest.mark.parametrize("layout", ["keyboard-tkl", "matrix-8x8", "adafruit-led-glasses", "status-light"])
def test_a_scheme_and_a_zone_mean_what_was_painted_through_many_edits(layout):
    pixels, chance = pixels_of(layout), random.Random(layout)
    scheme = {"all": "navy", "letter": "teal", "W A S D": "red", "#2-#4": "none", "#3": "gold"}
    for _ in range(40):
        colors = random_colors(chance, len(pixels), colors_of_scheme(scheme, pixels))
        scheme = scheme_for(colors, pixels, scheme)
        assert colors_of_scheme(scheme, pixels) == colors
        if members := [pixel for pixel, color in enumerate(colors) if color == RED]:
            assert zone_members(names_of(members, pixels.board), pixels, pixels.board).tolist() == members


@pytest.mark.parametrize(
    ("layout", "suffix", "count"), [("matrix-16x12", ".png", 1), ("matrix-16x12", ".gif", 6), ("bar-6", ".gif", 1)]
)
def test_a_picture_opens_as_it_was_painted(tmp_path, layout, suffix, count):
    pixels, chance, path = pixels_of(layout), random.Random(count), tmp_path / f"painted{suffix}"
    frames = [PaintedFrame(random_colors(chance, len(pixels)), n / 100 if count > 1 else None) for n in range(1, 7)]
    frames[3] = frames[2]
    path.write_bytes(encode_picture(frames[:count], pixels, suffix))
    assert read_picture(path, pixels) == (frames[:count], True)
    with Image.open(path) as image:
        image.seek(count - 1)
        seen = np.asarray(image.convert("RGBA"))[pixels.row, pixels.column]
    assert [f"#{one[:3].tobytes().hex()}" if one[3] else None for one in seen] == frames[count - 1].colors


@pytest.fixture(scope="module")
def keyboard(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("keyboard"), "solid") as served:
        yield served


@pytest.fixture(scope="module")
def matrix(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("matrix"), "solid", layout="matrix-32x32") as served:
        yield served


def save(served, name, *schemes, status=200, **more):
    frames = [{"scheme": scheme, "duration_s": 0.5} for scheme in schemes]
    return served.ask("PUT", f"paintings/{name}", {"frames": frames, **more}, status)


def test_pixels_are_named_as_a_person_would(keyboard):
    found = keyboard.ask("POST", "lookup", {"zone": ["#0", "1-0", "w", "Caps Lock", "F5"]})
    assert found["names"] == ["digit", "Esc", "W", "CapsLock"]
    assert keyboard.ask("POST", "lookup", {"held": "Ctrl"})["names"] == ["LCtrl", "RCtrl"]
    assert keyboard.ask("POST", "lookup", {"zone": {"x": 0}})["names"] == ["all"]
    assert "one of zone, held and scheme" in keyboard.ask("POST", "lookup", {}, 400)["error"]


def test_saving_a_scheme_that_was_written_by_hand_changes_only_what_was_painted(keyboard):
    path = keyboard.files / "games.toml"
    path.write_text(BY_HAND)
    opened = keyboard.ask("GET", "paintings/games.toml")
    scheme = {f"#{pixel}": color for pixel, color in enumerate(opened["frames"][0]["colors"])}
    assert save(keyboard, "games.toml", scheme, revision=opened["revision"])["revision"] == opened["revision"]
    save(keyboard, "games.toml", scheme | {"Esc": BLUE, "Q": RED}, revision=opened["revision"])
    assert path.read_text() == BY_HAND.replace('"white"', f'"{BLUE}"') + f'Q = "{RED}"\n'
    assert "has changed" in save(keyboard, "games.toml", scheme, revision=opened["revision"], status=409)["error"]


def test_frames_on_a_keyboard_are_a_show_that_is_clear_where_nothing_is_painted(keyboard):
    revision = save(keyboard, "blink.toml", {"Esc": RED}, {})["revision"]
    items = tomllib.loads((keyboard.files / "blink.toml").read_text())["item"]
    assert [(item["scheme"], item["duration"]) for item in items] == [({"Esc": RED}, 0.5), ({"all": "none"}, 0.5)]
    save(keyboard, "blink.toml", {"Esc": RED}, revision=revision)
    assert keyboard.ask("GET", "shows/blink.toml")["show"]["item"][0].keys() == {"id", "skip_missing", "scheme"}
    layers = [{"effect": "solid", "params": {"color": "blue"}}, {"show": "blink.toml"}]
    keyboard.ask("POST", "play", {"show": {"item": [{"layer": layers}]}})
    keyboard.shows(lambda light: light[0, 0] and not light[0, 2] and light[1:, 2].all() and not light[1:, 0].any())


def test_what_is_no_painting_is_refused_and_left_alone(keyboard):
    (keyboard.files / "fire.toml").write_text('[[item]]\neffect = "fire"\n')
    save(keyboard, "red.toml", {"all": RED})
    marks = {file["name"]: file.get("painting") for file in keyboard.ask("GET", "files")["files"]}
    assert (marks["red.toml"], marks["fire.toml"]) == (True, None)
    assert "open it as a playlist" in keyboard.ask("GET", "paintings/fire.toml", status=400)["error"]
    save(keyboard, "fire.toml", {"all": RED}, status=409)
    save(keyboard, "fire.toml", {"all": RED}, revision=keyboard.ask("GET", "shows/fire.toml")["revision"], status=409)
    assert "fire" in (keyboard.files / "fire.toml").read_text()
    assert "no matrix" in save(keyboard, "keys.png", {"all": RED}, status=400)["error"]
    assert "frame 2" in save(keyboard, "bad.toml", {}, {"all": "rad"}, status=400)["error"]
    save(keyboard, "long.toml", *[{}] * 65, status=400)
    save(keyboard, "..%2Fout.toml", {}, status=400)


def test_a_photograph_can_be_painted_over_but_is_not_replaced_unasked(matrix):
    path = matrix.files / "photo.png"
    Image.new("RGB", (64, 64), "blue").save(path)
    opened = matrix.ask("GET", "paintings/photo.png")
    assert (opened["frames"][0]["colors"], opened["is_exact"]) == ([BLUE] * 1024, False)
    assert "more detail" in save(matrix, "photo.png", {"all": RED}, revision=opened["revision"], status=409)["error"]
    save(matrix, "photo.png", {"all": RED}, overwrite=True)
    assert matrix.ask("GET", "paintings/photo.png")["is_exact"]


def test_a_picture_that_cannot_hold_the_painting_says_what_can(matrix):
    assert "save it as a .gif" in save(matrix, "two.png", {}, {}, status=400)["error"]
    many = {f"#{n}": f"#{n:06x}" for n in range(256)}
    assert "256 colours" in save(matrix, "many.gif", many, status=400)["error"]
    assert ".toml, .png or .gif" in save(matrix, "lossy.jpg", {}, status=400)["error"]
