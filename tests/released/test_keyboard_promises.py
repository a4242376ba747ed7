"""What a released manual promised about keyboards and the service, and today's takes for granted."""

from datetime import datetime

import numpy as np
import pytest

import ledfx
from tests.keyboards import Hub, VialTwin, drawn
from tests.serving import Served, SkippingClock, eventually


def test_a_usb_keyboard_is_named_in_any_case_and_its_light_is_scaled_to_its_cap(tmp_path, monkeypatch):
    twin = VialTwin(drawn())
    twin.most_value = 150
    Hub(tmp_path, monkeypatch.setattr).plug(twin, name="Desk Board")
    greys = np.linspace(0, 1, 63)[:, None].repeat(3, axis=1)
    with ledfx.open("usb:dESK") as display:
        display.frame = greys
        display.show()
        light = np.array(twin.light())
    assert light / light.max() == pytest.approx(greys**2.2, abs=0.02)
    assert twin.violations == []


def test_a_tap_calls_back_twice_and_a_held_key_once():
    events = []
    with ledfx.open("keyboard-60", sim=True) as display:
        display.on_key(lambda *event: events.append(event))
        display.press("A")
        display.press("B", hold=True)
        display.press("B", hold=True)
        display.release("B")
        eventually(lambda: ("B", False) in events)
    assert events == [("A", True), ("A", False), ("B", True), ("B", False)]


def test_an_indicator_over_a_still_picture_sends_nothing_more():
    with ledfx.open("keyboard-60", sim=True, refresh=0) as display:
        display.indicate("Esc", "red")
        display.show()
        display.status()
        display.show()
        assert display.status().bits == 0


def test_a_hotkey_is_checked_at_the_start_and_one_that_fails_later_only_warns(tmp_path, caplog):
    with pytest.raises(ledfx.InputError):
        Served(tmp_path, "--hotkey", "F1=no-such-command")
    with Served(tmp_path, "--hotkey", "F1=play gone.gif", "--hotkey", "F2=off") as served:
        served.ctl("press", "F1")
        served.ctl("press", "F2")
        eventually(lambda: not served.ask("GET", "status")["power"])
    assert "gone.gif" in caplog.text


def test_ctl_steps_round_a_list_switches_on_and_keeps_the_brightness_in_range(tmp_path):
    def after(*args):
        served.ctl(*args)
        return served.ask("GET", "status")

    with Served(tmp_path, layout="bar-6") as served:
        assert after("previous", "fire", "solid")["source"] == "solid"
        assert after("next", "fire", "solid")["source"] == "fire"
        assert [after(*args)["brightness"] for args in (["brighter"], ["dimmer", 0.7], ["dimmer", 0.7])][::2] == [1, 0]
        served.ctl("off")
        assert after("play", "rainbow")["power"]


def test_a_second_service_in_a_folder_warns_and_saves_nothing(tmp_path):
    with Served(tmp_path, layout="bar-6") as first:
        first.ctl("play", "fire")
        with Served(tmp_path, layout="bar-6") as second:
            second.ctl("play", "solid")
            assert second.stop()
    with Served(tmp_path, layout="bar-6") as served:
        assert served.ask("GET", "status")["source"] == "fire"


def test_an_old_date_at_boot_repeats_no_rule_and_a_long_step_back_applies_the_rules(tmp_path):
    def brightness():
        return served.ask("GET", "status")["brightness"]

    with Served(tmp_path, layout="bar-6", clock=SkippingClock(datetime(2027, 3, 1, 21))) as served:
        rules = [{"at": "07:00", "brightness": 0.8}, {"at": "20:00", "brightness": 0.2}]
        served.ask("PUT", "schedules", {"schedules": rules})
        served.ctl("brightness", 0.5)
        served.clock.set(datetime(2027, 3, 1, 12))
        eventually(lambda: brightness() == 0.8)
        served.ctl("brightness", 0.5)
    with Served(tmp_path, layout="bar-6", clock=SkippingClock(datetime(2020, 1, 1, 21))) as served:
        assert brightness() == 0.5
