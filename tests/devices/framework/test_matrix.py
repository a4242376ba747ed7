"""The Framework Laptop 16's matrix modules, as twins behind pseudo-terminals."""

import os
import shutil
import threading
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledfx
from ledfx.devices.framework import port
from ledfx.devices.framework.device import MatrixSession
from ledfx.devices.framework.emulator import EmulatedMatrix
from ledfx.devices.layouts import find_layout
from ledfx.model import worker
from ledfx.model.color.mono import strongest
from ledfx.tools.mapper.walk import views
from ledfx.tools.setup.inventory import take_inventory
from tests.keyboards import until


class Module(EmulatedMatrix):
    """It reads 64 bytes at a time, as the firmware does."""

    def __init__(self, root, number, usb_port, product="0020"):
        super().__init__()
        self.ours, self.theirs = os.openpty()
        usb, self.entry, self.node = root / usb_port, root / f"tty/ttyACM{number}", root / f"ttyACM{number}"
        (usb / "interface").mkdir(parents=True, exist_ok=True)
        (usb / "idVendor").write_text("32ac\n")
        (usb / "idProduct").write_text(f"{product}\n")
        self.entry.mkdir(parents=True)
        (self.entry / "device").symlink_to(usb / "interface")
        self.node.symlink_to(os.ttyname(self.theirs))
        self.packets = 0
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        with suppress(OSError):
            while (packet := os.read(self.ours, 64)) != b"unplug":
                self.write(packet)
                self.packets += 1
                os.write(self.ours, self.read(32))
        os.close(self.ours)

    def unplug(self):
        if self.node.is_symlink():
            shutil.rmtree(self.entry)
            self.node.unlink()
            until(lambda: os.write(self.theirs, b"unplug") and not self.thread.join(0.1) and not self.thread.is_alive())
            os.close(self.theirs)


@pytest.fixture
def plug(tmp_path, monkeypatch):
    monkeypatch.setattr(port, "SYSFS", tmp_path / "tty")
    monkeypatch.setattr(port, "NODES", tmp_path)
    monkeypatch.setattr(worker, "RETRY_S", 0.01)
    modules = []
    yield lambda *args: modules.append(Module(tmp_path, *args)) or modules[-1]
    for module in modules:
        module.unplug()
        assert module.violations == []


def show(display, levels):
    display.image(np.repeat(np.asarray(levels, np.uint8)[..., None], 3, axis=2))
    display.show()


def test_two_modules_show_one_picture_and_get_their_settings_back(plug):
    right, left, other = plug(0, "1-3.3"), plug(1, "1-4.2"), plug(2, "1-2", "0021")
    left.brightness, left.animate = 80, 1
    found = [(one.layouts, one.leds) for one in take_inventory(ask_buses=False).devices if one.kind == "framework"]
    assert found == [(["framework"], 612), ([f"framework:{left.node}"], 306), ([f"framework:{right.node}"], 306)]
    assert left.packets == 0
    picture = np.arange(34 * 18).reshape(34, 18) % 256  # with every byte that a terminal would change
    with ledfx.open("framework", gamma="linear") as display:
        show(display, picture)
        until(lambda: np.array_equal(np.hstack([left.levels, right.levels]), picture))
        assert not left.animate
        with pytest.raises(ledfx.HardwareError, match="another program is lighting it"):
            ledfx.open(f"framework:{right.node}")
    until(lambda: (left.brightness, left.animate, right.brightness) == (80, 1, 51))
    assert (left.levels.any(), other.packets) == (False, 0)


def test_it_heals_after_a_replug_and_after_another_program(plug):
    first, picture = plug(0, "1-4.2"), np.arange(306).reshape(34, 9) // 2
    with ledfx.open("framework", gamma="linear", refresh=0.01) as display:
        show(display, picture)
        first.unplug()
        until(lambda: display.status().lost_devices)
        second = plug(3, "1-3.2")
        until(lambda: np.array_equal(second.levels, picture))
        second.brightness = 9
        until(lambda: np.array_equal(second.levels, picture))


def test_what_cannot_be_used_is_named_with_its_cure(plug, monkeypatch):
    with pytest.raises(ledfx.HardwareError, match="no LED matrix module"):
        find_layout("framework")
    module = plug(0, "1-4.2")
    with pytest.raises(ledfx.InputError, match=r"'/dev/null' is no LED matrix module; there is .*ttyACM0"):
        find_layout("framework:/dev/null")
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda *_: False)
        with pytest.raises(ledfx.HardwareError, match=r'(?s)no permission.*ATTRS\{idProduct\}=="0020"'):
            ledfx.open("framework")
    monkeypatch.setattr(port, "TIMEOUT_S", 0.01)
    module.read = lambda size: b""
    with pytest.raises(ledfx.HardwareError, match=r"does not answer.*firmware"):
        ledfx.open("framework")


def test_the_wiring_test_asks_for_no_colour(plug):
    plug(0, "1-4.2")
    first, second, *_ = views(find_layout("framework"))
    assert first.expected == "Every white or single-colour LED is lit: 306 LEDs"
    assert second.expected.startswith("Row 1 of 34")


def test_the_twin_plays_with_no_module_and_effects_know_that_it_is_white():
    grid = {"shape": "grid", "columns": 9, "rows": 34}
    table = {"output": {"mono": "balanced"}, "framework": [{}], "pixel": [grid]}
    with ledfx.open(table, sim=True) as display:
        display.play("rainbow", frames=1)
        assert np.ptp(display.light()) > 0.7
    with pytest.raises(ledfx.InputError, match="index 314, but its last is 305"):
        find_layout(table | {"pixel": [grid | {"rows": 35}]})


class Watched(EmulatedMatrix):
    def __init__(self):
        super().__init__()
        self.seen = []

    def write(self, packet):
        super().write(packet)
        self.seen.append(self.levels)


def session_on(twin):
    session = MatrixSession(lambda: twin, strongest)
    session.connect()

    def show(levels):
        twin.seen.clear()
        session.show(np.repeat(levels.reshape(-1, 1), 3, axis=1) / np.float32(255))
        return len(twin.seen)

    return show


@given(st.lists(st.tuples(st.integers(0, 255), st.booleans(), st.integers(0, 2)), max_size=8))
def test_every_picture_is_exact_with_no_flash_on_the_way(pictures):
    show = session_on(twin := Watched())
    for peak, one_level, seed in pictures:
        rng, before = np.random.default_rng(seed), twin.levels
        levels = peak * rng.integers(0, 2, (34, 9)) if one_level else rng.integers(0, peak + 1, (34, 9))
        show(levels)
        assert np.array_equal(twin.levels, levels)
        assert all((seen <= np.maximum(before, levels)).all() for seen in twin.seen)
        assert twin.brightness >= 5


def test_a_frame_takes_the_fewest_commands():
    show, text = session_on(Watched()), np.eye(34, 9, dtype=int)
    show(200 * text)
    assert [show(200 * text), show(200 * text[::-1]), show(90 * text[::-1])] == [0, 1, 1]
    assert show(text * np.array([0, 10, 20, 0, 0, 0, 0, 0, 0])) == 3  # two columns, and showing them
