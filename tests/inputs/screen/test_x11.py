"""The effect `screen`, on a real X server."""

import io
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest
import xcffib
from PIL import Image
from xcffib import randr, xproto

import ledfx
from ledfx.inputs.screen import capture, x11
from ledfx.model.source import LiveInputs
from tests.command import run_ledfx
from tests.desktop import session, xvfb  # noqa: F401
from tests.serving import Served, eventually

RED, GREEN, BLUE, BLACK = 0xFF0000, 0x00FF00, 0x0000FF, 0


@pytest.fixture(autouse=True)
def _no_other_desktop(session):  # noqa: F811
    pass


class Desktop:
    def __init__(self, name):
        self.name, self.connection = name, xcffib.connect(name)
        self.root = self.connection.get_setup().roots[0].root
        self.window(BLACK)

    def window(self, color, x=0, y=0, width=640, height=360):
        core, window = self.connection.core, self.connection.generate_id()
        core.CreateWindow(0, window, self.root, x, y, width, height, 0, 1, 0, xproto.CW.BackPixel, [color])
        core.MapWindowChecked(window).check()


@contextmanager
def started(monkeypatch):
    with xvfb("640x360") as name:
        monkeypatch.setenv("DISPLAY", name)
        desktop = Desktop(name)
        yield desktop
        desktop.connection.disconnect()


@pytest.fixture
def desktop(monkeypatch):
    with started(monkeypatch) as desktop:
        yield desktop


def corners(light):
    """Top left, top right, bottom left and bottom right of an 8 by 8 board."""
    return [int.from_bytes(bytes(255 * (light[n] > 0.5).astype(np.uint8))) for n in (0, 7, 56, 63)]


def test_it_shows_the_screen_follows_it_and_drops_black_bars(desktop):
    desktop.window(RED, width=320)
    desktop.window(BLUE, x=320, y=180)
    with ledfx.open("matrix-8x8", sim=True, screen=True) as display:
        display.play("screen", frames=1)
        assert corners(display.frame.reshape(-1, 3)) == [RED, BLACK, RED, BLUE]
        display.start("screen")
        desktop.window(BLACK)
        desktop.window(GREEN, y=60, height=240)
        eventually(lambda: corners(display.light() / (display.light().max() or 1)) == [GREEN] * 4)


def test_it_shows_the_primary_monitor(desktop):
    desktop.window(RED, width=320)
    desktop.window(BLUE, x=320)
    extension, name = desktop.connection(randr.key), xproto.Atom.STRING
    monitor = randr.MonitorInfo.synthetic(name, True, False, 0, 320, 0, 320, 360, 100, 100, [])
    extension.SetMonitorChecked(desktop.root, monitor).check()
    with ledfx.open("matrix-8x8", sim=True, screen=True) as display:
        display.play("screen", frames=1)
        assert corners(display.frame.reshape(-1, 3)) == [BLUE] * 4


def test_it_captures_only_while_an_effect_asks(desktop, monkeypatch):
    taken, take = [], x11.X11Capture._take
    monkeypatch.setattr(x11.X11Capture, "_take", lambda self: taken.append(1) or take(self))
    monkeypatch.setattr(capture, "LINGER_S", 0.3)
    live = LiveInputs()
    with closing(capture.ScreenCapture()) as screen:
        time.sleep(0.2)
        assert not taken
        eventually(lambda: screen.picture(live) is not None)
        eventually(lambda: screen._picture is None)  # asking for it would start the capture again
        count = len(taken)
        time.sleep(0.2)
        assert len(taken) == count


def test_the_service_waits_for_the_desktop_and_takes_up_the_next(tmp_path, monkeypatch):
    with Served(tmp_path, "screen", "--screen", layout="matrix-8x8") as served:
        assert "waits for it" in served.ask("GET", "status")["warnings"][0]["text"]
        for color in (RED, BLUE):
            with started(monkeypatch) as desktop:
                desktop.window(color)
                served.shows(lambda light, color=color: corners(light / (light.max() or 1)) == [color] * 4)
                monkeypatch.delenv("DISPLAY")  # its number may go to another test's server
            served.shows(lambda light: not light.any())


def test_a_thumbnail_does_not_show_the_screen(desktop, tmp_path):
    desktop.window(0xFF00FF)
    with Served(tmp_path, "screen", "--screen", layout="matrix-8x8") as served:
        served.shows(lambda light: light.any())
        picture = np.array(Image.open(io.BytesIO(served.request("GET", "/api/thumbnails/screen").body)).convert("RGB"))
    assert picture[0, -1, 2] > 2 * int(picture[0, -1, 0])  # the made-up sky


def test_with_a_layout_no_client_gets_a_larger_board_to_watch_the_screen_on(tmp_path):
    with Served(tmp_path, "--screen", layout="matrix-8x8") as served:
        served.ask("PUT", "board", {"layout": "matrix-32x32", "emulated": True}, status=403)
        served.ask("PUT", "board/upload/large.csv?emulated=true", b"x,y\n0,0\n1,0\n", status=403)


def test_without_the_flag_nothing_connects_and_no_request_changes_that(desktop, tmp_path, monkeypatch):
    desktop.window(RED)
    monkeypatch.setattr(xcffib, "connect", lambda *_: pytest.fail("it connected"))
    with Served(tmp_path, "solid", layout="matrix-8x8") as served:
        served.shows(lambda light: light.any())
        served.ask("POST", "play", {"source": "screen", "screen": True}, status=400)
        assert "--screen" in served.ask("POST", "play", {"source": "screen"})["notes"][0]
        served.shows(lambda light: not light.any())


def test_the_command_needs_a_desktop_and_a_render_cannot_store_it(tmp_path):
    board = "--layout", "matrix-8x8"
    assert "neither DISPLAY" in run_ledfx("play", "screen", "--screen", "--sim", *board, status=1).stderr
    assert "--screen" in run_ledfx("render", "screen", "--screen", *board, "-o", tmp_path / "a.gif", status=2).stderr
