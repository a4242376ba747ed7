import pytest

ALL_ON = {"IS31FL3733A": 0xFF, "IS31FL3736": 0x55}
TICK_S = 0.21


@pytest.fixture(params=ALL_ON)
def chip(bench, request):
    """Every dot at full, left on page 3."""
    chip = bench(request.param)
    chip.stride = 192 // len(chip.twin.outputs)
    for page, data in ((0, [ALL_ON[request.param]] * 24), (1, [255] * 192), (3, [0x01, 255])):
        chip.page(page)
        chip.put(0x00, *data)
    return chip


def breathe(chip, *controls, configuration=0x01):
    """Give the first three dots an engine each, and start them."""
    chip.page(2)
    for dot in range(3):
        chip.put(dot * chip.stride, dot + 1)
    chip.page(3)
    chip.put(0x02, *controls)
    chip.put(0x00, configuration)
    chip.put(0x00, configuration | 0x02)
    chip.put(0x0E, 0x00)


def trace(chip, ticks, tick_s=TICK_S):
    """The first dot, one letter a tick: off, rising, full or falling."""
    letters = ""
    for tick in range(ticks):
        early, late = (chip.at((tick + part) * tick_s).pwm()[0] for part in (0.2, 0.8))
        letters += {(0, 0): "_", (255, 255): "#"}.get((early, late), "/" if late > early else "v")
    return letters


def detect(chip):
    chip.page(3)
    chip.put(0x00, 0x01, 0x01)
    chip.put(0x00, 0x05)
    chip.page(0)


def test_the_full_current_and_dissipation_examples(chip):
    assert chip.twin.milliamps() == pytest.approx(
        3.29 * (255 / 256) ** 2, abs=0.005
    )  # the datasheets round 255/256 to 1
    assert chip.twin.milliamps().sum() == pytest.approx(632.5 / chip.stride, rel=0.01)


def test_the_pwm_example(chip):
    chip.page(1)
    chip.put(0x00, 0xB5)
    assert chip.twin.milliamps()[0] == pytest.approx(2.34, rel=0.01)


@pytest.mark.parametrize("resistor_kohm", [20, 47])
def test_the_global_current_example(chip, resistor_kohm):
    chip.twin.resistor_kohm = resistor_kohm
    chip.put(0x01, 0b10110101)
    assert chip.twin.milliamps() == pytest.approx(181 / 256 * 840 / resistor_kohm * 255 / 256 / 12.75)


@pytest.mark.parametrize(
    ("part", "output", "pwm", "on_off", "bit"),
    [
        ("IS31FL3733A", "SW1_CS2", 0x01, 0x00, 0x02),
        ("IS31FL3733B", "SW3_CS9", 0x28, 0x05, 0x01),
        ("IS31FL3733", "SW12_CS16", 0xBF, 0x17, 0x80),
        ("IS31FL3736", "SW1_CS5", 0x08, 0x01, 0x01),
        ("IS31FL3736", "SW12_CS8", 0xBE, 0x17, 0x40),
    ],
)
def test_where_a_dot_is(bench, part, output, pwm, on_off, bit):
    chip = bench(part)
    for page, message in ((0, (on_off, bit)), (1, (0, *range(1, 193))), (3, (0, 0x01))):
        chip.page(page)
        chip.put(*message)
    shown = {name: code for name, code in zip(chip.twin.outputs, chip.twin.pwm(), strict=True) if code}
    assert shown == {output: pwm + 1}
    chip.put(0x00, 0x00)
    assert not chip.twin.pwm().any()


def test_an_unlock_is_good_for_one_page_select(chip):
    chip.put(0xFE, 0xC5)
    assert chip.get(0xFE) == [0xC5]
    chip.put(0xFD, 1)
    assert chip.get(0xFE) == [0]
    chip.put(0xFD, 3)
    chip.breached("locked")
    chip.put(0x00, 7)
    assert chip.twin.pwm()[0] == 7


def test_reading_11h_resets_and_forgets_the_page(chip):
    chip.get(0x11)
    assert not chip.twin.pwm().any()
    chip.put(0x00, 0x01)
    chip.breached("before any page")


def test_a_brown_out_excuses_breaches_until_a_page_select(chip):
    chip.twin.brown_out()
    chip.put(0x00, *[255] * 192)
    chip.put(0xFD, 1)
    assert not chip.twin.pwm().any()
    chip.page(0)
    chip.put(0x18, 0)
    chip.breached("18h of page 0 cannot be written")


@pytest.mark.parametrize(("bits", "role"), [(0x00, None), (0x40, "master"), (0x80, "slave"), (0xC0, None)])
def test_sync(chip, bits, role):
    chip.put(0x00, bits)
    assert chip.twin.sync == role


@pytest.mark.parametrize("part", ["IS31FL3733", "IS31FL3736"])
def test_the_older_parts_have_no_frequency_bit(bench, part):
    chip = bench(part)
    chip.page(3)
    chip.put(0x00, 0x10)
    chip.breached("reserved")


@pytest.mark.parametrize(
    ("page", "message", "words"),
    [
        (1, (0xBF, 0, 0), "C0h of page 1 cannot be written"),
        (2, (0x00, 4), "reserved bits"),
        (3, (0x11, 0), "cannot be written"),
        (3, (0x0E, 1), "takes 00h"),
        (3, (0x06, 9 << 1), "unavailable T2"),
        (3, (0x0B, 11 << 1), "unavailable T4"),
        (3, (0x04, 0x80), "unavailable LE"),
        (0, (0xFE, 0x5C), "takes C5h"),
        (0, (0xF1, 0), "F1h cannot be written"),
        (4, (0x00,), "page 4 is reserved"),
    ],
)
def test_breaches(chip, page, message, words):
    chip.page(page)
    chip.put(*message)
    chip.breached(words)


