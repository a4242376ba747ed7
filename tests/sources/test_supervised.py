"""Sources that hang or are slow, played from Python."""

import threading

import numpy as np
import pytest

import ledfx
from ledfx.sources import supervised
from ledfx.sources.effect import catalog
from ledfx.sources.effect.catalog import Catalog, StillImporting, waiting_briefly
from tests.serving import eventually

HANGS = {"spin": "while True: pass", "sleep": "time.sleep(3600)"}
EFFECT = """
import time, ledfx

@ledfx.effect
def stuck(t):
    if t >= {after_s}:
        {hang}
    return 1, 0, 0
"""


@pytest.fixture
def display(tmp_path):
    with ledfx.open("matrix-8x8", sim=True, effects_dir=tmp_path) as display:
        yield display


@pytest.fixture
def short_limit(monkeypatch):
    monkeypatch.setattr(supervised, "FRAME_LIMIT_S", 0.4)


@pytest.mark.usefixtures("short_limit")
@pytest.mark.parametrize("after_s", [0, 0.05])
@pytest.mark.parametrize("hang", HANGS)
def test_an_effect_that_never_returns_is_given_up(display, tmp_path, hang, after_s):
    (tmp_path / "stuck.py").write_text(EFFECT.format(after_s=after_s, hang=HANGS[hang]))
    with pytest.raises(ledfx.InputError, match="effect stuck was given up"):
        display.play("stuck")
    display.play("solid", params={"color": "blue"}, frames=1)
    assert (display.frame == [0, 0, 1]).all()


@pytest.mark.usefixtures("short_limit")
def test_code_that_is_given_up_stops_running(display):
    stopped = threading.Event()

    @ledfx.effect
    def spin(t):
        try:
            while True:
                pass
        finally:
            stopped.set()

    with pytest.raises(ledfx.InputError, match="given up"):
        display.start(spin).wait(15)
    assert stopped.wait(15)


def test_a_late_effect_is_named_holds_its_frame_and_may_come_back(display):
    released = threading.Event()

    @ledfx.effect
    def waiting(t):
        if t == 0:
            return 1, 0, 0
        released.wait()
        return 0, 1, 0

    playing = display.start(waiting)
    assert "effect waiting is slow" in eventually(lambda: display.status().setbacks)[0]
    assert (display.light() == [1, 0, 0]).all()
    display.brightness = 0
    eventually(lambda: not display.light().any())
    display.brightness = 1
    released.set()
    eventually(lambda: (display.light() == [0, 1, 0]).all())
    playing.stop()
    assert playing.wait(15)


@pytest.mark.usefixtures("short_limit")
def test_a_show_goes_on_without_it_and_loses_one_thread_at_most(display, tmp_path, caplog):
    (tmp_path / "stuck.py").write_text(EFFECT.format(after_s=0, hang=HANGS["sleep"]))
    show = ledfx.Show([ledfx.Item(effect="stuck", duration=0.05), ledfx.Item(effect="solid", duration=0.05)])
    before = set(threading.enumerate())
    display.play(show, duration=1.18)
    assert "effect stuck was given up" in caplog.text
    assert display.frame.any()
    assert len([thread for thread in set(threading.enumerate()) - before if thread.name == "ledfx-call"]) <= 2


def test_what_a_file_makes_on_import_is_used_on_the_same_thread(display, tmp_path):
    (tmp_path / "stored.py").write_text(
        "import sqlite3, ledfx\nbase = sqlite3.connect(':memory:')\n"
        "@ledfx.effect\ndef stored(t):\n    return base.execute('select 0, 1, 0').fetchone()"
    )
    display.play("stored", frames=2)
    assert (display.frame == [0, 1, 0]).all()


@pytest.mark.parametrize("hang", HANGS)
def test_a_file_that_hangs_on_import_is_left_out_until_it_is_mended(tmp_path, monkeypatch, hang):
    monkeypatch.setattr(catalog, "_BRIEF_S", 0.05)
    monkeypatch.setattr(catalog, "IMPORT_LIMIT_S", 1.0)
    sound = EFFECT.format(after_s=9, hang="pass")
    (tmp_path / "stuck.py").write_text(sound + HANGS[hang])
    effects = Catalog([tmp_path])
    with waiting_briefly(), pytest.raises(StillImporting, match=r"stuck\.py"):
        effects.get("stuck")
    with pytest.raises(ledfx.InputError, match=r"stuck\.py: it was given up"):
        effects.get("stuck")
    assert effects.all().keys() & {"fire", "stuck"} == {"fire"}
    (tmp_path / "stuck.py").write_text(sound)
    assert effects.get("stuck").name == "stuck"


def test_a_seek_of_30_days_leaves_steps_out(display, caplog):
    @ledfx.effect(rate_hz=30, renew_s=None)
    def endless(t):
        return np.array([t >= 30 * 86400, 0, 0])

    display.play(endless, start="30d", frames=6)
    assert (display.frame == [1, 0, 0]).all()
    assert "effect endless cannot make all its steps in time" in caplog.text
