import numpy as np
import pytest

from ledfx import InputError
from tests.boards import chip, every_output, filled, running


def registers_after_start(kernel, table):
    """Every register that set-up wrote, by page and address."""
    with running(every_output(table), kernel):
        written, page = {}, None
        for _, _, (register, *data) in (message for call in kernel.calls for message in call):
            page = data[0] if register == 0xFD and data else page
            written |= {(page, register + n): value for n, value in enumerate(data)}
    assert kernel.breaches == []
    return written


@pytest.mark.parametrize(
    ("table", "page", "expected"),
    [
        (chip("IS31FL3733A"), 3, {0x00: 0x01, 0x01: 255, 0x0F: 7, 0x10: 7}),
        (chip("IS31FL3733A", deghost=False), 3, {0x0F: 0, 0x10: 0}),
        (chip("IS31FL3733A", pwm_hz=25_000, sync="master", global_current=9), 3, {0x00: 0x51, 0x01: 9}),
        (chip("IS31FL3733A", pull_up_kohm=3, pull_down_kohm=0.5), 3, {0x0F: 3, 0x10: 1}),
        (chip("IS31FL3736", pull_up_kohm=2, pull_down_kohm=1), 3, {0x0F: 3, 0x10: 2}),
        (chip("IS31FL3736"), 0, {0x00: 0x55, 0x17: 0x55}),
        (chip("IS31FL3733B", pwm_hz=26_700, pull_up_kohm=0.5, pull_down_kohm=68), 3, {0x00: 0x11, 0x0F: 1, 0x10: 4}),
        (chip("IS31FL3733B", pwm_hz=1050), 3, {0x00: 0x21}),
        (chip("IS31FL3733B", pull_up_kohm=16), 3, {0x0F: 6}),
        (chip("IS31FL3731"), 0x0B, {0x00: 0, 0x01: 0, 0x05: 0, 0x06: 0, 0x09: 0, 0x0A: 1}),
        (chip("IS31FL3737", pull_up_kohm=2, sync="master"), 3, {0x00: 0x41, 0x0F: 3, 0x10: 7}),
        (chip("IS31FL3737"), 0, {0x00: 0x3F, 0x17: 0x3F}),
        (chip("IS31FL3737B", pwm_hz=1050, pull_up_kohm=3, pull_down_kohm=68), 3, {0x00: 0x21, 0x0F: 3, 0x10: 4}),
        (chip("IS31FL3737B", pwm_hz=26_700), 3, {0x00: 0x11}),
        (chip("IS31FL3741"), 4, {0x00: 0x01, 0x01: 255, 0x02: 0x77}),
        (chip("IS31FL3741", high_logic_levels=True, pull_up_kohm=1, pull_down_kohm=8), 4, {0x00: 0x09, 0x02: 0x52}),
        (chip("IS31FL3741A", pwm_hz=900, deghost=False, global_current=9), 4, {0x01: 9, 0x02: 0, 0x36: 0x0B}),
        (chip("IS31FL3741A", output_current={"SW2_CS31": 7, "SW7_CS1": 8}), 3, {0x00: 8, 0x62: 255, 0x63: 7}),
        (chip("IS31FL3236", current_divisor={"out2": 3}), None, {0x26: 0x01, 0x27: 0x05, 0x4A: 0, 0x00: 1}),
        (chip("IS31FL3238", bits=12, pwm_hz=244), None, {0x00: 0x25}),
        (chip("IS31FL3238", bits=8, pwm_hz=122), None, {0x00: 0x71}),
        (chip("IS31FL3238", output_current={"OUT2": 128}), None, {0x4B: 255, 0x4C: 128, 0x4D: 128}),
        (chip("IS31FL3238", phase_delay=True, phase_invert=[1, 6]), None, {0x70: 0xA1}),
        (chip("IS31FL3238", spread_percent=24, spread_cycle_us=660), None, {0x78: 0x1B}),
        (chip("IS31FL3238", rolloff_percent=55, rolloff_c=120), None, {0x77: 0x81}),
        (chip("IS31FL3296"), None, {0x01: 0x21, 0x02: 0x1F, 0x03: 0x01, 0x07: 63}),
        (chip("IS31FL3296", max_current_ma=40, pwm_hz=23_000, sleep=True, sync="master"), None, {0x01: 0x7B}),
        (chip("IS31FL3296", low_current=True, pwm_trim_percent=-15), None, {0x01: 0xA1, 0x0C: 7}),
    ],
)
def test_settings_reach_their_registers(kernel, table, page, expected):
    written = registers_after_start(kernel, table)
    assert {register: written[page, register] for register in expected} == expected


