"""What plays and why, over time, restarts and a disk that fills."""

import asyncio
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from types import SimpleNamespace

import aiohttp
import numpy as np

from ledfx.errors import DiskError
from ledfx.service.control import saved_state
from ledfx.service.control.presence import GRACE_S
from ledfx.service.control.tracks import Opener
from ledfx.sources.opening.tunable import Tunable
from ledfx.sources.shows.timeline import Timeline
from tests.serving import Served, SkippingClock, eventually
from tests.signals import RATE_HZ, tone

SOLID = '[[item]]\neffect = "solid"\nname = "{}"\nduration = "1h"\n'


def status(served):
    return served.ask("GET", "status")


def test_power_and_notifications_do_not_wait_for_a_slow_open_and_a_pause_does(tmp_path, monkeypatch):
    opening, go_on, open_track = threading.Event(), threading.Event(), Opener.open

    def slow_open(opener, choice, *args):
        if choice.source == "fire":
            opening.set()
            go_on.wait(30)
        return open_track(opener, choice, *args)

    monkeypatch.setattr(Opener, "open", slow_open)
    with Served(tmp_path, "solid", layout="bar-6") as served, ThreadPoolExecutor() as callers:
        callers.submit(served.ask, "POST", "play", {"source": "fire"})
        assert opening.wait(30)
        pausing = callers.submit(served.ask, "PATCH", "status", {"paused": True})
        assert served.ask("PATCH", "status", {"brightness": 0.5})["source"] == "solid"
        assert served.ask("POST", "notify", {"color": "red", "duration": "1h"})["notification"]
        go_on.set()
        assert [pausing.result()[key] for key in ("source", "paused", "brightness")] == ["fire", True, 0.5]


def test_a_board_that_was_chosen_on_a_full_disk_is_saved_when_there_is_room(tmp_path, monkeypatch):
    def fail(path, content):
        raise DiskError(f"{path}: cannot write it: No space left on device")

    with Served(tmp_path, layout=None) as served:
        with monkeypatch.context() as full_disk:
            full_disk.setattr(saved_state, "_write", fail)
            served.ask("PUT", "board", {"layout": "ring-12"})
            assert status(served)["saved"] is False
        eventually(lambda: status(served)["saved"])
        assert json.loads((tmp_path / "board.json").read_text())["layout"]
    with Served(tmp_path, layout=None) as served:
        assert len(served.ask("GET", "layout")["pixels"]) == 12


def test_a_wiring_test_ends_when_its_viewer_has_left(tmp_path):
    async def test_and_leave():
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{served.url}/api/live?viewer=tab"):
            served.ask("PUT", "board/wiring", {"step": 0, "viewer": "tab"})
            served.ask("POST", "play", {"show": {"item": [{"effect": "solid"}]}, "viewer": "gone"})
            served.advance(2 * GRACE_S)
            eventually(lambda: status(served)["previewer"] is None)
            assert status(served)["notification"]["source"] == "wiring test"

    with Served(tmp_path, "solid", layout="bar-6") as served:
        asyncio.run(test_and_leave())
        eventually(lambda: served.advance(1) or status(served)["notification"] is None)
        assert served.ask("GET", "board")["wiring_step"] is None


def test_items_follow_a_clock_that_jumps_while_the_power_is_off(tmp_path):
    def items():
        found = [(item["due"], item["duration_s"]) for item in status(served)["items"]]
        assert all(due == (duration_s > 0) for due, duration_s in found)
        return found

    (show := tmp_path / "day.toml").write_text(SOLID.format("any") + SOLID.format("late") + 'hours = "20:00-23:00"')
    with Served(tmp_path, show, layout="bar-6", clock=SkippingClock(datetime(2026, 6, 1, 12))) as served:
        served.ask("PATCH", "status", {"power": False})
        assert items() == [(True, 3600), (False, 0)]
        served.clock.set(datetime(2026, 6, 1, 21))
        eventually(lambda: items() == [(True, 3600), (True, 3600)])


def test_each_start_shuffles_afresh_unless_there_is_a_seed(tmp_path):
    def order(*flags, keys=""):
        (show := tmp_path / "all.toml").write_text(f"shuffle = true\n{keys}\n" + "".join(map(SOLID.format, range(20))))
        with Served(tmp_path, show, *flags, layout="status-light") as served:
            return [item["label"] for item in status(served)["items"]]

    assert order() != order()
    assert order("--seed", 0) == order(keys="seed = 0")


def test_nothing_is_drawn_at_brightness_0_and_a_pass_is_listed_once(tmp_path, monkeypatch):
    calls = []
    for kind, name in ((Tunable, "frame"), (Timeline, "slots")):
        real = getattr(kind, name)
        monkeypatch.setattr(kind, name, lambda *args, name=name, real=real: calls.append(name) or real(*args))
    with Served(tmp_path, "fire", "--brightness", 0, layout="bar-6") as served:
        eventually(lambda: served.advance(0) or status(served)["frames"] >= 3)
        assert calls == ["frame"], "only as it was opened"
        served.ask("POST", "play", {"show": {"item": [{"effect": "solid", "duration": "1h"}]}})
        served.clock.set(datetime(2026, 6, 1, 12))
        status(served)
        calls.clear()
        assert status(served)["items"]
        assert "slots" not in calls


def test_the_service_waits_for_its_sound_input(tmp_path, monkeypatch):
    plugged, listed, callbacks = [], [], []
    sounddevice = SimpleNamespace(
        _terminate=listed.clear,
        _initialize=lambda: listed.extend(plugged),  # PortAudio sees what was there when it started
        query_devices=lambda number=None: listed if number is None else listed[number],
        default=SimpleNamespace(device=[0, -1]),
        InputStream=lambda callback, **_: callbacks.append(callback) or SimpleNamespace(start=list, close=list),
    )
    monkeypatch.setitem(sys.modules, "sounddevice", sounddevice)
    monkeypatch.setattr("ledfx.inputs.sound.device.DeviceSignal.retry_s", 0.01)
    with Served(tmp_path, "spectrum", "--sound", "default", layout="matrix-8x8") as served:
        assert "The service waits for it" in status(served)["warnings"][0]["text"]
        quiet = served.shows(lambda light: True).sum()
        plugged.append({"name": "USB Mic", "max_input_channels": 1, "default_samplerate": RATE_HZ})
        (hear,) = eventually(lambda: callbacks)
        block = tone(1000, 0.1).astype(np.float32)[:, None]
        eventually(lambda: hear(block) or served.shows(lambda light: True).sum() > quiet)
