"""Small keyboard folders in QMK's style."""

import json

from ledfx.layout.importers.qmk import import_qmk

CONFIG = "#pragma once\n#define IS31FL3733_I2C_ADDRESS_1 IS31FL3733_I2C_ADDRESS_GND_GND\n"
KEYMAP = """#include QMK_KEYBOARD_H
const uint16_t PROGMEM keymaps[][MATRIX_ROWS][MATRIX_COLS] = { [0] = LAYOUT(KC_ESC, KC_A, KC_B, KC_SPC) };
"""
KEYS = [
    {"matrix": [0, 0], "x": 0, "y": 0},
    {"matrix": [0, 1], "x": 1, "y": 0},
    {"matrix": [0, 2], "x": 2, "y": 0},
    {"matrix": [1, 0], "x": 0, "y": 1, "w": 3},
]
LEDS = [
    {"matrix": [0, 0], "x": 0, "y": 0, "flags": 1},
    {"matrix": [0, 1], "x": 112, "y": 0, "flags": 4},
    {"matrix": [0, 2], "x": 224, "y": 0, "flags": 4},
    {"matrix": [1, 0], "x": 112, "y": 64, "flags": 4},
]


def rows(count=4):
    return "".join(f"{{0, SW1_CS{n}, SW2_CS{n}, SW3_CS{n}}},\n" for n in range(1, count + 1))


def wiring(body=None, name="g_is31fl3733_leds"):
    return f'#include "quantum.h"\nconst led_t PROGMEM {name}[LED_COUNT] = {{\n{body or rows()}\n}};\n'


def info(leds=LEDS, keys=KEYS, **lighting):
    return {
        "keyboard_name": "Pad",
        "features": {"rgb_matrix": True},
        "rgb_matrix": {"driver": "is31fl3733", "layout": leds} | lighting,
        "layouts": {"LAYOUT": {"layout": keys}},
    }


def write(root, changes=None, folder="keyboards/acme/pad"):
    """Three keys over a space bar. `changes` replace or add files, and None removes one."""
    files = {"keyboard.json": info(), "config.h": CONFIG, "pad.c": wiring(), "keymaps/default/keymap.c": KEYMAP}
    for name, content in (files | (changes or {})).items():
        if content is not None:
            path = root / folder / name
            path.parent.resolve().mkdir(parents=True, exist_ok=True)
            path.resolve().write_text(content if isinstance(content, str) else json.dumps(content))
    return root / folder


def imported(root, changes=None):
    return import_qmk(write(root, changes))


def column(result, *keys):
    """These keys of every pixel."""
    values = [tuple(pixel.get(key) for key in keys) for pixel in result.table["pixel"]]
    return values if len(keys) > 1 else [value for (value,) in values]
