import json

import pytest

from ledfx.errors import InputError
from ledfx.layout.importers.formats import import_path
from ledfx.layout.importers.qmk import import_qmk, is_qmk
from ledfx.layout.importers.qmk.expressions import evaluate, split_tokens
from tests.command import run_ledfx
from tests.layout.importers.qmk.boards import CONFIG, KEYMAP, column, imported, info, rows, wiring, write

REDS = ["SW1_CS1", "SW1_CS2", "SW1_CS3", "SW1_CS4"]


def test_the_command_writes_a_layout_that_plays(tmp_path):
    layout = tmp_path / "pad.toml"
    run_ledfx("layout", "import", write(tmp_path) / "keyboard.json", "-o", layout)
    shown = json.loads(run_ledfx("layout", "show", layout, "--json").stdout)
    assert [(pixel["key"], pixel["g"]) for pixel in shown["pixel"]][::3] == [
        ("Esc", "chip1.SW2_CS1"),
        ("Space", "chip1.SW2_CS4"),
    ]
    run_ledfx("play", "solid", "--layout", layout, "--sim", "--frames", 2)


@pytest.mark.parametrize("folder", ["keyboards/acme/pad/v2", "copied/pad/v2"])
def test_parents_supply_what_a_revision_does_not_override(tmp_path, folder):
    source = f"""#if defined(KEYBOARD_acme_pad_v1)
        {wiring("{0, 1, 2, 3}")}
        #elif defined KEYBOARD_acme_pad_v2 && defined(RGB_MATRIX_ENABLE)
        {wiring()}
        #endif"""
    files = {
        "keyboard.json": "{\n// hjson\nrgb_matrix: {max_brightness: 100,},\n}",
        "config.h": "#undef IS31FL3733_I2C_ADDRESS_1\n#define IS31FL3733_I2C_ADDRESS_1 0x5A",
        "pad.c": None,
        "keymaps/default/keymap.c": None,
        "../info.json": info(),
        "../config.h": CONFIG,
        "../pad.c": source,
        "../keymaps/default/keymap.c": KEYMAP,
    }
    (tmp_path / "config.h").write_text("#if\n")
    result = import_qmk(write(tmp_path, files, folder))
    assert column(result, "r") == REDS
    assert column(result, "key") == ["Esc", "A", "B", "Space"]
    assert result.table["chip"][0]["address"] == 0x5A
    assert "100 of 255" in result.notes[0]


def test_a_renamed_copy(tmp_path):
    assert column(import_qmk(write(tmp_path, folder="my pad (1)")), "r") == REDS


def test_macros_includes_comments_and_make_conditionals(tmp_path):
    files = {
        "pad.c": None,
        "rules.mk": """EXTRA = yes
            ifeq ($(strip $(EXTRA)), no)
                OPT_DEFS += -DLAST=9
            else ifdef EXTRA
                OPT_DEFS += -DLAST=4
                SRC += lights/table.c
            else
                OPT_DEFS += -DLAST=8
            endif""",
        "lights/table.c": wiring('#include "rows.inc"'),
        "lights/rows.inc": """#define LED(n) {0, SW1_CS##n, SW2_CS##n, SW3_CS ## n}
            #define AT(n) LED(n)
            LED(1), /* LED(7),
            LED(8), */ LED(2), // LED(9),
            #if 0b10 == 2 && !UNKNOWN(1, 2) && (NONE == 0 || 1 / NONE)
            LED(3),
            #endif
            AT(LAST),""",
    }
    assert column(imported(tmp_path, files), "r") == REDS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    folder = write(
        tmp_path, {"pad.c": "// © Zoë\n#define\xa0ROWS \\\n" + rows().replace("\n", "") + "\n" + wiring("ROWS")}
    )
    clean = import_qmk(folder)
    for path in filter(lambda path: path.is_file(), folder.rglob("*")):
        path.write_text(path.read_text(), encoding, newline="\r\n")
    assert import_qmk(folder) == clean


def test_a_folder_of_revisions_says_which_to_choose(tmp_path):
    write(tmp_path, folder="pad/v1")
    assert "the only revision" in import_qmk(tmp_path / "pad").notes[0]
    write(tmp_path, {"keyboard.json": None, "rules.mk": ""}, folder="pad/v2/iso")
    with pytest.raises(InputError, match=r"import one of its folders: v1, v2/iso$"):
        import_qmk(tmp_path / "pad")


def test_a_via_file_named_keyboard_json_is_not_qmk(tmp_path):
    assert is_qmk(write(tmp_path) / "keyboard.json")
    assert not is_qmk(write(tmp_path, {"keyboard.json": {"layouts": {"keymap": []}}}) / "keyboard.json")


def test_includes_stay_inside_the_keyboards_folders(tmp_path):
    outside = tmp_path / "outside.h"
    outside.write_text("#define SW1_CS1 9\n")
    folder = write(
        tmp_path, {"pad.c": f'#include "{outside}"\n#include "../../../outside.h"\n#include "link.h"\n{wiring()}'}
    )
    (folder / "link.h").symlink_to(outside)
    assert column(import_qmk(folder), "r") == REDS


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("pad.c", '#include "pad.c"\n', "pad.c: line 1: includes nest deeper"),
        ("pad.c", "".join(f"#define M{n} M{n + 1} M{n + 1}\n" for n in range(40)) + "M0", "more than the limit"),
        ("pad.c", "#define D(x) x##x\n#define E(x) D(x)\n" + "E(" * 40 + "a" + ")" * 40, "more than the limit"),
        ("pad.c", f"#define D(x) {'x ' * 300}\nD(D(D(D(1))))", "more than the limit"),
        ("pad.c", "#define D(x) x\n" + "D(" * 600 + ")" * 600, "nest too deeply|more than the limit"),
        ("pad.c", "\n#if 1 << 9999999999 << 99\n#endif", "pad.c: line 2: cannot work out this condition"),
        ("pad.c", "\n#ifdef X\n", "pad.c: line 2: unterminated"),
        ("pad.c", "\n#define\n", "pad.c: line 2: this directive or macro is malformed"),
        ("pad.c", wiring("[0 ... 999999999] = {0, 1, 2, 3}"), "outside the limit"),
        ("pad.c", wiring("{0, 1, 2, 3}\n{0, 4, 5, 6}"), "pad.c: line 4: a comma is missing"),
        ("pad.c", wiring("{0, 1, 2, 3"), "pad.c: line 2: this brace is never closed"),
        ("keyboard.json", '{\n"a": [1,\n}', "keyboard.json: line 3: not valid JSON"),
        ("keyboard.json", "", "keyboard.json: the file is empty"),
        ("keyboard.json", info([{"x": "left"}]), r"keyboard.json: expected .*rgb_matrix.layout\[0\].x"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_and_endless_sources_are_refused(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, {name: text})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 - 1", 2),
        ("1 | 2 == 2", 1),
        ("-7 / 2 + -7 % 2", -4),
        ("224 / 15 * 2", 28),
        ("224 / 16.0f * .5", 7),
        ("(uint8_t)(2.9) + (float)1 / 2", 2.5),
        ("010 + 0x10u + 0b10 + 10UL", 36),
        ("0 ? 1 / 0 : ~0 & 1 << 2", 4),
    ],
)
def test_arithmetic_is_cs(text, value):
    assert evaluate(split_tokens(text), {}.get) == value


@pytest.mark.parametrize("name", ["keyboard.json", "config.h", "pad.c"])
def test_any_of_its_files_stands_for_the_keyboard(tmp_path, name):
    assert column(import_path(write(tmp_path) / name), "key") == ["Esc", "A", "B", "Space"]
