import pytest

from tests.layout.importers.qmk.boards import KEYMAP, KEYS, LEDS, column, imported, info, rows, wiring

CAPS = [("Esc", 0.5, 0.5, 1), ("A", 1.5, 0.5, 1), ("B", 2.5, 0.5, 1), ("Space", 1.5, 1.5, 3)]
KEYMAP_C = "keymaps/default/keymap.c"


def caps(result):
    return column(result, "key", "x", "y", "width")


def with_leds(leds, **changes):
    return {"keyboard.json": info(leds, **changes), "pad.c": wiring(rows(len(leds)))}


def test_leds_take_their_keycaps(tmp_path):
    result = imported(tmp_path)
    assert caps(result) == CAPS
    assert result.notes == []


def test_underglow_is_scaled_as_the_keys_are_even_beyond_qmks_space(tmp_path):
    result = imported(tmp_path, with_leds([*LEDS, {"x": 252, "y": 96, "flags": 10}]))
    assert column(result, "key", "x", "y", "tags")[4] == (None, 2.75, 2, ["underglow", "indicator"])


def test_without_lit_keys_the_space_spans_the_layout(tmp_path):
    result = imported(tmp_path, with_leds([{"x": 0, "y": 32, "flags": 2}, {"x": 224, "y": 32, "flags": 2}]))
    assert column(result, "x", "y") == [(0.5, 1), (2.5, 1)]


def test_without_a_layout_neighbours_are_a_key_apart(tmp_path):
    assert column(imported(tmp_path, with_leds(LEDS, keys=[])), "x", "y") == [cap[1:3] for cap in CAPS]


def test_several_leds_share_a_long_keycap(tmp_path):
    result = imported(tmp_path, with_leds([*LEDS, {"x": 200, "y": 64, "flags": 4}, {"x": 20, "y": 64, "flags": 4}]))
    assert caps(result)[3:] == [("Space", 1.5, 1.5, 1), ("Space", 2.5, 1.5, 1), ("Space", 0.5, 1.5, 1)]


def test_a_mistyped_matrix_entry_is_mended_from_the_positions(tmp_path):
    result = imported(tmp_path, with_leds([LEDS[0], LEDS[1] | {"matrix": [0, 2]}, *LEDS[2:]]))
    assert [cap[0] for cap in caps(result)] == ["Esc", "A", "B", "Space"]
    assert result.notes[0].endswith("for LEDs 1.")


def test_a_turned_key(tmp_path):
    result = imported(tmp_path, with_leds(LEDS, keys=[*KEYS[:3], KEYS[3] | {"r": 90, "rx": 0, "ry": 1}]))
    assert column(result, "x", "y", "width", "height")[3] == (-0.5, 2.5, 1, 3)


@pytest.mark.parametrize(
    "table",
    [
        "g_led_config = {{{2, 1, 0}, {3, NO_LED, NO_LED}}, {{224,0}, {224 / 2,0}, {0,0}, {112.5,64}}, {4, 4, 4, 9}};",
        """g_led_config = {.flags = {[0 ... 2] = LED_FLAG_KEYLIGHT, LED_FLAG_MODIFIER | LED_FLAG_INDICATOR},
            .matrix_co = LAYOUT(2, 1, 0, 3), .point = {{.y = 0, .x = 224}, {112, 0}, {0, 0}, {112, 64}}};""",
        "g_rgb_leds[] = {{{0|(2<<4)}, {224, 0}, 4}, {{16}, {112, 0}, 4}, {{0}, {0, 0}, 4}, {{1}, {112, 64}, 9}};",
    ],
)
def test_c_wins_over_json(tmp_path, table):
    result = imported(tmp_path, {"pad.c": wiring() + table})
    assert caps(result) == [CAPS[2], CAPS[1], CAPS[0], CAPS[3]]
    assert column(result, "tags") == [["keylight"]] * 3 + [["modifier", "indicator"]]


def test_no_positions_give_a_grid(tmp_path):
    table = rows(16) + "{0, D_1, E_1, F_1}"
    result = imported(tmp_path, {"keyboard.json": info([]), "pad.c": wiring(table)})
    assert column(result, "x", "y")[14:] == [(14, 0), (15, 0), (0, 1)]
    assert "grid" in result.notes[0]


