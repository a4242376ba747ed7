"""Linux's LED class: a folder in the place of sysfs, and twins where the kernel's behaviour matters."""

import errno
import os
import shutil
from unittest.mock import Mock

import numpy as np
import pytest

import ledfx
from ledfx.devices.layouts import ask_device, find_layout
from ledfx.devices.leds import sysfs
from ledfx.devices.leds.device import LedClassSession
from ledfx.devices.leds.emulator import EmulatedLed
from ledfx.layout.schema import LedClassTable
from ledfx.model import worker
from ledfx.model.color.mono import strongest
from ledfx.tools.setup.inventory import take_inventory
from tests.command import call_ledfx
from tests.keyboards import until


@pytest.fixture
def add(tmp_path, monkeypatch):
    monkeypatch.setattr(sysfs, "SYSFS", tmp_path / "leds")
    monkeypatch.setattr(worker, "RETRY_S", 0.01)
    sysfs.SYSFS.mkdir()

    def add(name, device="platform", driver="gpio", **attributes):
        (led := tmp_path / "new").mkdir()
        for attribute, value in ({"brightness": 1, "max_brightness": 255, "trigger": "[none] a"} | attributes).items():
            (led / attribute).write_text(f"{value}\n")
        if not (tmp_path / device).exists():
            (tmp_path / device).mkdir()
            (tmp_path / device / "driver").symlink_to(driver)
        (led / "device").symlink_to(tmp_path / device)
        return led.rename(sysfs.SYSFS / name)

    return add


def read(led, attribute="brightness"):
    return (led / attribute).read_text().strip()


def test_backlights_and_chips_are_offered_and_status_lights_are_not(add):
    add("input3::capslock", "input3")
    add("tpacpi::kbd_backlight")
    for name in ("red:a10", "green:a10", "blue:a10", "red:a2"):
        add(name, "1-003c", "is31fl32xx")
    offered = [(one.layouts, one.leds) for one in take_inventory(ask_buses=False).devices if one.kind == "leds"]
    assert offered == [(["leds:1-003c"], 4), (["leds:tpacpi::kbd_backlight"], 1)]
    assert ask_device("leds:1-003c").table["leds"][0]["names"] == [["red:a10", "green:a10", "blue:a10"], "red:a2"]
    assert find_layout("leds:CAPS").pixels.mono


def test_every_kind_of_led_is_lit_and_handed_back(add):
    trio = [add(f"x:{color}:a") for color in ("red", "green", "blue")]
    multi = add(
        "x:rgb:z", brightness=7, max_brightness=100, multi_index="green red blue white", multi_intensity="1 2 3 4"
    )
    backlight, other = add("x:y", max_brightness=3), add("mmc0")
    with ledfx.open("leds:x:", gamma="linear") as display:
        display.fill((255, 51, 0))
        display.show()
        assert [read(led) for led in (*trio, backlight, other)] == ["255", "51", "0", "2", "1"]
        assert (read(multi, "multi_intensity"), read(multi)) == ("20 100 0 0", "100")
        assert display.light()[:2] == pytest.approx(np.array([[1, 0.2, 0]] * 2))
        with pytest.raises(ledfx.HardwareError, match="another ledfx is lighting x:y"):
            ledfx.open("leds:x:y")
    assert [read(led) for led in (*trio, backlight, multi)] == ["1", "1", "1", "1", "7"]
    assert read(multi, "multi_intensity") == "1 2 3 4"


def test_intensities_have_their_own_range_where_the_kernel_tells_it(add):
    colors = {"multi_index": "red green blue", "multi_intensity": "1 2 3", "multi_max_intensity": "50 50 100"}
    led = add("rgb:kbd_backlight", max_brightness=4, **colors)
    with ledfx.open("leds:kbd", gamma="linear") as display:
        display.fill((255, 51, 51))
        display.show()
        assert (read(led, "multi_intensity"), read(led)) == ("50 10 20", "4")
        assert display.light()[0] == pytest.approx([1, 0.2, 0.2])


def test_off_leaves_a_colour_for_the_backlight_key_to_bring_back(add):
    led = add("rgb:kbd_backlight", multi_index="red green blue", multi_intensity="1 2 3")
    call_ledfx("off", "--layout", "leds:kbd")
    assert (read(led, "multi_intensity"), read(led)) == ("1 2 3", "0")


def test_it_is_handed_back_after_a_write_has_failed(add, monkeypatch):
    monkeypatch.setattr(worker, "RETRY_S", 1000)
    led = add("kbd_backlight")
    with ledfx.open("leds:kbd") as display, monkeypatch.context() as patch:
        patch.setattr(sysfs._SysfsLed, "write", Mock(side_effect=OSError(errno.EIO, "Input/output error")))
        display.fill("white")
        display.show()
        assert display.status().lost_devices
    assert read(led) == "1"


def test_it_heals_after_the_backlight_key_and_after_a_replug(add):
    led = add("kbd_backlight")
    with ledfx.open("leds:kbd", refresh=0.01) as display:
        display.fill("white")
        display.show()
        with (led / "brightness").open("r+") as file:
            file.write("000")
        until(lambda: read(led) == "255")
        shutil.rmtree(led.rename(led.parent.parent / "gone"))
        until(lambda: display.status().lost_devices)
        add("kbd_backlight")
        until(lambda: read(led) == "255")


def test_a_trigger_is_suspended_and_only_changes_are_written():
    twins = [EmulatedLed(trigger="heartbeat"), EmulatedLed()]
    session = LedClassSession(LedClassTable(name="a", names=("a", "b")), lambda: twins, strongest)
    session.connect()
    session.show(np.ones((2, 3), np.float32))
    assert [(twin.trigger, twin.brightness) for twin in twins] == [("none", 255)] * 2
    bits = session.bits
    session.check()
    session.show(np.array([[1, 1, 1], [0, 0, 0]], np.float32))
    assert session.bits - bits == 8
    session.hand_back()
    assert [twin.trigger for twin in twins] == ["heartbeat", "none"]


def test_the_twins_play_with_no_led(add):
    with ledfx.open({"leds": [{"names": ["a", ["r", "g", "b"]]}], "pixel": [{"x": 0}, {"x": 1}]}, sim=True) as display:
        display.fill("cyan")
        display.show()
        assert display.light().tolist() == [[0, 1, 1]] * 2


def test_what_cannot_be_used_is_named_with_its_cure(add, monkeypatch):
    with pytest.raises(ledfx.HardwareError, match="there is no LED"):
        find_layout("leds:kbd")
    add("asus::kbd_backlight")
    for name in ("leds", "leds:nope"):
        with pytest.raises(ledfx.InputError, match="there is asus::kbd_backlight"):
            find_layout(name)
    with pytest.raises(ledfx.InputError, match="names"):
        find_layout({"leds": [{"names": ["../backlight/screen"]}], "pixel": [{"x": 0}]})
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(ledfx.HardwareError, match=r'(?s)no permission.*KERNEL=="asus::kbd_backlight"'):
        ledfx.open("leds:kbd")
