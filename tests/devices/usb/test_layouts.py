"""What a keyboard tells about itself, and how it is found."""

import json
import random

import pytest
from click.testing import CliRunner

import ledfx
from ledfx import HardwareError, InputError
from ledfx.cli.bench import bench
from ledfx.cli.doctor import doctor
from ledfx.cli.importing import import_
from ledfx.cli.off import off
from ledfx.devices.layouts import find_layout
from ledfx.devices.usb.discovery import find_keyboards
from ledfx.devices.usb.keycodes import keycode_key
from ledfx.devices.usb.keyplaces import place_keys
from tests.keyboards import BOOT_KEYBOARD, FULL_SIZE, SIXTY, KeychronTwin, LampArrayTwin, VialTwin, drawn, until

SIXTY_FIVE = """
29 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a:2 4c
2b:1.5 14 1a 08 15 17 1c 18 0c 12 13 2f 30 31:1.5 4b
e0:1.75 04 16 07 09 0a 0b 0d 0e 0f 33 34 28:2.25 4e
e1:2.25 1d 1b 06 19 05 11 10 36 37 38 e5:1.75 52 4d
e0:1.25 e3:1.25 e2:1.25 2c:6.25 e6 5221 e4 50 51 4f
"""
NINETY_SIX = """
29 3a 3b 3c 3d 3e 3f 40 41 42 43 44 45 4c 4a 4d 4b 4e 7821
35 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a:2 53 54 55 56
2b:1.5 14 1a 08 15 17 1c 18 0c 12 13 2f 30 31:1.5 5f 60 61 57
39:1.75 04 16 07 09 0a 0b 0d 0e 0f 33 34 28:2.25 5c 5d 5e
e1:2.25 1d 1b 06 19 05 11 10 36 37 38 e5:1.75 52 59 5a 5b 58
e0:1.25 e3:1.25 e2:1.25 2c:6.25 e6 5221 e4 50 51 4f 62 63
"""
ISO = """
29 1e 1f 20 21 22 23 24 25 26 27 2d 2e 2a:2 4c
2b:1.5 14 1a 08 15 17 1c 18 0c 12 13 2f 30 +.25 28:1.25 4b
39:1.75 04 16 07 09 0a 0b 0d 0e 0f 33 34 32 +1.25 4e
e1:1.25 64 1d 1b 06 19 05 11 10 36 37 38 e5:1.75 52 4d
e0:1.25 e3:1.25 e2:1.25 2c:6.25 e6 5221 e4 50 51 4f
"""


def state(twin):
    return {
        name: repr(value)
        for name, value in vars(twin).items()
        if name not in ("reports", "_next_lamp", "_drawn_frame", "pwm")
    }


def test_the_keyboard_gives_names_and_places_in_its_own_order(plug):
    layout = find_layout("usb")
    pixels, leds = layout.pixel_tables, plug.twin.leds
    assert [pixel.index for pixel in pixels] == list(range(len(leds)))
    assert [pixel.key for pixel in pixels[12:17]] == ["Equal", "Backspace", "Backslash", "RightBracket", "LeftBracket"]
    assert [(pixel.x, pixel.y) for pixel in pixels[:-2]] == [(led.x, led.y) for led in leds[:-2]]
    assert [pixel.tags for pixel in pixels[-3:]] == [(), ("underglow",), ("underglow",)]
    if plug.twin.protocol != "lamparray":
        assert [pixel.width for pixel in pixels[:-2]] == [led.width for led in leds[:-2]]
        assert pixels[-4].key == "Fn"
    if plug.twin.protocol != "keychron":
        assert layout.pixels.position[-2:].ravel() == pytest.approx([2, 1, 13, 4], abs=0.1)


@pytest.mark.parametrize("rows", [SIXTY, SIXTY_FIVE, NINETY_SIX, FULL_SIZE, ISO], ids=range(5))
def test_a_keychrons_places_follow_from_its_key_names(hub, rows):
    leds = hub.plug(KeychronTwin(drawn(rows, ()))).twin.leds
    pixels = find_layout("usb").pixel_tables
    assert [(pixel.key, pixel.x, pixel.width) for pixel in pixels] == [
        (pixel.key, led.x, led.width) for pixel, led in zip(pixels, leds, strict=True)
    ]
    for pixel, led in zip(pixels, leds, strict=True):
        gap = 0.25 if rows == FULL_SIZE and led.y > 1 else 0
        assert pixel.y - pixel.height / 2 == led.y - 0.5 + gap
    tall = {pixel.key for pixel in pixels if pixel.height == 2}
    assert tall == ({"Enter"} if rows == ISO else {"NumpadPlus", "NumpadEnter"} if len(leds) > 90 else set())


