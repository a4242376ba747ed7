import numpy as np
import pytest

from ledfx import Breath, HardwareError, InputError, Pulse
from ledfx.chips.engines import EngineTask
from ledfx.devices.i2c.raw_registers import Registers
from tests.boards import FIVE, chip, every_output, filled, running


@pytest.mark.parametrize("part", FIVE)
def test_a_written_pwm_value_stays_until_the_next_frame(kernel, wire_clock, part):
    layout = every_output(chip(part))
    with running(layout, kernel, refresh_s=None) as output:
        driver, dark = layout.chips[0], filled(layout, (0, 0, 0))
        output.send(dark)
        Registers(output.i2c.flusher, 0).write(driver.pwm_banks[0].registers.start, 200, page=driver.pwm_banks[0].page)
        lit = kernel.milliamps()
        wire_clock.run(output, 3)
        assert lit[0] > 0
        assert (kernel.milliamps() == lit).all()
        output.send(dark)
        assert not kernel.milliamps().any()
    assert kernel.breaches == []


def test_a_setting_outlasts_a_brown_out_and_frames_still_reach_their_page(kernel, wire_clock):
    layout = every_output(chip("IS31FL3733A"))
    with running(layout, kernel, refresh_s=None) as output:
        registers = Registers(output.i2c.flusher, 0)
        registers.write(0x01, 51, page=3)
        output.send(filled(layout, (1, 1, 1)))
        kernel.named["3733A_0"].brown_out()
        wire_clock.run(output, 3)
        assert kernel.milliamps() == pytest.approx(layout.full_ma / 5)
        registers.read(0x11, page=3)  # the reset register
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
    assert kernel.breaches == []


def test_reading_and_what_is_refused(kernel):
    with running(
        every_output(chip("IS31FL3238", global_current=77), chip("IS31FL3736"), chip("IS31FL3236")), kernel
    ) as output:
        bar, matrix, ring = (Registers(output.i2c.flusher, number) for number in range(3))
        assert bar.read(0x6D, 2) == bytes([255, 77])
        for wrong, message in [
            (lambda: matrix.write(0x00, 1), "takes page=0 or"),
            (lambda: matrix.write(0xFD, 1), "selects pages itself"),
            (lambda: bar.write(0x00, 1, page=1), "takes page=None"),
            (lambda: bar.write(0x00, 256), "not a byte"),
            (lambda: bar.read(0xFF, 2), "0 to 0xFF"),
            (lambda: ring.read(0x00), "IS31FL3236 cannot be read"),
        ]:
            with pytest.raises(InputError, match=message):
                wrong()
        bar.write(np.uint8(0x70), np.uint8(0x80))
        assert bar.read(np.uint8(0x70)) == b"\x80"
        del kernel.chips[1, 0x34]
        with pytest.raises(HardwareError, match="does not answer"):
            bar.read(0x00)
    with pytest.raises(InputError, match="closed"):
        matrix.read(0xFE)


def test_the_interrupt_mask_outlasts_a_brown_out_and_reading_clears_the_status(kernel, wire_clock):
    layout = every_output(chip("IS31FL3736"), chip("IS31FL3238"))
    with running(layout, kernel, wire_clock, refresh_s=None) as output:
        registers, twin = Registers(output.i2c.flusher, 0), kernel.named["3736_0"]
        registers.enable_interrupts("Short", "breath")
        twin.brown_out()
        wire_clock.run(output, 3)
        twin.open_outputs, twin.short_outputs = {"SW1_CS1"}, {"SW1_CS2"}
        registers.write(0x00, b"\xff" * 4, page=1)  # only a dot that is driven is judged
        registers.write(0x01, 1, page=3)
        registers.write(0x00, 0b101, page=3)  # start detection
        assert registers.interrupts("30ms") == set()
        wire_clock.now += 0.004
        assert registers.interrupts(None) == {"short"}
        assert registers.interrupts() == set()
        with pytest.raises(InputError, match="did you mean 'breath'"):
            registers.enable_interrupts("breathe")
        with pytest.raises(InputError, match="IS31FL3238 has no interrupts"):
            Registers(output.i2c.flusher, 1).interrupts()
    assert kernel.breaches == []


def test_only_an_engine_that_is_in_use_reports_its_end(kernel, wire_clock):
    layout = every_output(chip("IS31FL3733A"))
    once = Breath([Pulse(["white"], 0.21, 0, 0.21, 0, 1)], repeat=False)
    with running(layout, kernel, wire_clock) as output:
        registers, link = Registers(output.i2c.flusher, 0), output.i2c.flusher.links[0]
        registers.enable_interrupts("breath")
        for engines, ended in [(2, {"breath1", "breath2"}), (1, {"breath1"})]:
            link.adjust(link.controls._replace(runs=tuple(EngineTask(n, once, {n: (1,)}) for n in range(engines))))
            wire_clock.now += 1
            assert registers.interrupts() == ended
