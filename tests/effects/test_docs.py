"""The page on writing an effect, and the gallery."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from docs.make_gallery import draw_missing
from ledfx import Color, Palette
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import INPUTS
from tests.command import run_ledfx

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "reference/effects.md").read_text()
EXAMPLES = {re.search(r"def (\w+)", code)[1]: code for code in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)}


def section(title):
    return PAGE.split(f"\n## {title}\n")[1].split("\n## ")[0]


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_plays_and_moves(name, tmp_path):
    (tmp_path / f"{name}.py").write_text(EXAMPLES[name])
    flags = "--layout", "keyboard-tkl", "--frames", 30, "--press", "0.1:G", "-o", tmp_path / "out.npy"
    run_ledfx("render", name, "--effects-dir", tmp_path, "--release", "1:G", *flags)
    frames = np.load(tmp_path / "out.npy").astype(int)
    assert abs(frames[-1] - frames[0]).max() > 50


def test_the_first_command_runs(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/tide.py").write_text(EXAMPLES["tide"])
    run_ledfx(*re.search(r"```sh\nledfx (.*)", PAGE)[1].split(), "--frames", 2, cwd=tmp_path)


def test_every_input_is_explained():
    assert not [name for name in INPUTS if f"`{name}`" not in section("Inputs")]


@pytest.mark.parametrize(("title", "kind"), [("Colours", Color), ("Palettes", Palette)])
def test_the_examples_of_colours_and_palettes_are_accepted(title, kind):
    examples = re.findall(r"`(.*?)`", "".join(re.findall(r"^\|.*", section(title), re.MULTILINE)))
    assert len({str(kind(example)) for example in examples}) >= 3


def test_the_gallery_shows_every_effect_in_under_5_mb():
    page, advice = (DOCS / "reference/gallery.md").read_text(), "run python -m docs.generate"
    effects = Catalog().all()
    assert {path.stem for path in DOCS.glob("gallery/*.webp")} == set(effects), advice
    assert all(f"(../gallery/{name}.webp)" in page for name in effects), advice
    assert sum(path.stat().st_size for path in DOCS.glob("gallery/*")) < 5_000_000


def test_the_gallery_is_drawn_from_the_effects(tmp_path):
    catalog = Catalog()
    draw_missing([catalog.get("scanner"), catalog.get("splash")], tmp_path)
    for name in ("scanner", "splash"):
        with Image.open(tmp_path / f"{name}.webp") as picture:
            frames = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(picture)])
        assert len(frames) > 20
        assert np.ptp(frames, axis=0).max() > 200
