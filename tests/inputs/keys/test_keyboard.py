import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import ledfx
from ledfx.cli.run import PlayFlags
from ledfx.inputs.keys.places import pressed_pixels
from ledfx.layout.loading import load_layout
from ledfx.player import idle
from tests.command import run_ledfx
from tests.inputs.keys.typist import led, tap, until

RED, WHITE, DARK = [1, 0, 0], [1, 1, 1], [0, 0, 0]


def light(display, key):
    return display.light()[display.pixels.board.find(key)[0]].round(2).tolist()


@contextmanager
def playing(display, source, **arguments):
    thread = threading.Thread(target=display.play, args=[source], kwargs=arguments)
    before = display._runtime.output.frames
    thread.start()
    try:
        until(lambda: display._runtime.output.frames > before)
        yield
    finally:
        display.stop()
        thread.join()


def layout_of(tmp_path, *pixels, output=""):
    rows = [f'{{ x = {x}, y = 0, w = "c.OUT{x + 1}", {more} }}' for x, more in enumerate(pixels)]
    chip = '[[chip]]\nname = "c"\ntype = "IS31FL3236"\nbus = 1\naddress = 0x3c'
    (tmp_path / "pad.toml").write_text(f"format = 1\npixel = [{', '.join(rows)}]\n{chip}\n[output]\n{output}")
    return tmp_path / "pad.toml"


def test_a_real_key_wakes_a_sleeping_effect(device):
    with (
        ledfx.open("keyboard-60", sim=True, keys="Acme") as display,
        playing(display, "solid_reactive_simple", params={"fade_s": 5}),
    ):
        device.send(tap("F5", "G"))  # this board has no F5
        until(lambda: display.light().any())
        assert np.flatnonzero(display.light().any(axis=1)).tolist() == display.pixels.board.find("G")


def test_keys_typed_while_nothing_plays_are_not_kept(device):
    with ledfx.open("keyboard-60", sim=True, keys="Acme") as display:
        device.send(tap("G") + led("CAPSL", 1))
        until(lambda: display.light().any())
        display.play("solid_reactive_simple", frames=1)
        assert light(display, "G") == DARK


def test_caps_lock_shows_with_the_effect_off(device):
    with (
        ledfx.open("keyboard-tkl", sim=True, keys=device.path, lock_color={"caps": "red"}) as display,
        playing(display, "solid", params={"color": "black"}),
    ):
        device.send(led("CAPSL", 1) + led("SCROLLL", 1) + led("NUML", 1))
        until(lambda: (light(display, "CapsLock"), light(display, "ScrollLock")) == (RED, WHITE))
        device.send(led("CAPSL", 0) + led("SCROLLL", 0))
        until(lambda: not display.light().any())


def test_a_lock_shows_above_a_shown_frame_without_another_show(device):
    with ledfx.open("keyboard-tkl", sim=True, keys="Acme", lock_color={"ScrollLock": None}) as display:
        display["CapsLock"] = "red"
        display.show()
        display["A"] = "red"  # drawn, but not shown
        device.send(led("SCROLLL", 1) + led("CAPSL", 1))
        until(lambda: light(display, "CapsLock") == WHITE)
        assert light(display, "A") == light(display, "ScrollLock") == DARK
        device.send(led("CAPSL", 0))
        until(lambda: light(display, "CapsLock") == RED)


def test_a_tagged_led_shows_the_lock_instead_of_its_key(device, tmp_path):
    with ledfx.open(layout_of(tmp_path, 'key = "KC_CAPS"', 'tags = ["CapsLock"]'), sim=True, keys="Acme") as display:
        device.send(led("CAPSL", 1))
        until(lambda: display.light().any())
        assert display.light().any(axis=1).tolist() == [False, True]


def test_an_indicator_lies_above_shows_and_plays_and_leaves_no_trace():
    with ledfx.open("keyboard-60", sim=True) as display:
        display.indicate("KC_ESC", "red")
        assert light(display, "Esc") == RED
        display.show()
        assert light(display, "Esc") == RED
        display.play("solid", params={"color": "#000080"}, frames=1)
        assert light(display, "Esc") == RED
        assert display["Esc"] == display["A"]
        display.indicate("Esc", None)
        assert light(display, "Esc") == light(display, "A") != DARK


def test_an_indicator_obeys_the_brightness_cap(tmp_path):
    layout = layout_of(tmp_path, 'key = "A"', output="max_brightness = 0.5")
    with ledfx.open(layout, sim=True, gamma="linear") as display:
        display.indicate("A", "white")
        assert display.light().max() == pytest.approx(0.5, abs=0.01)


