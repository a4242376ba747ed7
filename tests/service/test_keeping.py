"""Looks and palettes by name, thumbnails on the board, and going on without a deleted file."""

import io
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image

from tests.command import call_ledfx
from tests.serving import Served, eventually

RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
LOOK = {"loop": True, "item": [{"effect": "solid", "params": {"color": "lime"}}]}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("keeping"), layout="ring-12") as served:
        yield served


@pytest.fixture
def served(service):
    service.ask("POST", "play", {"source": "solid", "params": {"color": "white"}})
    service.ask("PUT", "schedules", {"schedules": []})
    for path in service.files.iterdir():
        path.unlink()
    return service


def thumbnail(served, name):
    response = served.request("GET", f"/api/thumbnails/{quote(name)}")
    assert response.status == 200, response.body
    return np.array(Image.open(io.BytesIO(response.body)).convert("RGB"))


def only(color):
    return lambda light: ((light > 0) == (np.array(color) > 0)).all()


def test_a_look_plays_by_its_name_and_an_effect_of_that_name_wins(served):
    for name in ("Go Green", "fire"):
        served.ask("PUT", f"shows/{quote(name)}.toml", {"show": LOOK})
    assert served.ask("GET", "files")["files"][1]["look"] == LOOK["item"][0]
    served.ctl("play", "go green")
    served.shows(only(GREEN))
    assert served.ask("GET", "status")["source"] == "Go Green.toml"
    assert served.ask("POST", "next", {"sources": ["rainbow", "go green", "fire"]})["kind"] == "effect"
    assert served.ask("GET", "status")["source"] == "fire"
    served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "source": "go green"}]})
    assert len(served.ask("GET", "files/Go%20Green.toml/users")["schedules"]) == 1


def test_a_palette_file_is_named_as_ours_are_and_its_edits_show(served):
    served.ask("PUT", "files/Mine.palette", b"\xef\xbb\xbfRed\r\n#ff0000 100%\r\n")
    assert "unknown" in served.ask("PUT", "files/Bad.palette", b"rde", status=400)["error"]
    assert set(served.ask("GET", "files")["files"][0]["colors"]) == {"#ff0000"}
    served.ctl("play", "plasma", "--set", "palette=Mine")
    served.shows(only(RED))
    assert served.ask("PATCH", "status", {"params": {"speed": 2}})["params"] == {"palette": "Mine", "speed": 2}
    served.ask("PUT", "files/Mine.palette?replace=true", b"blue")
    served.shows(only(BLUE))
    for palette, words in {"lavva": "did you mean 'lava'", "../x.palette": "outside", "No.palette": "no such"}.items():
        assert words in served.ask("PATCH", "status", {"params": {"palette": palette}}, status=400)["error"]

    served.ask("PATCH", "status", {"params": {"palette": "Mine.palette"}})
    served.ask("DELETE", "files/Mine.palette")
    status = served.ask("GET", "status")
    assert (status["source"], status["notes"]) == ("plasma", ["Mine.palette is missing, so this plays without it."])


def test_a_show_beside_its_palette_renders_without_the_service(tmp_path):
    (tmp_path / "Mine.palette").write_text("blue, blue")
    (tmp_path / "a.toml").write_text('[[item]]\neffect = "plasma"\nparams.palette = "Mine.palette"\nduration = 0.1')
    call_ledfx("render", tmp_path / "a.toml", "--layout", "matrix-8x8", "-o", tmp_path / "a.png")
    red, green, blue = np.array(Image.open(tmp_path / "a.png").convert("RGB")).mean(axis=(0, 1))
    assert blue > 2 * max(red, green)


