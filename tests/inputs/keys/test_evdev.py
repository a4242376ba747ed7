import fcntl
import os
import sys
from types import SimpleNamespace

import pytest
from evdev import ecodes

from ledfx import HardwareError, InputError
from ledfx.inputs.keys.codes import key_labels
from ledfx.inputs.keys.evdev import KeyReader
from ledfx.layout.loading import load_layout
from tests.inputs.keys.typist import DROPPED, REPORT, event, key, led, tap, until


@pytest.fixture
def state(monkeypatch):
    """What the kernel answers to EVIOCGKEY and EVIOCGLED. Any other request, such as a grab, fails the test."""
    state = SimpleNamespace(keys=set(), leds=set())

    def ioctl(descriptor, request, buffer):
        codes = {0x80604518: state.keys, 0x80604519: state.leds}[request]
        assert fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY
        return sum(1 << code for code in codes).to_bytes(len(buffer), "little")

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    return state


def test_presses_arrive_without_repeats_releases_or_buttons_and_are_not_logged(device, caplog):
    caplog.set_level(0)
    pressed = []
    with KeyReader(str(device.path), pressed.append):
        device.send(key("KEY_ESC", 1) + key("KEY_ESC", 2) * 3 + key("KEY_ESC", 0) + key("BTN_LEFT", 1) + tap("KP7"))
        until(lambda: "Numpad7" in pressed)
    assert pressed == ["Esc", "Numpad7"]
    assert not caplog.records


def test_no_press_of_a_long_burst_is_lost_even_if_events_come_in_pieces(device):
    pressed, data = [], tap(*"QWERTY" * 200)
    with KeyReader(str(device.path), pressed.append):
        for start in range(0, len(data), 1001):
            device.send(data[start : start + 1001])
        until(lambda: len(pressed) >= 1200)
    assert pressed == list("QWERTY" * 200)


def test_a_name_takes_every_part_of_that_keyboard_and_no_other(new_device):
    boot, rollover = new_device("Acme PS/2 Board"), new_device("Acme PS/2 Board Keyboard")
    other, lamp = new_device("Other"), new_device("Acme PS/2 Board Lamp", capabilities="20001")
    pressed = []
    with KeyReader("acme ps/2", pressed.append):
        for device, name in ((other, "X"), (lamp, "Y"), (boot, "A"), (rollover, "B")):
            device.send(tap(name))
        until(lambda: {"A", "B"} <= set(pressed))
    assert sorted(pressed) == ["A", "B"]


def test_a_keyboard_may_come_late_leave_and_return_under_another_number(new_device, caplog):
    new_device("Other")
    pressed, locks = [], []
    with KeyReader("Acme", pressed.append, locks.append):
        assert "waiting for the keyboard 'Acme' (plugged in now: 'Other')" in caplog.text
        first = new_device()
        first.send(tap("A") + led("CAPSL", 1))
        until(lambda: locks)
        first.unplug()
        until(lambda: len(locks) == 2)
        new_device().send(tap("B"))
        until(lambda: len(pressed) == 2)
    assert (pressed, locks) == (["A", "B"], [{"CapsLock"}, set()])
    assert caplog.text.count("is gone") == 1


def test_locks_are_known_from_the_start(device, state):
    state.leds, locks = {ecodes.LED_NUML, ecodes.LED_KANA}, []
    with KeyReader("Acme", print, locks.append):
        assert locks == [{"NumLock"}]
        device.send(led("SCROLLL", 1) + led("NUML", 0))
        until(lambda: locks[-1] == {"ScrollLock"})


def test_after_an_overflow_the_state_is_asked_for(device, state):
    pressed, locks = [], []
    with KeyReader("Acme", pressed.append, locks.append):
        state.keys, state.leds = {ecodes.KEY_A, ecodes.KEY_B}, {ecodes.LED_CAPSL}
        device.send(key("KEY_A", 1) + DROPPED + event(ecodes.EV_KEY, ecodes.KEY_X, 1) + REPORT + tap("C"))
        until(lambda: "C" in pressed and locks)
    assert (pressed, locks) == (["A", "B", "C"], [{"CapsLock"}])


def test_a_keyboard_that_may_not_be_read_says_what_to_do(device, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(HardwareError, match=r"no permission to read .*event0; run `sudo usermod -aG input"):
        KeyReader("Acme", print)


def test_one_plugged_in_later_warns_once_and_works_when_allowed(new_device, monkeypatch, caplog):
    pressed = []
    with KeyReader("Acme", pressed.append):
        with monkeypatch.context() as forbidden:
            tries = []
            forbidden.setattr(os, "access", lambda *_: tries.append(1))
            new_device().send(tap("A"))
            until(lambda: len(tries) > 4)
        until(lambda: pressed)
    assert caplog.text.count("no permission") == 1


def test_what_is_no_keyboard_is_refused(tmp_path):
    (tmp_path / "notes").write_text("hello")
    for wrong in (tmp_path / "notes", tmp_path, os.devnull, " "):
        with pytest.raises(InputError, match="keyboard; give part of its name"):
            KeyReader(str(wrong), print)


def test_the_base_install_names_the_usual_keys_as_the_extra_does(monkeypatch):
    every = key_labels()
    monkeypatch.setitem(sys.modules, "evdev", None)
    usual = key_labels()
    assert usual.items() <= every.items()
    assert {*load_layout("keyboard-tkl").pixels.board.keys} - {*usual.values()} <= {"Fn"}
