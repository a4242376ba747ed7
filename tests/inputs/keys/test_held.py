"""Which keys are down, from a keyboard, a script and Python."""

import threading

import numpy as np
import pytest

import ledfx
from ledfx import Item, Layer, Show
from tests.command import run_ledfx
from tests.inputs.keys.typist import DROPPED, REPORT, key, tap, until

SHOW = """
loop = true
[[item]]
[[item.layer]]
scheme = { all = "blue" }
[[item.layer]]
held = ["Ctrl", "F9"]
scheme = { "#0" = "red" }
opacity = { keyframes = [[0, 1], [0.4, 0]], ease = "step" }
"""
SHORTCUTS = Show([Item(layer=[Layer(scheme={"all": "blue"}), Layer(held="Ctrl", scheme={"C": "red"})])], loop=True)


def render(tmp_path, *flags, layout="keyboard-60"):
    """The first pixel in each tenth of a second: red, blue, or . for dark."""
    (show := tmp_path / "show.toml").write_text(SHOW)
    run_ledfx("render", show, "-l", layout, "--fps", 10, "-o", tmp_path / "out.npy", *flags)
    return "".join("rgb"[color.argmax()] if color.any() else "." for color in np.load(tmp_path / "out.npy")[:, 0])


@pytest.mark.parametrize("layout", ["keyboard-60", "matrix-8x8"])
def test_a_layer_shows_from_press_to_release_on_its_own_clock_and_not_for_a_tap(tmp_path, layout):
    presses = [f"--press={press}" for press in ("0.1:LCtrl", "0.3:KC_RCTL", "0.7:F9", "0:A")]
    releases = [f"--release={release}" for release in ("0.5:ControlRight", "1.3:f9", "1.4:A")]
    assert render(tmp_path, *presses, *releases, "--frames", 14, layout=layout) == "bbbrrbbrrrrbbb"


def test_a_held_key_is_activity(tmp_path):
    shown = render(tmp_path, "--idle", "3s", "--press", "0:W", "--release", "5:W", "--frames", 95)
    assert shown == "b" * 90 + "." * 5


def test_a_release_needs_a_press():
    done = run_ledfx("play", "solid", "-l", "keyboard-60", "--sim", "--press=2:A", "--release=1:A", status=2)
    assert "--release '1:A': the key is not down" in done.stderr


def reds(display):
    return {display.pixels.board.keys[pixel] for pixel in np.flatnonzero(display.light()[:, 0])}


def test_a_keyboard_holds_a_layer_until_the_key_is_up_or_the_cable_is_pulled(device):
    with ledfx.open("keyboard-60", sim=True, keys="Acme") as display:
        device.send(key("KEY_RIGHTCTRL", 1) + key("KEY_RIGHTCTRL", 2))
        until(lambda: display.held == {"RCtrl"})
        display.start(SHORTCUTS)  # after the key went down
        for let_go in (lambda: device.send(key("KEY_RIGHTCTRL", 0)), lambda: device.send(DROPPED + REPORT)):
            until(lambda: reds(display) == {"C"})
            let_go()
            until(lambda: not reds(display))
            device.send(key("KEY_RIGHTCTRL", 1))
        until(lambda: reds(display) == {"C"})
        device.unplug()
        until(lambda: not reds(display) and not display.held)


def test_an_effect_knows_which_keys_are_down_and_for_how_long():
    @ledfx.effect
    def probe(held):
        return ledfx.Color("red" if "Fn" in held else "blue").shade((held.age > 0.05) @ held.hit)

    with ledfx.open("keyboard-60", sim=True) as display:
        display.start(probe)
        display.press("Q")
        display.press("Fn", hold=True)  # which has no LED
        display.press(display.pixels.board.find("W")[0], hold=True)
        until(lambda: reds(display) == {"W"})
        assert display.held == {"Fn", "W"}
        display.release("w")
        until(lambda: not display.light().any())


def test_a_callback_gets_each_event_in_order_and_may_be_slow_fail_or_close(device, caplog):
    events, go_on = [], threading.Event()

    def callback(name, down):
        go_on.wait(20)
        events.append((name, down))
        if name == "Esc":
            display.close()
            events.append("closed")
        raise KeyError(name)

    with ledfx.open("keyboard-60", sim=True, keys="Acme") as display:
        display.on_key(callback)
        device.send(tap("VOLUMEUP") + key("KEY_LEFTSHIFT", 1) + key("KEY_LEFTSHIFT", 2))
        until(lambda: display.held == {"LShift"})  # while the callback still waits
        display.press("Esc")
        go_on.set()
        until(lambda: "closed" in events)
    assert events == [("VolumeUp", True), ("VolumeUp", False), ("LShift", True), ("Esc", True), "closed"]
    assert caplog.text.count("KeyError") == 1
    assert "VolumeUp" not in caplog.text


@pytest.mark.parametrize(("held", "message"), [("Ctrll", "held: unknown key"), ([], "a list of keys"), (3, "not 3")])
def test_mistakes(held, message):
    with ledfx.open("keyboard-60", sim=True) as display, pytest.raises(ledfx.InputError, match=message):
        display.play(Show([Item(effect="solid", held=held)]))
