"""Nothing that a source does stops the service."""

import os
import signal
import socket
import subprocess
import threading
from contextlib import suppress
from datetime import datetime, timedelta
from http.client import HTTPException

import pytest

from ledfx.sources.opening.tunable import Tunable
from tests.serving import Served, ServedProcess, eventually

EFFECTS = """
import time, ledfx

@ledfx.effect
def later(t):
    if t > 0.2:
        time.sleep(3600)
    return 1, 0, 0

@ledfx.effect
def at_once(t):
    time.sleep(3600)

@ledfx.effect
def heavy(t):
    time.sleep(0.1)
    return 1, 0, 0

@ledfx.effect
def cancelled(t):
    import asyncio
    raise asyncio.CancelledError

@ledfx.effect
def fine(t):
    return 0, 1, 0
"""


@pytest.fixture
def serve(tmp_path, monkeypatch):
    monkeypatch.setattr("ledfx.sources.supervised._LATE_S", 0.3)  # hanging is judged by the real clock
    monkeypatch.setattr("ledfx.service.thumbnails.workers._NICENESS", 0)  # or other tests starve the workers
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/hangs.py").write_text(EFFECTS)
    return lambda *args, kind=Served, **options: kind(
        tmp_path / "state", "--effects-dir", tmp_path / "mine", *args, layout="matrix-8x8", **options
    )


def named(service, text):
    return eventually(lambda: any(text in one for one in service.ask("GET", "status")["setbacks"]))


def test_all_else_works_while_an_effect_hangs_and_a_restart_does_not_pick_it(serve):
    with serve() as service:
        service.ask("POST", "play", {"source": "later"})
        named(service, "effect later")
        service.ask("PATCH", "status", {"power": False})
        service.shows((0, 0, 0))
        soon = (now := datetime.now()) + timedelta(minutes=10)
        service.ask("PUT", "schedules", {"schedules": [{"at": f"{soon:%H:%M}", "power": True}]})
        service.clock.set(now + timedelta(minutes=11))
        service.shows((255, 0, 0))
        service.ask("POST", "notify", {"color": "blue", "duration": "1h"})
        service.shows((0, 0, 255))
    with serve(kind=ServedProcess) as service:
        assert service.ask("GET", "status")["source"] == "rainbow"
        service.ask("POST", "play", {"source": "fine"})
        assert service.ask("POST", "play", {"source": "at_once"})["setbacks"]
        service.kill()
    with serve() as service:
        assert service.ask("GET", "status")["source"] == "fine"


def test_a_restart_does_not_pick_a_hanging_effect_that_is_zoomed_and_toned(serve):
    with serve() as service:
        service.ask("POST", "play", {"source": "later", "zoom": 2, "contrast": 1.5})
        named(service, "effect later")
    with serve() as service:
        assert service.ask("GET", "status")["source"] == "rainbow"


def test_a_hanging_thumbnail_or_import_holds_up_no_other(serve, tmp_path):
    def ask_in_vain():
        with suppress(OSError, HTTPException):
            service.request("GET", "/api/thumbnails/at_once")

    (tmp_path / "mine/never.py").write_text("import time\ndef never(): pass\ntime.sleep(3600)")
    with serve() as service:
        assert "never.py is still being imported" in service.ask("POST", "play", {"source": "never"}, 503)["error"]
        service.ask("GET", "catalog")
        (hanging := threading.Thread(target=ask_in_vain)).start()
        assert service.request("GET", "/api/thumbnails/fine").status == 200
        assert service.request("GET", "/api/thumbnails/solid").status == 200
        assert hanging.is_alive()


def test_a_show_of_many_slow_layers_is_named_gives_way_to_a_notification_and_leaves_no_setback(serve):
    with serve() as service:
        service.ask("POST", "play", {"show": {"item": [{"layer": [{"effect": "heavy"}] * 6}]}})
        named(service, "the show is slow")
        service.shows((255, 0, 0))
        service.ask("POST", "notify", {"color": "blue", "duration": "1h"})
        service.shows((0, 0, 255))
        named(service, "the show is slow")
        setbacks = service.ask("POST", "play", {"source": "fine"})["setbacks"]
        assert not any("the show is slow" in text for text in setbacks)


def test_an_effect_that_raises_no_ordinary_exception_is_refused_like_any_other(serve):
    with serve() as service:
        for route in ("play", "notify"):
            assert "CancelledError" in service.ask("POST", route, {"source": "cancelled"}, 400)["error"]
            service.ask("POST", route, {"source": "fine"})


@pytest.fixture
def stall(monkeypatch):
    """Once it is set, the next frame of `solid` does not come until the test is over."""
    stalling, over, frame = threading.Event(), threading.Event(), Tunable.frame

    def stalling_frame(source, t):
        if stalling.is_set() and source.effect.name == "solid":
            stalling.clear()
            with source._playing:
                over.wait()
        return frame(source, t)

    monkeypatch.setattr(Tunable, "frame", stalling_frame)
    yield stalling
    over.set()


def test_the_first_slow_frame_of_our_own_source_is_named_and_leaves_all_else_working(serve, stall):
    with serve("solid", "--set", "color=red") as service:
        service.shows((255, 0, 0))
        stall.set()
        named(service, "solid is slow")
        service.ask("PATCH", "status", {"power": False})
        service.shows((0, 0, 0))
        service.ask("PATCH", "status", {"power": True})
        service.shows((255, 0, 0))
        service.ask("PATCH", "status", {"brightness": 0})
        service.shows((0, 0, 0))
        service.ask("PATCH", "status", {"brightness": 1})
        service.ask("POST", "notify", {"color": "blue", "duration": "1h"})
        service.shows((0, 0, 255))
        service.ask("DELETE", "notify")
        assert "stuck" in service.ask("PATCH", "status", {"params": {"color": "white"}}, 400)["error"]
        service.ask("POST", "play", {"source": "fine"})
        service.shows((0, 255, 0))


def test_a_pipe_that_stalls_does_not_disable_the_power_switch(serve):
    reading, writing = os.pipe()
    os.write(writing, b"\xff" * 192)
    with serve("-", kind=ServedProcess, stdin=reading) as service:
        named(service, "standard input")
        service.shows((255, 255, 255))
        service.ask("PATCH", "status", {"power": False})
        service.shows((0, 0, 0))
    os.close(reading)
    os.close(writing)


def test_systemd_hears_ready_alive_and_stopping(serve, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "s"))
        systemd.settimeout(15)
        with serve(
            kind=ServedProcess, env=os.environ | {"NOTIFY_SOCKET": str(tmp_path / "s"), "WATCHDOG_USEC": "800000"}
        ):
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        while (message := systemd.recv(99)) == b"WATCHDOG=1":
            pass
        assert message == b"STOPPING=1"


def test_an_effect_that_the_watchdog_had_to_end_is_not_picked_again(serve):
    service = serve(kind=ServedProcess, prefix=["prlimit", "--core=0"], stderr=subprocess.DEVNULL)
    service.ask("POST", "play", {"source": "later"})
    named(service, "effect later")
    service.process.send_signal(signal.SIGABRT)
    service.process.communicate()
    with serve(kind=ServedProcess) as service:
        assert service.ask("GET", "status")["source"] == "rainbow"
