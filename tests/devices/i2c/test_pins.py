"""There is no GPIO chip to test on. gpiod's settings are the real ones, and its calls are held to their signatures."""

import errno
import os
import sys
import threading
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import create_autospec

import gpiod
import pytest
from gpiod.line import Direction, Edge

from ledfx import HardwareError, InputError
from ledfx.devices.i2c import pins
from ledfx.devices.i2c.raw_registers import Registers
from ledfx.output.output import Output, OutputOptions
from ledfx.tools.doctor.checkup import check_board
from tests.boards import chip, every_output, filled, five_chips, running


class Gpio:
    """Two GPIO chips of 32 lines. The second names its lines `P0` and so on."""

    def __init__(self, folder, patch):
        self.high, self.taken, self.changes = {}, set(), []
        self.fell, self.waiting = threading.Event(), threading.Event()
        self.on_change = lambda line, high: None
        for number in (0, 1):
            (folder / f"gpiochip{number}").touch()
        self._chip_type = gpiod.Chip
        patch(pins, "DEV", folder)
        patch(gpiod, "request_lines", create_autospec(gpiod.request_lines, side_effect=self._request))
        patch(gpiod, "Chip", self._open)

    def _open(self, path):
        def find(name):
            if path.endswith("0") or not name.startswith("P"):
                raise FileNotFoundError(errno.ENOENT, "No such file or directory")
            return int(name[1:])

        device = create_autospec(self._chip_type, instance=True)
        device.line_offset_from_id.side_effect = find
        return nullcontext(device)

    def _request(self, path, config, consumer):
        os.stat(path)  # noqa: PTH116
        ((offset, settings),) = config.items()
        line = f"{path[-1]}:{offset}"
        if offset >= 32:
            raise ValueError("line offset of out range")
        if line in self.taken:
            raise OSError(errno.EBUSY, "Device or resource busy")
        self.taken.add(line)
        request = create_autospec(gpiod.LineRequest, instance=True)
        request.release.side_effect = lambda: self.taken.remove(line)
        if settings.direction is Direction.OUTPUT:
            self._set(line, settings.output_value)
            request.set_value.side_effect = lambda _, value: self._set(line, value)
        else:
            assert settings.edge_detection is Edge.FALLING
            request.get_value.side_effect = lambda _: gpiod.line.Value(self.high.get(line, True))
            request.wait_edge_events.side_effect = self._wait
            request.read_edge_events.side_effect = self.fell.clear
        return request

    def _wait(self, timeout):
        if timeout:
            self.waiting.set()
        return self.fell.wait(timeout)

    def _set(self, line, value):
        self.high[line] = bool(value)
        self.changes.append((line, bool(value)))
        self.on_change(line, bool(value))


@pytest.fixture
def gpio(tmp_path, monkeypatch):
    return Gpio(tmp_path, monkeypatch.setattr)


def test_a_shared_sdb_rises_on_no_old_picture_and_falls_on_exit(kernel, gpio):
    spellings = ["P4", "gpiochip1:4", "/dev/gpiochip1:4", "P4", "P4"]
    layout = every_output(*(table | {"sdb": line} for table, line in zip(five_chips(), spellings, strict=True)))
    kernel.fit(layout)
    output = Output(layout, OutputOptions())
    output.start(sim=False)
    output.send(filled(layout, (1, 1, 1)))
    output.close(keep=True)
    assert (gpio.high, gpio.taken) == ({"1:4": True}, set())
    seen = []
    gpio.on_change = lambda _, high: seen.append((high, kernel.milliamps().any()))
    with running(layout, kernel):
        assert seen == [(False, True), (True, False)]
    assert (gpio.high, gpio.taken) == ({"1:4": False}, set())
    assert kernel.breaches == []


def test_chips_that_are_deaf_in_hardware_shutdown_start_too(kernel, gpio):
    layout = every_output(*(table | {"sdb": 17} for table in five_chips()))
    kernel.fit(layout)
    kernel.cuts = lambda *_: None if gpio.high["0:17"] else 0
    assert check_board(layout).faults == []
    assert gpio.high == {"0:17": False}
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps().all()


def test_iicrst_is_pulsed_at_the_start_and_frees_a_stuck_chip(kernel, gpio, caplog):
    layout = every_output(chip("IS31FL3733A", iicrst=5), chip("IS31FL3736", 1, iicrst=6))
    with running(layout, kernel) as output:
        assert [high for line, high in gpio.changes if line == "0:5"] == [False, True, False]
        gpio.changes.clear()
        kernel.cuts = lambda address, _: 0 if address == 0x51 and not gpio.changes else None
        output.send(filled(layout, (1, 1, 1)))
        assert gpio.changes == [("0:6", True), ("0:6", False)]
        assert kernel.milliamps().all()
    assert "does not answer" not in caplog.text


def test_waiting_on_intb_leaves_the_bus_alone(kernel, gpio):
    layout, clock = every_output(chip("IS31FL3733A", intb=22)), SimpleNamespace(now=0)
    with running(layout, kernel, lambda: clock.now) as output:
        registers, calls = Registers(output.i2c.flusher, 0), []
        registers.enable_interrupts("breath")
        for register, data in [(0x05, 1), (0x00, 0b11), (0x0E, 0)]:  # one loop of the first engine
            registers.write(register, data, page=3)
        assert registers.interrupts(0.01) == set()
        gpio.waiting.clear()

        def finish():
            gpio.waiting.wait(10)
            calls.append(len(kernel.calls))
            threading.Event().wait(5 * pins.POLL_S)
            calls.append(len(kernel.calls))
            clock.now, gpio.high["0:22"] = 10, False
            gpio.fell.set()

        threading.Thread(target=finish).start()
        assert registers.interrupts("20s") == {"breath1"}
        assert calls[0] == calls[1]


@pytest.mark.parametrize(
    ("line", "cause"), [(9, "in use"), (40, "range"), ("gpiochip7:1", "No such file"), ("LED_EN", "that name")]
)
def test_a_line_that_cannot_be_had_is_explained_and_the_doctor_goes_on(kernel, gpio, line, cause):
    layout = every_output(chip("IS31FL3296", sdb=1), chip("IS31FL3238", sdb=line))
    gpio.taken.add("0:9")
    with pytest.raises(HardwareError, match=f"chip 3238_0: sdb = .*{cause}"), running(layout, kernel):
        pass
    assert (gpio.taken, kernel.calls) == ({"0:9"}, [])
    report = check_board(layout)
    assert cause in report.problems[0]
    assert report.faults == []
    assert ("0:1", True) in gpio.changes


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (chip("IS31FL3736", sdb=4, iicrst="gpiochip0:4"), "is an sdb already"),
        (chip("IS31FL3736", sdb=-1), "expected 17"),
        (chip("IS31FL3736", sdb=""), "expected 17"),
        (chip("IS31FL3238", intb=4), "unknown key 'intb'"),
    ],
)
def test_wrong_lines_are_refused_with_the_layout(table, message):
    with pytest.raises(InputError, match=message):
        every_output(table)


def test_only_real_chips_need_gpiod(kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "gpiod", None)
    layout = every_output(chip("IS31FL3733A", sdb=1, intb=2, iicrst=3))
    with running(layout) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert output.i2c.channel_ma().all()
    with pytest.raises(InputError, match=r"\[pins\]"), running(layout, kernel):
        pass
    assert kernel.calls == []
