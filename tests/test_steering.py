"""Pause, seek, next and notifications, from Python."""

import numpy as np
import pytest

import ledfx
from tests.serving import eventually

RED, GREEN, BLUE = (1, 0, 0), (0, 1, 0), (0, 0, 1)
SHOW = ledfx.Show([ledfx.Item(effect="solid", params={"color": color}, duration="1h") for color in ("red", "lime")])


@pytest.fixture
def display():
    with ledfx.open("bar-6", sim=True, gamma="linear") as opened:
        yield opened


def shows(display, color):
    eventually(lambda: np.allclose(display.light(), color, atol=0.01))


def test_a_show_is_paused_stepped_and_sought_to_its_end(display):
    playing = display.start(SHOW)
    playing.pause()
    playing.next()
    shows(display, GREEN)
    assert playing.position_s == 3600
    display.next()
    shows(display, RED)
    display.previous()
    shows(display, GREEN)
    playing.seek("3h")
    assert not playing.wait(0.1), "while it is paused it does not end"
    playing.seek(0)
    shows(display, RED)
    display.seek("1:59:59.9")
    display.resume()
    assert playing.wait(20)
    assert display[0] == GREEN
    display.pause()


def test_a_paused_effect_keeps_its_time_and_shows_new_settings(display):
    @ledfx.effect
    def stopwatch(t, blue: float = 0.0):
        return t == 50, 0, blue

    playing = display.start(stopwatch)
    playing.pause()
    playing.seek(50)
    shows(display, RED)
    playing.set(blue=1)
    shows(display, (1, 0, 1))
    playing.resume()
    shows(display, BLUE)
    with pytest.raises(ledfx.InputError, match="stopwatch is not a show"):
        playing.next()


def test_a_notification_covers_what_is_shown_and_what_plays_and_stays_out_of_the_framebuffer(display):
    display.notify(color="red", duration="1h", name="alarm", priority=1)
    shows(display, RED)
    display.notify(color=(0, 255, 0), duration="1h")
    display.play("solid", params={"color": "blue"}, frames=2)
    shows(display, RED)
    assert display[0] == BLUE
    display.dismiss("alarm")
    shows(display, GREEN)
    display.notify(color="red", duration=0.05)
    shows(display, BLUE)


def test_a_text_that_is_cut_off_is_warned_of_and_a_bad_request_raises(display, caplog):
    display.notify("Someone is at the front door", loops=1)
    assert not caplog.text
    display.notify("Someone is at the front door")
    assert "cut off after 5 s" in caplog.text
    with pytest.raises(ledfx.InputError, match="needs a text"):
        display.notify()
