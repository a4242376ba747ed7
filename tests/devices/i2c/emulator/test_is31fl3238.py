import pytest

FULL = 255 / 256  # the worked examples round this to 1


def lit(bench, resistor_kohm=None, control=0x07, pwm=(0xFF,) * 4):
    chip = bench("IS31FL3238", 0x34, resistor_kohm)
    chip.put(0x4A, *[0xFF] * 37)
    chip.put(0x00, control, *pwm * 18, 0x00)
    return chip


@pytest.mark.parametrize(("resistor_kohm", "max_ma"), [(None, 23), (6.8, 23), (3.3, 47), (2, 78)])
def test_the_16_bit_and_resistor_examples(bench, resistor_kohm, max_ma):
    twin = lit(bench, resistor_kohm).twin
    assert set(twin.pwm()) == {65535}
    assert twin.milliamps() == pytest.approx(max_ma * FULL**2, rel=0.01)


def test_the_8_bit_example_ignores_the_high_bytes(bench):
    twin = lit(bench, control=0x01, pwm=(0xAA, 0x77) * 2).twin
    assert set(twin.pwm()) == {170}
    assert twin.milliamps() == pytest.approx(23 * 170 / 256, rel=0.005)


def test_the_global_current_example(bench):
    chip = lit(bench)
    chip.put(0x4B, 0x00)
    chip.put(0x6E, 0x01)
    assert chip.twin.milliamps()[0] == pytest.approx(23 / 256 * 255 / 512, rel=0.01)


def test_the_current_setting_example(bench):
    chip = lit(bench, 4.33)
    chip.put(0x4A, 0x80, 0x80)
    assert chip.twin.milliamps()[:2] == pytest.approx([18, 36], rel=0.01)


def test_scaling_can_wait_for_the_update(bench):
    chip = lit(bench)
    chip.twin.scaling_waits_for_update = True
    chip.put(0x4A, 0, 0)
    assert chip.twin.milliamps()[0] > 22
    chip.put(0x49, 0)
    assert chip.twin.milliamps()[0] == 0


@pytest.mark.parametrize(("control", "high"), [(0x03, 0x02), (0x05, 0x08), (0x07, 0x80)])
def test_light_is_the_mean_of_a_and_b_at_each_depth(bench, control, high):
    twin = lit(bench, control=control, pwm=(0, high, 0, 0)).twin
    assert set(twin.pwm()) == {high * 128}
    assert twin.milliamps() == pytest.approx(23 / 4, rel=0.005)


def test_the_update_works_only_while_awake(bench):
    chip = lit(bench, control=0x06)
    chip.put(0x00, 0x07)
    assert not chip.twin.pwm().any()
    chip.put(0x49, 0x00)
    assert chip.twin.pwm().all()
    chip.put(0x00, 0x06)
    assert not chip.twin.milliamps().any()


def test_only_table_4s_oscillator_pairs_are_allowed(bench):
    chip = bench("IS31FL3238")
    allowed = [0, 0, 0, 0]
    for depth in range(4):
        for oscillator in range(8):
            chip.put(0x00, oscillator << 4 | depth << 1)
            allowed[depth] += not chip.twin.breaches
            chip.twin.breaches.clear()
    assert allowed == [8, 6, 4, 2]


def test_dc_mode_turns_six_outputs_fully_on(bench):
    chip = lit(bench, control=0x01, pwm=(5, 0, 5, 0))
    chip.put(0x78, 0x40)
    assert chip.twin.pwm().tolist() == [5] * 6 + [256] * 6 + [5] * 6


def test_registers_read_back_until_a_reset(bench):
    chip = lit(bench, pwm=(1, 2, 3, 4))
    assert chip.get(0x00, 6) == [7, 1, 2, 3, 4, 1]
    chip.put(0x7F, 0x00)
    assert chip.get(0x00, 6) + chip.get(0x6E) == [0] * 7


def test_detection_stores_one_kind_at_a_time(bench):
    chip = lit(bench)
    chip.twin.open_outputs |= {"OUT1", "OUT6", "OUT18"}
    chip.twin.short_outputs.add("OUT17")
    chip.put(0x6E, 0x01)
    chip.put(0x71, 0b11)
    assert chip.get(0x72, 5) == [0x01, 0x04, 0, 0, 0x04]
    chip.put(0x71, 0b10)
    chip.breached("from OSDE = 00")
    chip.put(0x71, 0b00)
    chip.put(0x71, 0b10)
    assert chip.get(0x72, 5) == [0, 0, 0, 0, 0x01]


@pytest.mark.parametrize(
    ("setting", "point_c", "share"), [(0x00, 140, 1), (0x41, 120, 0.75), (0x82, 100, 0.55), (0xC3, 90, 0.3)]
)
def test_the_thermal_flag_and_roll_off(bench, setting, point_c, share):
    chip = lit(bench)
    cool_ma = chip.twin.milliamps()
    for excess_c, flag, expected_ma in ((-1, 0, cool_ma), (1, 0x10, cool_ma * share)):
        chip.twin.temperature_c = point_c + excess_c
        chip.put(0x77, setting)
        assert chip.get(0x77) == [setting | flag]
        assert chip.twin.milliamps() == pytest.approx(expected_ma)
    chip.get(0x77)
    chip.breached("written again")


def test_thermal_shutdown_has_hysteresis(bench):
    twin = lit(bench).twin
    for temperature_c, alight in ((160, True), (166, False), (150, False), (144, True)):
        twin.temperature_c = temperature_c
        assert twin.milliamps().any() == alight


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ((0x49, 1), "takes 00h"),
        ((0x7F, 1), "takes 00h"),
        ((0x6E, 255, 0), "6Fh cannot be written"),
        ((0x71, 3), "GCC = 01h"),
        ((0x48, 4, 0), "more than 10 bits"),
    ],
)
def test_breaches(bench, message, words):
    chip = lit(bench, control=0x03, pwm=(0,) * 4)
    chip.put(*message)
    chip.breached(words)
