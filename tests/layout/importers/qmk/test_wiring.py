import numpy as np
import pytest

from ledfx.errors import InputError
from ledfx.layout.loading import build_layout
from ledfx.model.color.gamma import load_curve
from tests.layout.importers.qmk.boards import CONFIG, LEDS, column, imported, info, rows, wiring

TWO_CHIPS = wiring("{0, A_1, B_1, C_1}, {0, A_2, B_2, C_2}, {1, A_1, B_1, C_1}, {1, A_2, B_2, C_2}")


def chips(result, *keys):
    return [tuple(getattr(chip, key) for key in keys) for chip in build_layout(result.table).chips]


@pytest.mark.parametrize(
    ("part", "straps", "row", "address", "outputs"),
    [
        ("3733", "VCC_SCL", "0, SW2_CS3, L_16, 0x12 + 1", 0x5D, ("SW2_CS3", "SW12_CS16", "SW2_CS4", None)),
        ("3736", "GND_SDA", "0, SW2_CS3, L_8, 0x12", 0x52, ("SW2_CS3", "SW12_CS8", "SW2_CS2", None)),
        ("3736", "SCL_GND", "0, B_2", 0x54, (None, None, None, "SW2_CS2")),
        ("3236", "VCC", "0, OUT1, OUT36, 4", 0x3F, ("OUT1", "OUT36", "OUT5", None)),
        ("3733", "GND_GND", ".b = 2, .g = 1, .driver = 0, .r = 0", 0x50, ("SW1_CS1", "SW1_CS2", "SW1_CS3", None)),
    ],
)
def test_names_and_numbers_mean_what_they_do_on_that_chip(tmp_path, part, straps, row, address, outputs):
    files = {
        "keyboard.json": info(LEDS[:1], driver=f"is31fl{part}"),
        "config.h": f"#define IS31FL{part}_I2C_ADDRESS_1 IS31FL{part}_I2C_ADDRESS_{straps}",
        "pad.c": wiring(f"{{{row}}}", f"g_is31fl{part}_leds"),
    }
    result = imported(tmp_path, files)
    assert chips(result, "part", "address") == [(f"IS31FL{part}", address)]
    assert column(result, "r", "g", "b", "w") == [outputs]


@pytest.mark.parametrize(
    "rules",
    [
        "RGB_MATRIX_ENABLE = yes\nRGB_MATRIX_DRIVER = IS31FL3733",
        "RGB_MATRIX_ENABLE = IS31FL3733 # lights",
        "RGB_MATRIX_DRIVER = custom\nSRC += matrix.c \\\n\tdrivers/issi/is31fl3733.c",
    ],
)
def test_an_older_tree_and_its_second_chip_that_does_not_exist(tmp_path, rules):
    config = "#define DRIVER_ADDR_1 0b1010011\n#define DRIVER_ADDR_2 0b1010011\n#define DRIVER_COUNT 2"
    files = {"keyboard.json": None, "rules.mk": rules, "config.h": config, "pad.c": wiring(name="g_is31_leds")}
    assert chips(imported(tmp_path, files), "part", "address", "bus") == [("IS31FL3733", 0x53, 1)]


def test_two_chips_at_one_address_get_a_bus_each(tmp_path):
    result = imported(tmp_path, {"config.h": CONFIG + "#define IS31FL3733_I2C_ADDRESS_2 0x50", "pad.c": TWO_CHIPS})
    assert chips(result, "address", "bus") == [(0x50, 1), (0x50, 2)]
    assert "share the address 0x50" in result.notes[0]


@pytest.mark.parametrize(
    ("table", "split", "reds"),
    [
        (rows(3) + "{0, A_1, B_1, C_1}", {"keyboard.json": info(split_count=[3, 1])}, "SW1_CS1"),
        (rows(4), {"config.h": CONFIG + "#define RGB_MATRIX_SPLIT { 1 + 2, 1 }"}, "SW1_CS4"),
        (rows(3), {"keyboard.json": info(split_count=[3, 1])}, "SW1_CS1"),
    ],
)
def test_each_half_of_a_split_board_has_its_own_chip(tmp_path, table, split, reds):
    result = imported(tmp_path, {"pad.c": wiring(table)} | split)
    assert chips(result, "name", "address", "bus") == [("left", 0x50, 1), ("right", 0x50, 2)]
    assert column(result, "chip", "r")[2:] == [("left", "SW1_CS3"), ("right", reds)]