@pytest.mark.parametrize(
    "table",
    [
        chip("IS31FL3236", resistor_kohm=2, current_divisor={"OUT3": 4}),
        *(chip("IS31FL3238", bits=bits, global_current=99, output_current={"OUT1": 7}) for bits in (8, 10, 12, 16)),
        chip("IS31FL3296", max_current_ma=40, low_current=True, global_current=30, output_current=200),
        chip("IS31FL3733", resistor_kohm=47, global_current=100),
        chip("IS31FL3736"),
        chip("IS31FL3731", resistor_kohm=33),
        chip("IS31FL3737B", resistor_kohm=47, global_current=100),
        chip("IS31FL3741A", resistor_kohm=2.2, global_current=56, output_current={"SW9_CS39": 7}),
    ],
)
def test_the_drivers_current_model_agrees_with_the_emulated_chip(table):
    layout = every_output(table)
    with running(layout) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert output.i2c.channel_ma() == pytest.approx(layout.full_ma)


def test_a_16_bit_chip_gets_16_real_bits():
    layout = every_output(chip("IS31FL3238", bits=16))
    codes = np.arange(18) + 40_000
    with running(layout) as output:
        output.send(np.repeat(codes[:, None] / 65535, 3, axis=1).astype(np.float32))
        assert (output.i2c.connection.twins[0].pwm() == codes).all()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (chip("IS31FL3238", bits=16, pwm_hz=4000), "with bits = 16, expected one of 244, 122"),
        (chip("IS31FL3238", bits=9), "bits = 9: expected one of 8, 10, 12, 16"),
        (chip("IS31FL3238", output_current={"OUT19": 1}), "OUT19 is not an output of IS31FL3238"),
        (chip("IS31FL3296", global_current=64), "global_current = 64: expected a whole number <= 63"),
        (chip("IS31FL3236", resistor_kohm=1), "resistor_kohm = 1: expected a number >= 2"),
        (chip("IS31FL3236", sync="master"), "unknown key 'sync'"),
        (chip("IS31FL3733", pwm_hz=25_000), "unknown key 'pwm_hz'"),
        (chip("IS31FL3733B", pull_up_kohm=2), "on IS31FL3733B, expected one of 0, 0.5, 3, 4, 8, 16, 32"),
        (chip("IS31FL3733B", pwm_hz=25_000), "expected one of 1050, 2100, 4200, 8400, 26700"),
        (
            chip("IS31FL3736") | {"type": "IS31FL3730"},
            "does not drive the chip type 'IS31FL3730'; it drives IS31FL3236, ",
        ),
        (chip("IS31FL3736") | {"type": "3236a"}, "does not drive"),
        (chip("IS31FL3736") | {"type": "SNLED27351"}, "does not drive"),
        (chip("IS31FL3736") | {"type": "IS31F3736"}, "did you mean 'IS31FL3736'"),
        (chip("IS31FL3731", resistor_kohm=10), "expected a number >= 18"),
        (chip("IS31FL3731", global_current=10), "unknown key 'global_current'"),
        (chip("IS31FL3737", 1), "0x51 is not an address of IS31FL3737 .0x50, 0x55, 0x5a, 0x5f"),
        (chip("IS31FL3737", pwm_hz=8400), "unknown key 'pwm_hz'"),
        (chip("IS31FL3741", pwm_hz=900), "unknown key 'pwm_hz'"),
        (chip("IS31FL3741", sw_lines=8), "SW9_CS1 is not scanned, as chip 3741_0 has sw_lines = 8"),
        (chip("IS31FL3741", output_current={"SW10_CS1": 1}), "SW10_CS1 is not an output of IS31FL3741"),
        (chip("IS31FL3736", pull_up_kohm=3), "expected one of 0, 0.5, 1, 2, 4, 8, 16, 32"),
    ],
)
def test_impossible_settings_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        every_output(table)
