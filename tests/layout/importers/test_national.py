import json

import pytest

from ledfx.layout.importers.formats import import_path
from tests.layout.importers.qmk.boards import KEYMAP, info, wiring

PLACES = "Grave 1 2 3 4 5 6 7 8 9 0 Minus Equal Backspace Tab Q W E R T Y U I O P LeftBracket RightBracket Enter "
PLACES += "CapsLock A S D F G H J K L Semicolon Quote IntlHash LShift IntlBackslash Z X C V B N M Comma Period Slash "
PLACES += "RShift LCtrl Space RCtrl"


@pytest.mark.parametrize(
    ("numbers", "top", "home", "bottom"),
    [
        ("^1234567890ß´", "QWERTZUIOPÜ+", "ASDFGHJKLÖÄ#", "<YXCVBNM,.-"),  # noqa: RUF001
        ("²&é\"'(-è_çà)=", "AZERTYUIOP^$", "QSDFGHJKLMù*", "<WXCVBN,;:!"),
        ("§1234567890+`", "QWERTYUIOPÅ¨", "ASDFGHJKLÖÄ'", "<ZXCVBNM,.-"),
    ],
)
def test_kle_keycaps_of_other_countries_go_by_place(imported, numbers, top, home, bottom):
    rows = [
        [*numbers, {"w": 2}, "⌫"],
        [{"w": 1.5}, "↹", *top, {"x": 0.25, "w": 1.25, "h": 2}, "↵"],
        [{"w": 1.75}, "⇪", *home],
        [{"w": 1.25}, "⇧", *bottom, {"w": 2.75}, "⇧"],
        ["Strg", {"w": 6}, "", "Strg"],
    ]
    assert [pixel.key for pixel in imported(json.dumps(rows))[0].pixel_tables] == PLACES.split()


@pytest.mark.parametrize("keymap", ["keymap.c", "keymap.json"])
def test_qmk_keycodes_of_other_countries_go_by_the_trees_header(tmp_path, keymap):
    codes = ["KC_ESC", "DE_Z", "DE_L", "KC_SPC"]
    files = {
        "keyboards/pad/keyboard.json": json.dumps(info()),
        "keyboards/pad/pad.c": wiring(),
        "keyboards/pad/config.h": "#define IS31FL3733_I2C_ADDRESS_1 0x50\n",
        f"keyboards/pad/keymaps/default/{keymap}": (
            '#include "keymap_german.h"\n' + KEYMAP.replace("KC_A, KC_B", "DE_Z, DE_L")
            if keymap == "keymap.c"
            else json.dumps({"host_language": "german", "layout": "LAYOUT", "layers": [codes]})
        ),
        "quantum/keymap_extras/keymap_german.h": "#define DE_Z KC_Y\n#define DE_L KC_L\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    table, _ = import_path(tmp_path / "keyboards/pad")
    assert [pixel["key"] for pixel in table["pixel"]] == ["Esc", "Y", "L", "Space"]
    (tmp_path / "quantum/keymap_extras/keymap_german.h").unlink()
    table, notes = import_path(tmp_path / "keyboards/pad")
    assert "key" not in table["pixel"][2]
    assert "DE_L need QMK's quantum/keymap_extras" in " ".join(notes)
