"""Boards on the IS31FL3731, 3737 and 3741, and on drivers that ledfx does not have."""

import re

import pytest

import ledfx
from ledfx import InputError
from ledfx.layout.loading import build_layout
from tests.layout.importers.qmk.boards import column, imported, info, wiring

USB = {"usb": {"vid": "0x3434", "pid": "0x0A1b"}}


def on_chip(root, number, row, config="", json_file="keyboard.json"):
    chip = f"IS31FL{number}"
    files = {
        **{"keyboard.json": None} | {json_file: info(driver=chip.lower())},
        "config.h": f"#define {chip}_I2C_ADDRESS_1 {chip}_I2C_ADDRESS_SDA\n{config}\n",
        "pad.c": wiring(f"{{0, {row}}}", f"g_{chip.lower()}_leds"),
    }
    return imported(root, files)


@pytest.mark.parametrize(
    ("number", "address", "numbers", "outputs"),
    [
        (3731, 0x76, "0x00, 0x37, 0x8F", ("C1_1", "C4_8", "C9_16")),
        (3737, 0x5A, "0x05, 0x08, 0xBD", ("SW1_CS6", "SW1_CS7", "SW12_CS12")),
        (3741, 0x32, "0xB3, 0x100, 0x159", ("SW6_CS30", "SW7_CS1", "SW9_CS30")),
        (3741, 0x32, "0x15A, 0x187, 0x1AA", ("SW1_CS31", "SW6_CS31", "SW9_CS39")),
    ],
)
def test_outputs_come_by_name_or_by_qmks_number(tmp_path, number, address, numbers, outputs):
    for row in (numbers, ", ".join(outputs)):
        result = on_chip(tmp_path, number, row)
        assert column(result, "r", "g", "b") == [outputs]
        (chip,) = build_layout(result.table).chips
        assert (chip.part, chip.address) == (f"IS31FL{number}", address)


@pytest.mark.parametrize(
    ("number", "doubtful", "sure"),
    [
        (3741, "0, 1, 0x100", "0, 0xB3, CS1_SW7"),
        (3741, "0, 1, 180", "0, 1, 0x15F"),
        (3731, "0x24, 0x25, 0x26", "C4_1, C4_2, C4_3"),
    ],
)
def test_a_number_that_older_qmk_read_otherwise_is_refused_on_a_board_that_may_be_old(tmp_path, number, doubtful, sure):
    with pytest.raises(InputError, match=r"pad\.c.*meant another output.*write the output's name"):
        on_chip(tmp_path, number, doubtful, json_file="info.json")
    assert on_chip(tmp_path, number, sure, json_file="info.json").table["pixel"]


def test_a_number_between_the_3741s_pages_is_refused(tmp_path):
    with pytest.raises(InputError, match="0xb4 is not an output"):
        on_chip(tmp_path, 3741, "0, 1, 0xB4")


@pytest.mark.parametrize(
    ("number", "frequency", "advice"),
    [(3737, "26K7", "IS31FL3737B.*26700"), (3741, "3K6", "IS31FL3741A.*3600"), (3741, "900", "= 900")],
)
def test_resistors_and_current_carry_over_and_a_frequency_gets_advice(tmp_path, number, frequency, advice):
    macros = {"SW_PULLUP": "PUR_0K5_OHM", "CS_PULLDOWN": "PDR_2K_OHM", "PWM_FREQUENCY": f"PWM_FREQUENCY_{frequency}_HZ"}
    config = "".join(f"#define IS31FL{number}_{name} IS31FL{number}_{value}\n" for name, value in macros.items())
    result = on_chip(tmp_path, number, "CS1_SW1, CS2_SW1, CS3_SW1", f"{config}#define ISSI_GLOBALCURRENT 64")
    (chip,) = build_layout(result.table).chips
    assert (chip.pull_up_kohm, chip.pull_down_kohm, chip.global_current) == (0.5, 2, 64)
    assert re.search(advice, result.notes[0])


def test_a_3741_that_scans_fewer_lines(tmp_path):
    (chip,) = build_layout(on_chip(tmp_path, 3741, "0, 1, 2", "#define IS31FL3741_CONFIGURATION 0x39").table).chips
    assert (chip.sw_lines, chip.high_logic_levels) == (6, True)


@pytest.mark.parametrize("driver", ["snled27351", "is31fl3743a", "aw20216s", "ws2812", "custom"])
def test_any_other_driver_gives_a_usb_keyboard(tmp_path, driver):
    result = imported(tmp_path, {"keyboard.json": info(driver=driver, max_brightness=100) | USB, "pad.c": None})
    assert result.table["usb"] == [{"name": "Pad", "vendor": 0x3434, "product": 0x0A1B}]
    assert column(result, "key", "index", "x") == [("Esc", 0, 0.5), ("A", 1, 1.5), ("B", 2, 2.5), ("Space", 3, 1.5)]
    with ledfx.open(result.table, sim=True) as display:
        display["A"] = "white"
        display.show()
        assert display.light().max(axis=1).round(2).tolist() == [0, 1, 0, 0]


def test_an_older_board_has_its_ids_and_its_count_in_config_h(tmp_path):
    config = "#define VENDOR_ID 0xFEED\n#define PRODUCT_ID 0x6060\n#define DRIVER_LED_TOTAL 3\n"
    result = imported(tmp_path, {"keyboard.json": info(leds=[], driver="ws2812"), "config.h": config, "pad.c": None})
    assert (result.table["usb"][0]["vendor"], result.table["usb"][0]["product"]) == (0xFEED, 0x6060)
    assert column(result, "index") == [0, 1, 2]
