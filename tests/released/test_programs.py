"""Programs, effects and folders that worked with a release, and rely on more than a name."""

import sqlite3
import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import ledfx
from tests.command import run_ledfx

NEEDS_THE_MAIN_THREAD = """
import asyncio, signal, ledfx

signal.signal(signal.SIGUSR1, signal.SIG_IGN)
loop = asyncio.get_event_loop()
calls = []

@ledfx.effect(rate_hz={rate_hz})
def guarded(t):
    calls.append(t)
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    return loop.run_until_complete(asyncio.sleep(0, (1, len(calls) / 255, 0)))
"""


@pytest.mark.parametrize("rate_hz", [None, 10])
def test_an_effect_that_uses_signals_and_an_event_loop(tmp_path, rate_hz):
    (tmp_path / "guarded.py").write_text(NEEDS_THE_MAIN_THREAD.format(rate_hz=rate_hz))
    flags = "--effects-dir", tmp_path, "--layout", "ring-12", "--fps", 10, "--frames", 4, "-o", tmp_path / "out.npy"
    run_ledfx("render", "guarded", *flags)
    red, calls, _ = np.load(tmp_path / "out.npy")[:, 0].T
    assert (red.tolist(), np.diff(calls).tolist()) == ([255] * 4, [1] * 3)


def test_an_effect_that_uses_the_database_of_its_program(tmp_path, monkeypatch):
    (tmp_path / "stock.py").write_text(
        "import ledfx, shop\n@ledfx.effect\ndef stock(t): return shop.database.execute('select 0, 1, 0').fetchone()"
    )
    with closing(sqlite3.connect(":memory:")) as database:
        monkeypatch.setitem(sys.modules, "shop", SimpleNamespace(database=database))
        with ledfx.open("ring-12", sim=True, effects_dir=tmp_path) as display:
            display.play("stock", frames=2)
            assert display[0] == ledfx.Color("lime")


@pytest.mark.parametrize("name", ["0.tif", "2.tif"])
def test_a_folder_with_a_scan_that_cannot_be_read(tmp_path, name):
    (folder := tmp_path / "slides").mkdir()
    Image.new("RGB", (4, 4), "red").save(folder / "1.png")
    (folder / name).write_bytes(b"II*\0cut short")
    done = run_ledfx("render", folder, "--layout", "matrix-8x8", "--fps", 1, "-o", tmp_path / "out.npy")
    assert np.load(tmp_path / "out.npy")[:, 0].tolist().count([255, 0, 0]) == 5
    assert name in done.stderr