def test_an_led_without_a_position_lies_below_the_board(tmp_path):
    result = imported(tmp_path, {"pad.c": wiring(rows(5))})
    assert column(result, "x", "y")[4] == (0, 3)
    assert "no position" in result.notes[0]


@pytest.mark.parametrize(
    ("layers", "names"),
    [
        ("LAYOUT(QK_GESC, LT(1, KC_A), MT(MOD_LCTL | MOD_LALT, KC_B), MO(_FN))", ["Esc", "A", "B", "Fn"]),
        (
            "[1] = LAYOUT(KC_1, KC_2, KC_3, KC_4), [0] = LAYOUT(HOME_ROW, OSM(MOD_RSFT), XXXXXXX)",
            ["A", "S", "RShift", None],
        ),
        (
            "[MAC] = LAYOUT(KC_BRID, KC_A, KC_B, KC_LCMD), [WIN_FN] = LAYOUT(KC_1, _______, _______, _______),"
            "[WIN] = LAYOUT(KC_F1, KC_A, KC_B, KC_LALT)",
            ["F1", "A", "B", "LAlt"],
        ),
    ],
)
def test_keycodes_name_the_keys(tmp_path, layers, names):
    source = f"""#define HOME_ROW LCTL_T(KC_A), KC_S
        #define WRAP(...) LAYOUT(__VA_ARGS__)
        const uint16_t keymaps[][2][3] = {{{layers.replace("LAYOUT", "WRAP")}}};"""
    assert column(imported(tmp_path, {KEYMAP_C: source}), "key") == names


def test_a_json_keymap_chooses_the_layout_through_an_alias(tmp_path):
    board = info() | {"layout_aliases": {"LAYOUT_old": "LAYOUT_short"}}
    board["layouts"]["LAYOUT_short"] = {"layout": [*KEYS[:3], KEYS[3] | {"w": 2}]}
    keymap = {"layout": "LAYOUT_old", "layers": [["KC_1", "KC_2", "KC_3", "LT(1, KC_ENT)"]]}
    result = imported(tmp_path, {"keyboard.json": board, KEYMAP_C: None, "keymaps/default/keymap.json": keymap})
    assert caps(result)[3] == ("Enter", 1, 1.5, 2)


def test_an_older_layout_is_tied_to_the_matrix_by_its_macro(tmp_path):
    keys = [{name: value for name, value in key.items() if name != "matrix"} for key in KEYS]
    header = "#define LAYOUT(a, b, c, \\\n d) { {a, b, c}, {d, KC_NO, KC_NO} }"
    assert caps(imported(tmp_path, {"keyboard.json": info(keys=keys), "pad.h": header})) == CAPS


@pytest.mark.parametrize("keymap", [None, KEYMAP.replace("KC_A, ", ""), KEYMAP.replace("LAYOUT", "OTHER")])
def test_labels_stand_in_for_a_missing_or_broken_keymap(tmp_path, keymap):
    keys = [key | {"label": label} for key, label in zip(KEYS, ["ESCAPE", "K01", "0,2", "Space"], strict=True)]
    result = imported(tmp_path, {"keyboard.json": info(keys=keys), KEYMAP_C: keymap})
    assert column(result, "key") == ["Esc", None, None, "Space"]
    assert result.notes[0].startswith("Keys have only the names that their layout gives")


@pytest.mark.parametrize("only_in_macro", [False, True])
def test_a_matrix_row_that_ignores_the_gaps_between_switches_is_paired_in_order(tmp_path, only_in_macro):
    keys = [KEYS[0], KEYS[1] | {"matrix": [0, 2]}, KEYS[2] | {"matrix": [0, 3]}, KEYS[3]]
    leds = [LEDS[0], LEDS[1], LEDS[2] | {"x": 130}, LEDS[3]]
    files = with_leds(leds, keys=keys)
    if only_in_macro:
        files = with_leds(leds, keys=[{name: key[name] for name in key.keys() - {"matrix"}} for key in keys])
        files["pad.h"] = "#define LAYOUT(a, b, c, d) { {a, KC_NO, b, c}, {d, KC_NO, KC_NO, KC_NO} }"
    result = imported(tmp_path, files)
    assert caps(result) == CAPS
    assert result.notes[0].endswith("Check the keys of LEDs 1, 2.")
