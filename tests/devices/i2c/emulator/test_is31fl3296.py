import pytest

GCC = 63 / 64  # the worked examples round this to 1
STEP_S = 0.04
STAGES = ("s", "/", "#", "v", "p", "_")


@pytest.fixture
def chip(bench):
    """Awake at full global current, with colours 1, 2 and 3 at 181, 64 and 240."""
    chip = bench("IS31FL3296", 0x75)
    chip.put(0x01, 0x01)
    chip.put(0x07, 63)
    for register, level in ((0x10, 0b10110101), (0x20, 64), (0x30, 240)):
        chip.put(register, *[level] * 6)
    chip.put(0x52, 0xC5)
    return chip


def start(chip, number, times=(0, 0, 0), colors=0b001, cycles=0b010101, pulses=1, linear=False, then=0, loops=1):
    chip.put(0x10 * number + 9, *times, colors, cycles, pulses << 4 | linear << 3 | then, loops)
    chip.put(0x53 + number, 0xC5)


def trace(chip, steps, number=1):
    """A state register, one letter a step, with the colour's number for T2."""
    letters = ""
    for step in range(steps):
        chip.at((step + 0.5) * STEP_S)
        (state,) = chip.get(0x0C + number)
        letters += STAGES[state & 7].replace("#", str((state >> 4 & 7).bit_length())) if state & 0x80 else "."
    return letters


def test_the_current_level_example(chip):
    chip.put(0x04, 0b11_10)
    assert chip.twin.milliamps()[:3] == pytest.approx([30 * 181 / 256 * GCC] * 2 + [0])
    assert chip.twin.pwm()[:3].tolist() == [4096, 4096, 0]


def test_the_pwm_example_waits_for_both_updates(chip):
    chip.put(0x15, 255)
    chip.put(0x4A, 0b10110101, 0b00001001)
    assert not chip.twin.pwm().any()
    chip.put(0x53, 0xC5)
    assert chip.twin.milliamps()[5] == pytest.approx(30 * 2485 / 4096 * GCC * 181 / 256)
    chip.put(0x52, 0xC5)
    assert chip.twin.milliamps()[5] == pytest.approx(30 * 2485 / 4096 * GCC * 255 / 256)


def test_the_pattern_color_example(chip):
    chip.put(0x04, 0x40)
    start(chip, 1)
    assert chip.at(2.5 * STEP_S).milliamps() == pytest.approx(30 * 181 / 256 * GCC)


@pytest.mark.parametrize(("control", "max_ma"), [(0x01, 30), (0x41, 40), (0x81, 10), (0x00, 0)])
def test_current_ranges_and_output_enables(chip, control, max_ma):
    chip.put(0x01, control, 0b01101, 0x01, 0x2A, 0x2A)
    assert chip.twin.milliamps() == pytest.approx([on * max_ma * GCC * 181 / 256 for on in (1, 0, 1, 1, 0, 1)])


@pytest.mark.parametrize(("control", "role"), [(0x20, None), (0x30, "master"), (0x10, "slave")])
def test_sync(chip, control, role):
    chip.put(0x01, control)
    assert chip.twin.sync == role


def test_registers_read_back_until_a_reset(chip):
    chip.put(0x0B, 0xA5, 0x05)
    assert chip.get(0x00, 2) + chip.get(0x0C) + chip.get(0x25) == [0x75 << 1, 0x01, 0x05, 64]
    chip.put(0x5F, 0xC5)
    assert chip.get(0x01, 3) + chip.get(0x25) + chip.get(0x3C) == [0, 0x1F, 0x0F, 0, 1]
    chip.get(0x0C)
    chip.breached("cannot be read")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, "s/1vp_.."),
        ({"loops": 2}, "s/1vp_/1vp_.."),
        ({"loops": 0}, "s/1vp_/1vp_/1vp_/1"),
        ({"pulses": 2, "colors": 0b101}, "s/1vp/3vp/1vp/3vp_.."),
        ({"pulses": 0}, "s/1vp/1vp/1vp/1vp"),
        ({"colors": 0b111, "cycles": 0b01_10_01}, "s/1vp/2vp/2vp/3vp_.."),
        ({"colors": 0b111, "cycles": 0b01_00_01}, "s/1vp/2vp/2vp/2vp/2"),
        ({"times": (0x01, 0x10, 0x10)}, "ssss/1vvvvp____.."),
        ({"times": (0x10, 0x01, 0x01)}, "s////1111vpppp_.."),
        ({"then": 1}, "s/1vp_........"),
    ],
)
def test_how_the_loops_nest(chip, settings, expected):
    chip.put(0x04, 0x15)
    start(chip, 1, **settings)
    assert trace(chip, len(expected)) == expected