@pytest.mark.parametrize(("page", "register"), [(0, 0x11), (0, 0x48), (1, 0x20), (3, 0x00), (3, 0xFD), (3, 0xF0)])
def test_most_registers_cannot_be_read(chip, page, register):
    chip.page(page)
    chip.get(register)
    chip.breached("cannot be read")


@pytest.mark.parametrize(
    ("loop", "count", "expected"),
    [
        (0x00, 0, "//#v__//#v__//#v__"),
        (0x00, 2, "//#v__//#v________"),
        (0x10, 2, "#v__//#v__________"),
        (0x20, 2, "v__//#v___________"),
        (0x30, 2, "__//#v__//#v______"),
        (0x40, 1, "//#v__//##########"),
        (0x70, 1, "__//#v__//########"),
    ],
)
def test_where_a_breath_begins_and_ends(chip, loop, count, expected):
    breathe(chip, 1 << 5 | 1 << 1, 0 << 5 | 2 << 1, loop, count)
    assert trace(chip, 18) == expected


@pytest.mark.parametrize("chip", ["IS31FL3733A"], indirect=True)
def test_the_fast_timing_table(chip):
    breathe(chip, 1 << 5 | 1 << 1, 2 << 1, 0, 0, configuration=0x11)
    assert trace(chip, 8, tick_s=0.07) == "//#v__//"


def test_the_longest_times(chip):
    breathe(chip, 7 << 5 | 8 << 1, 7 << 5 | 10 << 1, 0, 0)
    assert trace(chip, 8, tick_s=26.88) == "/#v____/"


def test_the_612_loops_example(chip):
    breathe(chip, 0, 0, 2, 100)
    assert chip.at((611 * 2 + 1) * TICK_S).pwm()[0] == 255
    assert chip.at((612 * 2 + 1) * TICK_S).pwm()[0] == 0


def test_three_engines_run_curved_ramps_beside_still_dots(chip):
    chip.page(1)
    chip.put(0x00, *[40] * 192)
    breathe(chip, 0, 0, 0, 0, 1 << 5, 0, 0, 0, 2 << 5, 0, 0, 0)
    twin = chip.at(TICK_S)
    assert twin.pwm()[:4] == pytest.approx([255, 64, 16, 40], abs=1)
    assert twin.milliamps()[:4] == pytest.approx([3.27, 0.82, 0.2, 0.51], abs=0.02)
    assert twin.peak_milliamps()[:4] == pytest.approx([3.27, 3.27, 3.27, 0.51], abs=0.01)
    assert twin.self_running().nonzero()[0].tolist() == [0, 1, 2]
    chip.put(0x00, 0x01)
    assert set(twin.pwm()) == {40}
    assert not twin.self_running().any()


def test_only_figure_16s_steps_restart_a_breath(chip):
    breathe(chip, 0, 0, 0, 0)
    chip.at(TICK_S)
    chip.put(0x00, 0x03, 255, 7 << 5)
    assert (chip.twin.pwm()[0], chip.twin.engine_starts) == (255, 1)
    chip.put(0x0E, 0x00)
    chip.breached("Figure 16")
    assert (chip.twin.pwm()[0], chip.twin.engine_starts) == (0, 2)


def test_finished_breaths_interrupt_until_the_status_is_read(chip):
    chip.put(0xF0, 0x04)
    breathe(chip, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 2)
    assert not chip.at(0.41).interrupt
    assert chip.at(0.43).interrupt
    assert chip.at(60).interrupt
    assert chip.get(0xF1) == [0x14]
    assert not chip.twin.interrupt
    assert chip.get(0xF1) == [0]


def test_an_interrupt_can_clear_itself(chip):
    chip.put(0xF0, 0x0C)
    breathe(chip, 0, 0, 0, 1)
    assert [chip.at(time_s).interrupt for time_s in (0.419, 0.427, 0.429)] == [False, True, False]
    assert chip.get(0xF1) == [0]


def test_a_masked_or_stopped_breath_does_not_interrupt(chip):
    breathe(chip, 0, 0, 0, 1, 0, 0, 0, 9)
    chip.at(1)
    chip.put(0xF0, 0x04)
    chip.put(0x00, 0x01)
    assert not chip.at(60).interrupt


def test_detection_takes_two_scans(chip):
    chip.twin.open_outputs.add("SW1_CS2")
    chip.twin.short_outputs.add(chip.twin.outputs[-1])
    chip.put(0xF0, 0x01)
    detect(chip)
    chip.at(0.003)
    assert chip.get(0x18) == [0]
    chip.breached("3.264 ms")
    assert chip.at(0.003264).interrupt
    assert chip.get(0x18, 48) == [1 << chip.stride, *[0] * 46, 0x100 >> chip.stride]
    assert chip.get(0xF1) == [0x01]


def test_a_dot_that_is_off_keeps_its_result(chip):
    chip.twin.open_outputs |= {"SW1_CS1", "SW2_CS1"}
    detect(chip)
    chip.at(1)
    chip.put(0x00, 0)
    chip.twin.open_outputs = {"SW1_CS2"}
    detect(chip)
    chip.at(2)
    assert chip.get(0x18, 3) == [1, 0, 0]


def test_detection_needs_the_lowest_global_current(chip):
    chip.twin.open_outputs.add("SW1_CS1")
    chip.put(0x00, 0x05)
    chip.breached("GCC = 01h")
    chip.at(1)
    chip.page(0)
    assert chip.get(0x18) == [0]
