"""What follows when a file changes its kind, a look is adjusted, or a file is overwritten."""

import codecs
import io
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image

from tests.serving import Served

SHOW = """[[item]]
media = "logo.png"  # ours
[[item]]
effect = "text"
params.text = "logo.png"
mask = "logo.png"
"""


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path, "solid", layout="matrix-8x8") as served:
        yield served


def paint(served, name, **scheme):
    served.ask("PUT", f"paintings/{name}", {"frames": [{"scheme": scheme}]})


def test_all_that_used_a_file_follows_it_to_another_kind(served):
    paint(served, "logo.png", all="red")
    paint(served, "logo.gif", all="blue")
    paint(served, "logo.toml", all="lime")
    (served.files / "sign.toml").write_text(SHOW)
    served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "source": "logo.png"}]})
    served.ask("PUT", "favorites/logo.png")
    served.ask("POST", "play", {"source": "logo.png"})
    for by, status in {"sign.toml": 400, "logo.png": 400, "none.gif": 404}.items():
        served.ask("POST", "files/logo.png/replace", {"by": by}, status=status)

    served.ask("POST", "files/logo.png/replace", {"by": "logo.gif"})
    assert (served.files / "sign.toml").read_text() == SHOW.replace("png", "gif").replace(
        't = "logo.gif', 't = "logo.png'
    )
    assert served.ask("GET", "status")["source"] == "logo.gif"

    served.ask("POST", "play", {"show": {"item": [{"effect": "fire"}]}})
    files = served.ask("POST", "files/logo.gif/replace", {"by": "logo.toml"})["files"]
    assert [(file["name"], file.get("missing")) for file in files] == [("logo.toml", None), ("sign.toml", None)]
    first, second = (sign := served.ask("GET", "shows/sign.toml"))["show"]["item"]
    assert (first["show"], second["mask"], "# ours" in sign["text"]) == ("logo.toml", {"show": "logo.toml"}, True)
    assert served.ask("GET", "schedules")["schedules"][0]["source"] == "logo.toml"
    assert served.ask("GET", "favorites")["favorites"] == ["logo.toml"]
    assert served.ask("POST", "play", {})["source"] == "logo.toml"


def test_overwriting_keeps_the_line_ends_and_the_byte_order_mark(served):
    path = served.files / "sign.toml"
    path.write_bytes(codecs.BOM_UTF8 + b"[[item] # broken\r\n")
    served.ask("PUT", "shows/sign.toml", {"show": {"item": [{"effect": "fire"}]}, "overwrite": True})
    assert path.read_bytes() == codecs.BOM_UTF8 + b'format = 1\r\n\r\n[[item]]\r\neffect = "fire"\r\n'


def test_an_adjusted_look_is_known_after_a_restart(tmp_path):
    with Served(tmp_path) as served:
        look = {"loop": True, "item": [{"effect": "breathe", "params": {"color": "red"}}]}
        served.ask("PUT", "shows/Red.toml", {"show": look})
        served.ask("POST", "play", {"source": "red"})
        served.ask("PATCH", "status", {"params": {"speed": "x"}}, status=400)
        assert served.ask("GET", "status")["source"] == "Red.toml"
        served.ask("PATCH", "status", {"params": {"speed": 2}})
    with Served(tmp_path) as served:
        status = served.ask("GET", "status")
        assert (status["source"], status["params"], status["look"]) == (
            "breathe",
            {"color": "red", "speed": 2},
            "Red.toml",
        )
        assert served.ask("POST", "play", {"source": "solid"})["look"] is None


def test_thumbnails_show_an_effects_settings_and_all_of_a_picture(served):
    def thumbnail(name):
        return np.array(Image.open(io.BytesIO(served.request("GET", f"/api/thumbnails/{name}").body)).convert("RGB"))

    red = quote('{"color": "red"}')
    assert (thumbnail(f"solid?params={red}").argmax(axis=2) == 0).all()
    assert thumbnail(f"solid?params={red}")[..., 2].max() < 50 < thumbnail("solid")[..., 2].min()
    served.ask("GET", "thumbnails/solid?params=[", status=400)
    paint(served, "edge.png", all="blue", **{"#0-#7": "red"})
    assert thumbnail("edge.png")[2, 48].argmax() == 0