def test_the_top_loop_bit_multiplies_by_16(chip):
    chip.put(0x04, 0x40)
    start(chip, 1, loops=0x82)
    assert chip.at((31 * 5 + 2.5) * STEP_S).milliamps().all()
    assert not chip.at((32 * 5 + 2.5) * STEP_S).milliamps().any()


@pytest.mark.parametrize(("linear", "level"), [(True, 0.25), (False, 0.25**2.4)])
def test_gamma_shapes_both_ramps(chip, linear, level):
    chip.put(0x04, 0x40)
    start(chip, 1, linear=linear)
    for steps in (1.25, 3.75):
        assert chip.at(steps * STEP_S).milliamps() == pytest.approx(chip.twin.peak_milliamps() * level)


def test_pattern_mode_runs_two_patterns_beside_a_still_output(chip):
    chip.put(0x04, 0b01_01_00, 0b01_01_01)
    chip.put(0x40, *[0x00, 0x08] * 6)
    chip.put(0x53, 0xC5)
    start(chip, 1, colors=0b011)
    chip.at(4 * STEP_S)
    start(chip, 2, colors=0b100)
    ma_per_level = 30 * GCC / 256
    assert chip.at(6.5 * STEP_S).milliamps() / ma_per_level == pytest.approx([181 / 2, 64, 64, 240, 240, 240])
    assert chip.twin.peak_milliamps() / ma_per_level == pytest.approx([181 / 2, 181, 181, 240, 240, 240])
    assert chip.twin.self_running().tolist() == [False] + [True] * 5
    assert chip.get(0x41, 3) == [0x08, 0, 0]
    assert chip.twin.engine_starts == 2


def test_rgb_mode_chains_patterns(chip):
    chip.put(0x04, 0x40)
    start(chip, 3, colors=0b100, then=0b10)
    start(chip, 2, colors=0b010, then=0b10)
    start(chip, 1, colors=0b001, then=0b01)
    assert [trace(chip, 30, number) for number in (1, 2, 3)] == [
        "s/1vp_........................",
        "......s/2vp_......s/2vp_......",
        "............s/3vp_......s/3vp_",
    ]
    assert chip.at((12 * 10**8 + 8.5) * STEP_S).milliamps() == pytest.approx(30 * GCC * 64 / 256)
    assert chip.twin.peak_milliamps() == pytest.approx(30 * GCC * 240 / 256)


@pytest.mark.parametrize(("hold", "level"), [(0b11_00, 64), (0b10_00, 0), (0b01_00, 181), (0b00_11, 181)])
def test_hold_ends_a_chain(chip, hold, level):
    chip.put(0x04, 0x40)
    chip.put(0x08, hold)
    start(chip, 1)
    start(chip, 2, colors=0b011, then=0b01)
    assert chip.at(12.5 * STEP_S).milliamps() == pytest.approx(30 * GCC * level / 256)


def test_a_pattern_must_be_started_again_after_a_shutdown(chip):
    chip.put(0x04, 0x40)
    start(chip, 1, loops=0)
    chip.put(0x01, 0x00)
    chip.put(0x54, 0xC5)
    chip.put(0x01, 0x01)
    assert trace(chip, 4) == "...."
    chip.put(0x54, 0xC5)
    assert chip.at(6 * STEP_S).milliamps().all()


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([(0x00, 1)], "cannot be written"),
        ([(0x05, 0, 0)], "06h cannot be written"),
        ([(0x07, 64)], "reserved bits"),
        ([(0x09, 0x30)], "fourth pattern"),
        ([(0x0B, 0xC5)], "takes A5h"),
        ([(0x0C, 1)], "locked"),
        ([(0x53, 0)], "takes C5h"),
        ([(0x41, 0x10), (0x53, 0xC5)], "more than 12 bits"),
        ([(0x1C, 0), (0x54, 0xC5)], "no colour"),
        ([(0x01, 0x03), (0x1B, 0xB0), (0x54, 0xC5)], "4.2 s"),
    ],
)
def test_breaches(chip, messages, words):
    for message in messages:
        chip.put(*message)
    chip.breached(words)


def test_a_held_light_does_not_dip_after_its_last_t2(chip):
    chip.put(0x04, 0x40)
    chip.put(0x08, 0b11)
    start(chip, 1, loops=2)
    codes = [chip.at(steps * STEP_S).pwm()[0] for steps in (4.5, 7.5, 8.5, 9.5, 10.5, 99)]
    assert codes == [0, 4096, 4096, 4096, 4096, 4096]
