import pytest


def lit(bench, resistor_kohm=None):
    chip = bench("IS31FL3236", 0x3C, resistor_kohm)
    chip.put(0x26, *[0x01] * 36)
    chip.put(0x00, 0x01, *[255] * 36, 0x00)
    return chip


@pytest.mark.parametrize(("resistor_kohm", "max_ma"), [(None, 23), (3.3, 23), (2, 38)])
def test_the_resistor_sets_the_current(bench, resistor_kohm, max_ma):
    assert lit(bench, resistor_kohm).twin.milliamps() == pytest.approx(max_ma * 255 / 256, abs=0.05)


def test_the_pwm_example(bench):
    chip = lit(bench)
    chip.put(0x24, 0b10110101, 0x00)
    assert chip.twin.milliamps()[35] == pytest.approx(23 * 181 / 256, abs=0.05)


def test_the_current_setting_example_waits_for_the_update(bench):
    chip = lit(bench)
    chip.put(0x26, 0b011, 0b001, 0b101, 0b111, 0b000)
    chip.put(0x06, 7)
    assert chip.twin.milliamps() == pytest.approx(23, abs=0.1)
    chip.put(0x25, 0x00)
    assert chip.twin.milliamps()[:4] == pytest.approx([11.5, 23, 23 / 3, 23 / 4], abs=0.1)
    assert chip.twin.pwm()[3:7].tolist() == [255, 0, 7, 255]


@pytest.mark.parametrize(("register", "dark", "bright"), [(0x00, 0, 1), (0x4A, 1, 0)])
def test_shutdown_keeps_the_picture(bench, register, dark, bright):
    chip = lit(bench)
    chip.put(register, dark)
    assert not chip.twin.pwm().any()
    chip.put(register, bright)
    assert set(chip.twin.pwm()) == {255}


def test_reset_forgets_the_picture(bench):
    chip = lit(bench)
    chip.put(0x4F, 0x00)
    chip.put(0x00, 0x01)
    assert not chip.twin.pwm().any()


def test_an_open_led_draws_nothing(bench):
    twin = lit(bench).twin
    twin.open_outputs.add("OUT2")
    assert (twin.milliamps()[:3] > 0).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("message", "words"),
    [((0x25, 1), "takes 00h"), ((0x4F, 0xFF), "takes 00h"), ((0x4B, 0), "cannot be written"), ((0, 3), "reserved")],
)
def test_breaches_change_nothing(bench, message, words):
    chip = lit(bench)
    chip.put(0x01, 9)
    chip.put(*message)
    chip.breached(words)
    assert set(chip.twin.pwm()) == {255}


def test_it_cannot_be_read(bench):
    chip = lit(bench)
    chip.get(0x00)
    chip.breached("cannot be read")