@pytest.mark.parametrize("rows", [SIXTY_FIVE, FULL_SIZE], ids=range(2))
def test_switches_that_are_tucked_into_free_cells_or_split_in_halves_keep_their_places(rows):
    names = {led.switch: keycode_key(led.keycode) for led in drawn(rows, ())}
    places = {names[switch]: keycap for switch, keycap in place_keys(names).items()}
    tucked = {"Backspace": (3, -1), "Down": (1, -1), "Numpad5": (4, -1)}
    split = {(row + 6 * (column > 5), column): name for (row, column), name in names.items()}
    for moved in ({tucked.get(name, switch): name for switch, name in names.items()}, split):
        main = {moved[switch]: keycap for switch, keycap in place_keys(moved).items()}
        assert [main[name] for name in places if len(name) == 1] == [places[name] for name in places if len(name) == 1]
        assert main["Backspace"] == places["Backspace"]


def test_any_keymap_gives_every_key_a_place():
    chance, leds = random.Random(1), drawn(FULL_SIZE, ())
    keys = [None, "IntlHash", "IntlYen", *(keycode_key(led.keycode) for led in leds)]
    for _ in range(100):
        kept, remapped = chance.random() ** 0.2, chance.random() ** 3
        names = {led.switch: keycode_key(led.keycode) for led in leds if chance.random() < kept}
        names |= {switch: chance.choice(keys) for switch in names if chance.random() < remapped}
        keycaps = place_keys(names)
        assert keycaps.keys() == names.keys()
        assert all(keycap["width"] >= 1 for keycap in keycaps.values())


def test_a_keychron_is_named_by_its_windows_layer_not_its_macs(hub):
    class MacFirst(KeychronTwin):
        def keycode(self, layer, switch):
            windows = super().keycode(0, switch)
            return [{0x3A: 0xBE, 0xE3: 0x7E00}.get(windows, windows), 0x01, windows][layer]

    hub.plug(MacFirst(drawn(FULL_SIZE, ())))
    assert {"F1", "LWin"} <= set(find_layout("usb").pixels.board.keys)


def test_looking_changes_nothing(plug):
    find_layout("usb")
    before = state(plug.twin)
    assert [(found.protocol, found.led_count, found.problem) for found in find_keyboards()] == [
        (plug.twin.protocol, 63, None)
    ]
    assert state(plug.twin) == before
    plug.twin.restart()
    assert state(plug.twin) == before


def test_a_saved_layout_finds_its_keyboard_under_another_number(hub, plug, tmp_path):
    assert CliRunner().invoke(import_, ["usb", "-o", str(tmp_path / "mine.toml")]).exit_code == 0
    assert find_layout(tmp_path / "mine.toml").to_table() == find_layout("usb").to_table()
    plug.unplug()
    with pytest.raises(HardwareError, match="it is not plugged in"):
        ledfx.open(tmp_path / "mine.toml")
    hub.plug(VialTwin(drawn()), ids=(1, 2))
    hub.plug(plug.twin)
    with ledfx.open(tmp_path / "mine.toml") as display:
        display["Esc"] = "red"
        display.show()
        assert plug.twin.light()[:2] == [(1, 0, 0), (0, 0, 0)]


def test_a_file_of_the_same_name_wins(plug, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "usb").write_text('pixel = [{x = 0, w = "OUT1"}]\n[[chip]]\ntype = "IS31FL3236"\naddress = 0x3C')
    assert (len(find_layout("usb").pixels), len(find_layout("USB:").pixels)) == (1, 63)


def test_one_of_several_is_chosen_by_name_and_a_keyboard_before_a_mouse(hub):
    with pytest.raises(HardwareError, match="no USB keyboard is plugged in"):
        find_layout("usb")
    mouse = LampArrayTwin(drawn()[:3])
    mouse.kind = 2
    hub.plug(mouse, name="Acme Mouse")
    hub.plug(KeychronTwin(drawn()))
    assert find_layout("usb").name == "Keychron V4"
    assert find_layout("usb:MOUSE").pixels.board.keys == [None] * 3
    hub.plug(VialTwin(drawn()))
    with pytest.raises(InputError, match="name one of them:\n  'usb:Keychron V4'\n  'usb:Acme Vial'"):
        find_layout("usb")
    with pytest.raises(InputError, match=r"no USB keyboard has 'Q9' in its name; there is Acme Mouse \(1209:0060\)"):
        find_layout("usb:Q9")


def test_two_of_one_model_are_told_apart_by_their_port(hub):
    first, second = (hub.plug(VialTwin(drawn())).twin for _ in range(2))
    with pytest.raises(InputError, match=r"usb:usb-1\.1"):
        find_layout("usb")
    with ledfx.open("usb:usb-1.1"):
        assert (first.steered, second.steered) == (False, True)
    with pytest.raises(HardwareError, match=r'2 of these are plugged in.*port = "usb-1\.0"'):
        ledfx.open({"usb": [{"vendor": 0xFEED, "product": 0x60}], "pixel": [{"x": 0}]})


