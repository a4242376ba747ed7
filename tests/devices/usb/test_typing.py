"""A lit keyboard's own keys are followed without its name being typed."""

import os
import sys
import threading

import pytest

import ledfx
from ledfx.cli.run import PlayFlags
from ledfx.inputs.keys import devices
from tests.inputs.keys.typist import Device, led, tap
from tests.keyboards import KeychronTwin, LampArrayTwin, drawn, until

ESC, CAPS_LOCK = 0, 28


@pytest.fixture
def desk(hub, tmp_path, monkeypatch):
    """A lit keyboard, its event device, and another keyboard's. Only the base install is there."""
    monkeypatch.setitem(sys.modules, "evdev", None)
    for number, product in enumerate(("0340", "0999")):
        told = {"name": "Keychron", "capabilities/ev": "120013", "id/vendor": "3434", "id/product": product}
        for name, text in told.items():
            file = devices.SYSFS / f"event{number}/device/{name}"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{text}\n")
    own, other = (Device(tmp_path / f"event{number}").plug() for number in range(2))
    yield hub.plug(KeychronTwin(drawn())).twin, own, other
    own.unplug()
    other.unplug()


def test_an_effect_that_reacts_to_typing_follows_the_lit_keyboard(desk):
    twin, own, _ = desk
    with ledfx.open("usb") as display:
        display.start("splash")
        until(lambda: own.send(tap("ESC")) or any(twin.light()[ESC]))


def test_no_key_is_read_while_nothing_has_a_use_for_it_and_none_of_another_keyboard(desk):
    _, own, other = desk
    keys = []
    with ledfx.open("usb") as display:
        own.send(tap("A"))
        display.play("rainbow", frames=5)
        other.send(tap("B"))
        display.on_key(lambda key, down: keys.append(key))
        own.send(tap("C"))
        until(lambda: len(keys) >= 4)
    assert keys == ["A", "A", "C", "C"]  # unlike an event device, a pipe keeps what came before it was opened


def test_only_a_lamp_array_with_no_letters_of_its_own_follows_the_built_in_keyboard(hub, tmp_path):
    def add_input(number, bus, ids, keys):
        told = {"name": "K", "capabilities/ev": "3", "capabilities/key": keys, "id/bustype": bus}
        for name, text in (told | dict(zip(("id/vendor", "id/product"), ids.split(":"), strict=True))).items():
            file = devices.SYSFS / f"event{number}/device/{name}"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{text}\n")
        os.mkfifo(tmp_path / f"event{number}")

    def followed(ids):
        return [path.name for path in devices.usable(f"usb:{ids}")]

    add_input(0, "0011", "0001:0001", "402000000 fffffffffffffffe")
    add_input(1, "0019", "0000:0001", "10000000000000 0")  # the power button
    add_input(2, "0003", "046d:c31c", "fffffffffffffffe")
    hub.plug(KeychronTwin(drawn()))
    assert followed("1209:0060") == followed("3434:0340") == []
    hub.plug(LampArrayTwin(drawn()))
    assert followed("1209:0060") == ["event0"]
    add_input(3, "0003", "1209:0060", "fffffffffffffffe")
    assert followed("1209:0060") == ["event3"]


def test_keys_usb_shows_the_locks_too(desk):
    twin, own, _ = desk
    with ledfx.open("usb", keys="usb", lock_color="red"):
        own.send(led("CAPSL", 1))
        until(lambda: twin.light()[CAPS_LOCK] == (1, 0, 0))


def test_keys_that_cannot_be_read_are_explained_and_the_light_goes_on(desk, monkeypatch, caplog):
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    with ledfx.open("usb") as display:
        display.play("splash", frames=3)
    (warning,) = (record.getMessage() for record in caplog.records if record.levelname == "WARNING")
    assert "its typing cannot be followed: no permission" in warning
    assert 'SUBSYSTEM=="input", ATTRS{id/vendor}=="3434", ATTRS{id/product}=="0340"' in warning
    with pytest.raises(ledfx.HardwareError, match="no permission"):
        ledfx.open("usb", keys="usb")


def test_the_terminal_stands_in_for_keys_that_cannot_be_read(desk, monkeypatch):
    twin, (ours, theirs) = desk[0], os.openpty()
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    monkeypatch.setattr("ledfx.cli.run.ignore_signals", lambda: None)
    with os.fdopen(ours, "wb", buffering=0) as typed, os.fdopen(theirs) as stdin:
        monkeypatch.setattr(sys, "stdin", stdin)
        run = PlayFlags(layout="usb")
        source = run.open("solid_reactive_simple")
        with run.lit() as runtime, runtime.listen(run.terminal):
            threading.Thread(target=runtime.play, args=(run.player, source, run.timing), daemon=True).start()
            typed.write(b"1")
            until(lambda: any(twin.light()[1]))
            assert sum(map(any, twin.light())) == 1
