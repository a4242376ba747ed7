"""The café sign, the weather panel and the party set."""

import json
import runpy
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pexpect
import pytest

from ledfx import typeset
from ledfx.layout.loading import load_layout
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source, timeline_of
from tests.command import run_ledfx

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("moment", "labels"),
    [
        ("2027-03-01 09:00", {"open", "Breakfast"}),
        ("2027-01-04 12:00", {"open", "Lunch", "Winter"}),
        ("2027-03-06 12:00", {"open"}),
        ("2027-03-07 12:00", {"Sunday"}),
        ("2027-03-07 23:00", {"Closed for the night"}),
    ],
)
def test_the_cafe_sign_says_what_suits_the_hour(moment, labels):
    context = SourceContext(load_layout("matrix-32x32").pixels)
    context.live.wall_clock = datetime.fromisoformat(moment).timestamp
    sign, lit = open_source(EXAMPLES / "cafe.toml", context, Catalog()), set()
    for t in range(40):
        if sign.frame(t).any():
            lit.add(timeline_of(sign).at(t).label)
    assert lit == labels


def test_the_weather_panel_shows_what_it_draws(tmp_path):
    forecast = {"sky": "snow", "degrees": [-3, 0, 30, 1]}
    (path := tmp_path / "forecast.json").write_text(json.dumps(forecast))
    picture = np.asarray(runpy.run_path(str(EXAMPLES / "weather.py"))["panel"](forecast, 32, 32))
    assert picture[-1, [0, 16]].tolist() == [[0, 0, 255], [255, 0, 0]]
    said = subprocess.check_output([sys.executable, EXAMPLES / "weather.py", path], text=True, timeout=60)
    assert said == f"{picture.any(axis=2).sum()} pixels are lit\n"


def test_in_a_terminal_the_weather_panel_prints_its_leds():
    *rows, said = pexpect.run(f"{sys.executable} {EXAMPLES / 'weather.py'}", timeout=60).decode().splitlines()
    assert [row.count("[48;2;") for row in rows] == [32] * 32
    dark = "".join(rows).count("[48;2;0;0;0m")
    assert said == f"{1024 - dark} pixels are lit" != "0 pixels are lit"


def test_every_item_of_the_party_set_is_lit_and_differs_from_the_one_before(tmp_path):
    flags = "-l", "matrix-32x32", "--start", 2.05, "--fps", 1 / 18, "--frames", 5, "-o", tmp_path / "out.npy"
    assert "goes on without" not in run_ledfx("render", EXAMPLES / "party.toml", *flags).stderr
    frames = np.load(tmp_path / "out.npy").astype(int)
    assert (frames.max(axis=(1, 2)) > 100).all()
    assert (abs(np.diff(frames, axis=0)).mean(axis=(1, 2)) > 10).all()


@pytest.mark.parametrize(("width", "height", "words", "rows"), [(13, 9, ":rain:17", 6), (17, 7, ":rain:17°", 7)])
def test_a_small_weather_panel_has_whole_letters_with_nothing_over_them(width, height, words, rows):
    panel = runpy.run_path(str(EXAMPLES / "weather.py"))["panel"]
    lit = np.asarray(panel({"sky": "rain", "degrees": [17, 19, 22]}, width, height)).any(axis=2)[:rows]
    assert lit.sum() == typeset(words, rows, width).sum()