def test_a_show_goes_on_without_a_deleted_picture_also_after_a_restart(tmp_path):
    items = [{"media": "red.png", "duration": 999}, {"effect": "solid", "params": {"color": "blue"}}]
    with Served(tmp_path, layout="ring-12") as served:
        Image.new("RGB", (8, 8), RED).save(served.files / "red.png")
        served.ask("PUT", "shows/inner.toml", {"show": {"loop": True, "item": items}})
        served.ask("PUT", "shows/outer.toml", {"show": {"item": [{"show": "inner.toml"}]}})
        served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "source": "outer.toml"}]})
        served.ask("POST", "play", {"source": "inner.toml"})
        served.shows(only(RED))
        users = served.ask("GET", "files/red.png/users")
        assert (users["shows"], len(users["schedules"]), users["playing"]) == (["inner.toml", "outer.toml"], 1, True)
        served.ask("PUT", "favorites/fire")
        served.ask("PUT", "favorites/nothing", status=404)
        served.ask("DELETE", "files/red.png")
        served.shows(only(BLUE))
        served.ask("PUT", "shows/new.toml", {"show": {"item": items}}, status=400)
    with Served(tmp_path, layout="ring-12") as served:
        served.shows(only(BLUE))
        status = served.ask("GET", "status")
        assert status["notes"] == ["red.png is missing, so this plays without it."]
        assert [item["index"] for item in status["items"]] == [1]
        assert served.ask("GET", "favorites") == {"favorites": ["fire"]}
        Image.new("RGB", (8, 8), RED).save(served.files / "red.png")
        served.shows(only(RED))
        eventually(lambda: not served.ask("GET", "status")["notes"])
        served.ask("POST", "play", {"source": "red.png"})
        served.ask("DELETE", "files/red.png")
        assert served.ask("GET", "status")["source"] == "rainbow"


def test_notes_tell_of_no_sound_and_of_letters_that_no_font_has(served):
    assert "--sound" in served.ask("POST", "play", {"source": "spectrum"})["notes"][0]
    for followed, notes in (("bass", 1), ("cpu", 0)):
        show = {"item": [{"effect": "fire", "opacity": {"follow": followed}}]}
        assert len(served.ask("POST", "play", {"show": show})["notes"]) == notes
    assert served.ask("POST", "play", {"source": "text", "params": {"text": "Grüße :heart:\nhi"}})["notes"] == []
    assert "\U0010fffd" in served.ask("PATCH", "status", {"params": {"text": "a\U0010fffd"}})["notes"][0]


def test_every_way_to_write_a_colour_is_given_as_hex(served):
    def stops(value):
        return [tuple(stop.values()) for stop in served.ask("POST", "colors", {"value": value})["stops"]]

    assert stops("hsv(120, 100%, 100%), navy 30%, red") == [("#00ff00", 0), ("#000080", 0.3), ("#ff0000", 1)]
    assert stops([255, 0, 0])[0][0] == "#ff0000"
    assert stops("2700K")[0][0].startswith("#ffa")
    served.ask("POST", "colors", {"value": {}}, status=400)


def test_thumbnails_have_the_shape_and_the_colours_of_the_board(served, tmp_path):
    served.ask("PUT", "shows/green.toml", {"show": LOOK})
    ring = thumbnail(served, "green.toml")
    middle = len(ring) // 2
    assert (tuple(ring[middle, middle]), tuple(ring[1, middle])) == ((0, 0, 0), GREEN)
    assert np.ptp(thumbnail(served, "rainbow"), axis=2).max() > 200

    (tmp_path / "thumbnails").symlink_to(served.folder / "thumbnails")  # what was drawn for another board is no use
    with Served(tmp_path, layout="matrix-16x12") as single_colour:
        grey = thumbnail(single_colour, "rainbow")
        assert (grey.shape, np.ptp(grey, axis=2).max()) == ((12, 16, 3), 0)


@pytest.mark.parametrize("name", ["photo.tiff", "photo.ppm"])
def test_a_file_that_is_replaced_by_one_of_the_same_size_gets_a_new_thumbnail(served, name):
    seen = []
    for color in (RED, BLUE):
        Image.new("RGB", (30, 20), color).save(served.files / name)
        assert thumbnail(served, name)[30, 48].tolist() == pytest.approx(color, abs=8)
        seen += served.ask("GET", "files")["files"]
    assert seen[0]["bytes"] == seen[1]["bytes"]
    assert seen[0]["revision"] != seen[1]["revision"]
    tag = served.request("GET", f"/api/thumbnails/{name}").headers["ETag"]
    assert served.request("GET", f"/api/thumbnails/{name}", headers={"If-None-Match": tag}).status == 304