def test_current_sync_and_pull_resistors_carry_over(tmp_path):
    config = """#define IS31FL3733_I2C_ADDRESS_2 0x53
        #define IS31FL3733_GLOBAL_CURRENT (0xFF / 2)
        #define IS31FL3733_SYNC_1 IS31FL3733_SYNC_MASTER
        #define DRIVER_SYNC_2 2
        #define ISSI_SWPULLUP PUR_8KR
        #define IS31FL3733_CS_PULLDOWN IS31FL3733_PDR_1K_OHM"""
    result = imported(tmp_path, {"config.h": CONFIG + config, "pad.c": TWO_CHIPS})
    settings = chips(result, "global_current", "sync", "pull_up_kohm", "pull_down_kohm")
    assert settings == [(127, "master", 8, 32), (127, "slave", 8, 32)]
    assert any("pull_down_kohm keeps its default" in note for note in result.notes)


@pytest.mark.parametrize(("cap", "lightness"), [(51, 20), (153, 60), (204, 80)])
def test_the_brightness_cap_allows_the_same_light_and_no_more(tmp_path, cap, lightness):
    files = {
        "keyboard.json": info(max_brightness=250),
        "config.h": f"{CONFIG}#define RGB_MATRIX_MAXIMUM_BRIGHTNESS {cap}",
    }
    output = build_layout(imported(tmp_path, files).table).output
    light = load_curve(output.gamma)(np.array([output.max_brightness]))[0]
    assert 0.99 < light / ((lightness + 16) / 116) ** 3 <= 1


def test_ws2812_leds_are_left_out(tmp_path):
    result = imported(tmp_path, {"pad.c": '#include "ws2812.h"\n' + wiring(rows(2))})
    assert column(result, "key") == ["Esc", "A"]
    assert "2 LEDs are WS2812" in result.notes[0]


def test_an_output_named_twice_stays_with_the_first_led(tmp_path):
    result = imported(tmp_path, {"pad.c": wiring(rows(2) + "{0, A_1, B_3, C_3}, {0, A_4, B_4, C_4}")})
    assert column(result, "key") == ["Esc", "A", "Space"]
    assert result.notes[0].endswith("move up: 2.")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"keyboard.json": info(driver="custom"), "pad.c": wiring(name="g_snled27351_leds")}, "needs a `usb.vid`"),
        ({"keyboard.json": info(driver="ws2812") | {"usb": {"vid": "1", "pid": "0x12345"}}}, "needs a `usb.pid`"),
        ({"keyboard.json": {"features": {"rgblight": True}}, "pad.c": None}, "an RGBLIGHT strip"),
        ({"keyboard.json": {}, "pad.c": None}, "found no RGB matrix"),
        ({"pad.c": None, "../library.c": wiring()}, "copy its parent folders"),
        ({"pad.c": TWO_CHIPS}, "no config.h defines IS31FL3733_I2C_ADDRESS_2"),
        ({"config.h": "#define DRIVER_ADDR_1 0x74"}, "0x74 is not an address of IS31FL3733"),
        ({"pad.c": wiring("{0, SW13_CS1, 1, 2}")}, "pad.c: line 3: 'SW13_CS1' is not defined"),
        ({"pad.c": wiring("{0, 0xC0, 1, 2}")}, "pad.c: line 3: 0xc0 is not an output"),
        ({"pad.c": wiring("{0, 1, 2}")}, "pad.c: line 3: expected {driver, r, g, b}"),
    ],
)
def test_refusals_name_the_cause(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, files)


@pytest.mark.parametrize(
    ("macro", "note"),
    [
        ("IS31FL3733_PWM_FREQUENCY IS31FL3733_PWM_FREQUENCY_26K7_HZ", "26.7 kHz"),
        ("ISSI_PWM_FREQUENCY 0b010", "26.7 kHz"),
        ("IS31FL3733_PWM_FREQUENCY IS31FL3733_PWM_FREQUENCY_2K1_HZ", "keeps its default"),
        ("IS31FL3733_PWM_FREQUENCY IS31FL3733_PWM_FREQUENCY_8K4_HZ", None),
    ],
)
def test_the_pwm_frequency_has_a_note_and_never_changes_the_type(tmp_path, macro, note):
    result = imported(tmp_path, {"config.h": f"{CONFIG}#define {macro}"})
    assert chips(result, "part", "pwm_code") == [("IS31FL3733", 0)]
    assert note in result.notes[0] if note else not result.notes