def test_an_indicator_over_a_still_effect_costs_no_traffic_and_few_frames(device):
    with ledfx.open("keyboard-60", sim=True, keys="Acme", idle="1h", refresh=0) as display:
        display.indicate("Esc", "red")
        with playing(display, "solid", params={"color": "#000080"}):
            device.send(led("CAPSL", 1))
            until(lambda: light(display, "CapsLock") == WHITE)
            time.sleep(0.1)
            display.status()
            time.sleep(0.6)
            status = display.status()
    assert status.bits == 0
    assert status.frames <= 1 + status.seconds * 2


def test_the_idle_fade_is_one_alpha_and_then_sleeps():
    run = PlayFlags(layout="keyboard-60", idle=10, press=["20:A"], fps=2, duration=31)
    source = run.open("rainbow")
    alphas, sleeps = {}, {}
    for number, frame in enumerate(run.player.frames(source, run.timing)):
        alphas[number / 2] = set(frame[:, 3].tolist()) if frame.shape[1] == 4 else {1}
        sleeps[number / 2] = source.next_change(number / 2) == np.inf
    assert [alphas[t] for t in (9.5, 10, 10.5, 11, 19.5, 20, 30, 30.5)] == [{1}, {1}, {0.5}, {0}, {0}, {1}, {1}, {0.5}]
    assert [sleeps[t] for t in (10.5, 11, 19.5, 20)] == [False, True, True, False]


def test_a_still_effect_sleeps_until_the_fade():
    assert PlayFlags(layout="keyboard-60", idle=0.25).open("solid").next_change(0) == 0.25


def test_idle_darkens_a_shown_frame_but_not_its_locks_and_any_key_brings_it_back(device, monkeypatch):
    monkeypatch.setattr(idle, "FADE_S", 0.05)
    with ledfx.open("keyboard-60", sim=True, keys="Acme", idle="400ms") as display:
        display["A"] = "red"
        display.show()
        device.send(led("CAPSL", 1))
        until(lambda: (light(display, "A"), light(display, "CapsLock")) == (DARK, WHITE))
        device.send(tap("VOLUMEUP"))  # no LED lies under it
        until(lambda: light(display, "A") == RED)


def test_render_draws_indicators_and_the_fade(tmp_path):
    flags = ["--indicator", "==red", "--indicator", "digit=blue", "--idle", 1, "--fps", 1, "--frames", 3]
    run_ledfx("render", "solid", "-l", "keyboard-tkl", *flags, "-o", tmp_path / "out.npy")
    frames, find = np.load(tmp_path / "out.npy"), load_layout("keyboard-tkl").pixels.board.find
    assert frames[:, find("A")[0], 0].tolist() == [255, 255, 0]
    assert (frames[:, find("Equal")] == [255, 0, 0]).all()
    assert (frames[:, find("5")] == [0, 0, 255]).all()


def test_lock_colours_from_flags():
    run = PlayFlags(layout="keyboard-tkl", keys="Acme", lock_color=["scroll=off", "red"], settings=["color=black"])
    source = run.open("solid")
    run.runtime.keyboard.indicators.set_locks(frozenset({"CapsLock", "ScrollLock"}))
    assert source.frame(0)[run.runtime.framebuffer.find(["CapsLock", "ScrollLock"])].tolist() == [RED, DARK]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"indicator": ["Esc"]}, "such as Esc=red"),
        ({"indicator": ["Ecs=red"]}, "--indicator 'Ecs=red': unknown key or tag"),
        ({"indicator": ["Esc=rde"]}, "unknown colour"),
        ({"lock_color": ["red"]}, "needs --keys"),
        ({"lock_color": ["Shift=red"], "keys": "Acme"}, "unknown lock 'Shift'"),
        ({"keys": ""}, "names no keyboard"),
    ],
)
def test_bad_flags_are_refused_before_any_chip(flags, message):
    with pytest.raises(ledfx.InputError, match=message):
        PlayFlags(layout="keyboard-60", **flags).open("solid")


def test_a_board_without_key_names_has_a_keyboard_stretched_over_it():
    pixels = load_layout("matrix-8x8").pixels
    places = {key: pixels.position[pressed_pixels(pixels, key)].tolist() for key in ("Esc", "RCtrl", "F9")}
    assert places["Esc"] == [pixels.position.min(axis=0).tolist()]
    assert places["RCtrl"] == [pixels.position.max(axis=0).tolist()]
    assert len(places["F9"]) == 1


def test_an_iso_hash_key_answers_to_the_code_that_linux_gives_it(tmp_path):
    pixels = load_layout(layout_of(tmp_path, 'key = "KC_NUBS"', 'key = "KC_NUHS"')).pixels
    assert pressed_pixels(pixels, "Backslash") == [1]


def test_the_example_types_a_word():
    example = Path(__file__).parents[3] / "examples/keyboard.py"
    assert subprocess.check_output([sys.executable, example], text=True, timeout=60) == "5 keys are lit\n"
