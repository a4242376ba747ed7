import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledfx import InputError
from ledfx.devices.i2c import emulator
from ledfx.devices.i2c.emulator import make_twin
from ledfx.devices.i2c.emulator.twin import MAX_BREACHES

OUTPUT_COUNTS = {
    "IS31FL3236": 36,
    "IS31FL3238": 18,
    "IS31FL3296": 6,
    "IS31FL3733": 192,
    "IS31FL3733A": 192,
    "IS31FL3733B": 192,
    "IS31FL3736": 96,
}


@pytest.mark.parametrize(("part", "count"), OUTPUT_COUNTS.items())
def test_a_chip_powers_up_dark_and_takes_empty_messages(bench, part, count):
    twin = bench(part).twin
    twin.write(b"")
    twin.write(b"\x01")
    assert len(set(twin.outputs)) == count
    for values in (twin.pwm(), twin.milliamps(), twin.peak_milliamps(), twin.self_running()):
        assert values.tolist() == [0] * count
    assert (twin.sync, twin.interrupt, twin.engine_starts) == (None, False, 0)
    assert twin.readable == (part != "IS31FL3236")


def test_an_unknown_part_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'IS31FL3296'"):
        make_twin("IS31FL3296X", 0x74, None, lambda: 0.0)


def test_a_new_file_adds_a_chip(tmp_path, monkeypatch):
    (tmp_path / "is31fl9999.py").write_text(
        "from ledfx.devices.i2c.emulator.is31fl3236 import IS31FL3236\n"
        "class New(IS31FL3236):\n    part = 'IS31FL9999'\n"
    )
    monkeypatch.setattr(emulator, "__path__", [*emulator.__path__, str(tmp_path)])
    monkeypatch.setattr(emulator, "_twins_by_part", emulator._twins_by_part.__wrapped__)
    assert make_twin("IS31FL9999", 0x3C, None, lambda: 0.0).part == "IS31FL9999"
    del sys.modules["ledfx.devices.i2c.emulator.is31fl9999"]


def test_breaches_are_bounded_and_outlast_a_reset():
    twin = make_twin("IS31FL3236", 0x3C, None, lambda: 0.0)
    twin.write(b"\x50" + bytes(8191))
    twin.power_on()
    assert len(twin.breaches) == MAX_BREACHES
    assert twin.breaches[0] == "IS31FL3236 at 0x3C: 50h cannot be written"


registers = st.integers(0, 0x7F) | st.integers(0, 0x11) | st.sampled_from([0x25, 0x49, 0x52, 0x53, 0x54, 0x55, 0xF0])
values = st.sampled_from([0, 1, 3, 0x55, 0xC5, 0xFF]) | st.integers(0, 255)
steps = st.tuples(st.integers(0, 3), registers, st.lists(values, max_size=24), st.floats(0, 1e6))


@pytest.mark.parametrize("part", ["IS31FL3236", "IS31FL3238", "IS31FL3296", "IS31FL3733A", "IS31FL3736"])
@given(st.lists(steps, max_size=12))
def test_any_burst_equals_its_single_writes_and_stays_under_the_peak(part, steps):
    now_s = 0.0
    burst, single = twins = [make_twin(part, 0x50, None, lambda: now_s) for _ in range(2)]
    for twin in twins:
        for message in LIGHT_UP[part]:
            twin.write(bytes(message))
        assert twin.milliamps().any()
    for page, start, data, time_s in steps:
        now_s = time_s
        if "SW1_CS1" in burst.outputs:
            for twin in twins:
                twin.write(b"\xfe\xc5")
                twin.write(bytes([0xFD, page]))
        burst.write(bytes([start, *data]))
        for register, value in zip(range(start, 256), data, strict=False):
            single.write(bytes([register, value]))
        assert np.array_equal(burst.milliamps(), single.milliamps())
        assert np.all((burst.milliamps() >= 0) & (burst.milliamps() <= burst.peak_milliamps()))


MATRIX_LIGHT_UP = [
    message
    for page, data in enumerate([[0x55] * 24, [99] * 192, [0, 0, 1, 0, 2, 0, 3], [0x03, 255]])
    for message in ([0xFE, 0xC5], [0xFD, page], [0, *data])
]
LIGHT_UP = {
    "IS31FL3236": [[0x26, *[1] * 36], [0, 1, *[99] * 36, 0]],
    "IS31FL3238": [[0, 1, *[99] * 72, 0, *[255] * 37]],
    "IS31FL3296": [[1, 1, 0x1F, 1, 0x11], [7, 63], [0x10, *[99] * 6], [0x40, *[9] * 12], [0x52, 0xC5, 0xC5, 0xC5]],
    "IS31FL3733A": MATRIX_LIGHT_UP,
    "IS31FL3736": MATRIX_LIGHT_UP,
}
