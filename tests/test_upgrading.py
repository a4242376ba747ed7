"""Each way back in docs/upgrading.md works."""

import json
import re
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

import ledfx
from tests.command import call_ledfx
from tests.serving import Served, eventually


def test_a_layout_without_mono_shows_colours_at_full(tmp_path):
    lines = (Path(__file__).parents[1] / "layouts/matrix-16x12.toml").read_text().splitlines()
    (tmp_path / "copy.toml").write_text("\n".join(line for line in lines if "mono" not in line))
    with ledfx.open(tmp_path / "copy.toml", sim=True) as display:
        display[0] = "red"
        display.show()
        assert display.light()[0, 0] == 1


def test_an_indicator_does_not_end_what_plays():
    with ledfx.open("ring-12", sim=True) as display:
        playing = display.start("solid", params={"color": "black"})
        display.indicate(0, "red")
        eventually(lambda: display.light()[0, 0])
        assert not playing.wait(0)


def test_a_frame_of_floats_runs_to_one():
    with ledfx.open("ring-12", sim=True) as display:
        display.frame = np.ones((12, 3), np.uint8).astype(float)
        assert (display.frame == 1).all()


def test_a_backslash_keeps_an_icons_name():
    assert ledfx.typeset(r"\:sun:", 7).shape[1] > 2 * ledfx.typeset(":sun:", 7).shape[1]


def test_a_second_service_draws_thumbnails_of_the_old_size(tmp_path):
    (layout,) = re.findall(r"```toml\n(.*?)```", (Path(__file__).parents[1] / "docs/upgrading.md").read_text(), re.S)
    (tmp_path / "thumbs.toml").write_text(layout)
    with Served(tmp_path / "thumbs", layout=tmp_path / "thumbs.toml") as served:
        body = served.request("GET", "/api/thumbnails/fire").body
    assert Image.open(BytesIO(body)).size == (24, 12)


def test_a_seed_keeps_the_shuffled_order(tmp_path):
    def order(folder):
        with Served(tmp_path / folder, tmp_path / "show.toml", "--seed", 0, layout="bar-6") as served:
            return [served.ctl("next") and served.ask("GET", "status")["item"] for _ in range(6)]

    items = "".join(f'[[item]]\neffect = "solid"\nname = "{n}"\nduration = "1h"\n' for n in range(12))
    (tmp_path / "show.toml").write_text(f"shuffle = true\n{items}")
    first = order("first")
    assert first == order("second")
    assert len(set(map(str, first))) == 6


def test_hours_with_both_suffixes_begin_in_the_morning(tmp_path):
    (tmp_path / "show.toml").write_text('loop = true\n[[item]]\neffect = "solid"\nhours = "1am-5pm"')
    flags = "--at", "2027-03-01 02:00", "--frames", 1, "-o", tmp_path / "out.npy"
    call_ledfx("render", tmp_path / "show.toml", "-l", "bar-6", *flags)
    assert np.load(tmp_path / "out.npy").any()


def test_a_position_file_without_its_side_is_a_plain_sheet(tmp_path):
    (tmp_path / "map.csv").write_text("Ref,PosX,PosY,Face\nD1,0,0,top\nC1,1,5,top")
    call_ledfx("layout", "import", tmp_path / "map.csv", "--chip", "IS31FL3236", "-o", tmp_path / "map.toml")
    pixels = json.loads(call_ledfx("layout", "show", tmp_path / "map.toml", "--json"))["pixel"]
    assert (pixels[1]["x"], pixels[1]["y"]) == (1, 5)
