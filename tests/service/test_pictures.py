import io
import unicodedata
from pathlib import Path
from urllib.parse import quote

import pytest
from PIL import Image

from tests.serving import Served

RED, BLUE = (255, 0, 0), (0, 0, 255)
HEIC = Path(__file__).parents[1] / "sources" / "media" / "turned.heic"


def halves(kind):
    image = Image.new("RGB", (32, 16), "red")
    image.paste("blue", (16, 0, 32, 16))
    image.save(file := io.BytesIO(), kind)
    return file.getvalue()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("served") / "folder") as served:
        yield served


def test_a_crop_outlives_a_restart(tmp_path):
    with Served(tmp_path) as served:
        served.ask("PUT", "files/flag.png", halves("PNG"))
        served.ask("POST", "play", {"source": "flag.png", "fit": "stretch", "crop": [16, 0, 16, 16]})
        served.shows(BLUE)
    with Served(tmp_path) as served:
        served.shows(BLUE)


def test_photographs_of_each_kind_are_taken_and_play(served):
    files = {"a.jfif": halves("JPEG"), "a.avif": halves("AVIF"), "a.TIF": halves("TIFF"), "a.ppm": halves("PPM")}
    for name, content in (files | {"IMG_1.HEIC": HEIC.read_bytes()}).items():
        served.ask("PUT", f"files/{name}", content)
        served.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
        served.shows(BLUE)
        served.ask("POST", "play", {"source": name, "fit": "stretch", "crop": "0,0,8,8", "contrast": 2})
        served.shows(RED)


def test_bad_keys_are_named(served):
    assert "zoom = 0" in served.ask("POST", "play", {"source": "fire", "zoom": 0}, status=400)["error"]
    assert "zoom needs a source" in served.ask("POST", "play", {"zoom": 2}, status=400)["error"]


def test_a_name_is_one_file_however_its_accents_are_spelt(served):
    composed, decomposed = (unicodedata.normalize(form, "café.png") for form in ("NFC", "NFD"))
    served.ask("PUT", f"files/{quote(decomposed)}", halves("PNG"))
    served.ask("PUT", f"files/{quote(composed)}", halves("PNG"), status=409)
    for name in (composed, decomposed):
        assert served.ask("POST", "play", {"source": name})["kind"] == "media"
    served.ask("DELETE", f"files/{quote(decomposed)}")
    served.ask("GET", f"files/{quote(composed)}", status=404)


def test_the_keys_pass_a_save_and_a_load(served):
    served.ask("PUT", "files/walk.png", halves("PNG"))
    walk = {"keyframes": [[0, [0, 0]], ["1h", [0.5, 0]]], "ease": "step"}
    keys = {
        "sheet": {"width": 16, "height": 16, "first": 2},
        "crop": [0, 0, 8, 8],
        "offset": walk,
        "auto_levels": False,
    }
    item = {"media": "walk.png", "fit": "stretch", "focus": "top left", **keys}
    served.ask("PUT", "shows/walk.toml", {"show": {"item": [item]}})
    assert served.ask("GET", "shows/walk.toml")["show"]["item"][0].items() >= item.items()
    served.ask("POST", "play", {"source": "walk.toml"})
    served.shows(BLUE)


def test_ctl_takes_the_flags_and_a_macs_spelling_twice(served, tmp_path):
    (path := tmp_path / unicodedata.normalize("NFD", "drapé.png")).write_bytes(halves("PNG"))
    for x, color in ((0, RED), (16, BLUE)):
        served.ctl("play", path, "--fit", "stretch", "--crop", f"{x},0,16,16")
        served.shows(color)