def test_a_permission_error_gives_the_rule_for_that_device(hub):
    hub.plug(KeychronTwin(drawn())).allowed = False
    rule = 'SUBSYSTEM=="hidraw", ATTRS{modalias}=="usb:v3434p0340*in01", TAG+="uaccess"'
    for layout in ("usb", {"usb": [{"vendor": 0x3434, "product": 0x340}], "pixel": [{"x": 0}]}):
        with pytest.raises(HardwareError) as raised:
            ledfx.open(layout)
        assert rule in str(raised.value)
        assert "only its lighting interface" in str(raised.value)


def test_a_rule_that_opens_the_key_presses_too_says_so(hub):
    twin = LampArrayTwin(drawn())
    twin.descriptor = BOOT_KEYBOARD + twin.descriptor
    hub.plug(twin).allowed = False
    with pytest.raises(HardwareError, match="lets all your programs see what is typed"):
        ledfx.open("usb")


def test_a_lemokey_is_lit_as_a_keychron_is(hub):
    hub.plug(KeychronTwin(drawn()), name="Lemokey P1", ids=(0x362D, 0x0300))
    assert find_layout("usb").usb[0].table.protocol == "keychron"


def test_a_vial_keyboard_that_is_being_unlocked_is_tried_again(hub):
    twin = hub.plug(VialTwin(drawn())).twin
    twin.unlocking = True
    with pytest.raises(HardwareError, match=r"being unlocked.*try again"):
        ledfx.open("usb")
    twin.unlocking = False
    with ledfx.open("usb", refresh=0.02) as display:
        twin.unlocking = True
        display.fill("red")
        display.show()
        until(lambda: display.status().lost_devices)
        twin.unlocking = False
        until(lambda: twin.light() == [(1, 0, 0)] * 63)


def test_keyboards_that_cannot_be_lit_are_named_with_what_would_help(hub):
    class NoLighting(KeychronTwin):
        def _obey(self, data):
            return False

    hub.add_node(BOOT_KEYBOARD, name="Office \x1b[2J", ids=(0x046D, 1))
    hub.add_node(BOOT_KEYBOARD, name="Wireless", ids=(0x3434, 2), bus=5)
    hub.add_node(bytes.fromhex("0501 0902 a101 c0"), name="Mouse", ids=(0x046D, 3))
    plain = hub.plug(NoLighting(drawn()), name="Plain QMK", ids=(1, 4))
    plain.twin.via_version = 0
    hub.plug(NoLighting(drawn()), name="Old Keychron")
    hub.plug(KeychronTwin(drawn()), name="Receiver", ids=(0x3434, 4)).meddle = lambda replies: replies.clear()
    hub.plug(NoLighting(drawn()), name="Vial", serial="vial:f64c2b3c", ids=(1, 5))
    hub.plug(VialTwin(drawn()), name="Indirect", ids=(1, 6)).twin.modes = (2, 6)
    with pytest.raises(HardwareError) as raised:
        find_layout("usb")
    advice = ["openrgb:NAME", "by cable", "flash Vial", "Launcher", "switch set to Cable", "VIALRGB_ENABLE", "direct"]
    assert all(help in line for help, line in zip(advice, str(raised.value).splitlines(), strict=True))
    assert str(raised.value).startswith(r"Office \x1b[2J (046d:0001) cannot be lit")
    assert [report[1] for report in plain.sent] == [0x01]  # it was only asked for VIA's version


def test_a_layout_with_more_leds_than_the_keyboard_is_refused_untouched(plug):
    table = find_layout("usb").to_table()
    table["pixel"].append({"x": 0, "index": 63})
    with pytest.raises(HardwareError, match="it has 63 LEDs, but the layout has index 63"):
        ledfx.open(table)
    assert not plug.twin.steered


def test_the_doctor_and_the_benchmark_take_a_keyboard_and_hand_it_back(plug):
    assert "can be lit" in CliRunner().invoke(doctor, ["--layout", "usb"]).output
    flags = ["--layout", "usb", "--frames", "3", "--fps", "2", "--json"]
    measured = json.loads(CliRunner().invoke(bench, flags).stdout)
    assert measured["bits_per_frame"] == 8 * (8 * 51 if plug.twin.protocol == "lamparray" else 7 * 32)
    assert not plug.twin.steered


def test_off_leaves_a_keyboard_dark(plug):
    assert CliRunner().invoke(off, ["--layout", "usb"]).exit_code == 0
    assert plug.twin.steered
    assert not any(map(any, plug.twin.light()))
