"""A key's name means the same pixel on the command line, in Python and in the service."""

import numpy as np
import pytest

import ledfx
from tests.command import run_ledfx
from tests.serving import Served, eventually

MARK = """
import ledfx

@ledfx.effect
def mark(presses):
    "The pixels under every recent press."
    return ledfx.Color("white").shade(presses.hit.any(axis=0))
"""


@pytest.mark.parametrize(("key", "pixel"), [("40", 40), ("B", 43), ("KeyQ", 17), ("Q", 17)])
def test_a_press_lands_on_one_pixel_by_every_way_in(tmp_path, key, pixel):
    (effect := tmp_path / "mark.py").write_text(MARK)
    run_ledfx("render", effect, "-l", "matrix-8x8", "--press", f"0:{key}", "--frames", 1, "-o", tmp_path / "out.npy")
    assert np.flatnonzero(np.load(tmp_path / "out.npy")[0, :, 0]).tolist() == [pixel]

    with ledfx.open("matrix-8x8", sim=True) as display:
        display.start(effect)
        display.press(key)
        eventually(lambda: np.flatnonzero(display.light()[:, 0]).tolist() == [pixel])

    with Served(tmp_path, effect, layout="matrix-8x8") as served:
        served.ask("POST", "press", {"key": key})
        assert np.flatnonzero(served.shows(np.any)[:, 0]).tolist() == [pixel]
