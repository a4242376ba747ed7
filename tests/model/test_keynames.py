import pytest
from evdev import ecodes
from hypothesis import given
from hypothesis import strategies as st

from ledfx.layout.loading import load_layout
from ledfx.model import keynames
from ledfx.model.keynames import canonical_key, key_label

SPELLINGS = {
    "Esc": ["escape", "KC_ESC", "KC_ESCAPE", "KEY_ESC", " ESC ", "QK_GESC"],
    "A": ["a", "KC_A", "KEY_A", "KeyA"],
    "1": ["KC_1", "KEY_1", "Digit1", "!", "KC_EXLM", "!\n1"],
    "2": ['"\n2', "@"],
    "Minus": ["-", "_", "KC_MINS", "_\n-"],
    "LeftBracket": ["[", "{\n[", "KC_LBRC", "KC_LEFT_BRACKET", "KEY_LEFTBRACE", "BracketLeft"],
    "CapsLock": ["Caps Lock", "caps-lock", "KC_CAPS", "KEY_CAPSLOCK", "Caps\nLock"],
    "Pause": ["Pause\nBreak", "KC_BRK"],
    "PrintScreen": ["PrtSc", "KC_PSCR", "KEY_SYSRQ", "PrtSc\nSysRq"],
    "Quote": ["singletick"],
    "Slash": ["forwardslash"],
    "Space": [" ", "KC_SPC", "Space bar"],
    "Up": ["↑", "ArrowUp", "KC_UP", "KEY_UP"],
    "LShift": ["Shift", "KC_LSFT", "KEY_LEFTSHIFT", "ShiftLeft", "Left Shift"],
    "RAlt": ["AltGr", "KC_RALT", "KC_ROPT", "AltRight"],
    "LWin": ["KC_LGUI", "KEY_LEFTMETA", "MetaLeft", "Cmd"],
    "Menu": ["KC_APP", "KEY_COMPOSE", "ContextMenu"],
    "Numpad7": ["KC_P7", "KC_KP_7", "KEY_KP7", "Num 7", "7\nHome"],
    "Numpad8": ["8\n↑"],
    "NumpadMinus": ["KC_PMNS", "KEY_KPMINUS", "NumpadSubtract", "Num -", "KP_-"],
    "NumpadPeriod": ["KC_PDOT", "NumpadDecimal", ".\nDel"],
    "NumLock": ["Num Lock", "KC_NUM", "KC_NLCK"],
    "IntlBackslash": ["KC_NUBS", "KEY_102ND"],
    "IntlHash": ["KC_NUHS", "~\n#"],
    "VolumeUp": ["KC_VOLU", "KC_AUDIO_VOL_UP", "KEY_VOLUMEUP", "AudioVolumeUp"],
}


@pytest.mark.parametrize("label", SPELLINGS)
def test_every_spelling_gives_the_label(label):
    assert {name: key_label(name) for name in SPELLINGS[label]} == dict.fromkeys(SPELLINGS[label], label)


@pytest.mark.parametrize("layout", ["keyboard-60", "keyboard-tkl"])
def test_bundled_layouts_are_spelled_in_labels(layout):
    keys = list(load_layout(layout).pixels.board.keys)
    assert [key_label(key) for key in keys] == keys


def test_linux_can_press_every_key_of_a_bundled_layout():
    from_linux = {key_label(name) for name in ecodes.ecodes if name.startswith("KEY_")}
    assert set(load_layout("keyboard-tkl").pixels.board.keys) <= from_linux


def test_the_keys_of_a_full_keyboard_are_all_different():
    codes = [code for code in (*range(1, 129), *range(183, 195)) if code in ecodes.KEY]
    names = [name if isinstance(name := ecodes.KEY[code], str) else name[-1] for code in codes]
    assert len({canonical_key(name) for name in names}) == len(codes)


def test_no_name_is_claimed_by_two_keys():
    for label, *names in map(str.split, keynames._NAMES.strip().splitlines()):
        assert {key_label(name) for name in (label, *names)} == {label}


def test_an_unknown_name_is_tidied_and_stays_itself():
    assert [key_label(name) for name in ("  Big   knob ", "KC_FOO", "MO(1)", "KC_")] == [
        "Big knob",
        "FOO",
        "MO(1)",
        "KC_",
    ]
    assert canonical_key("KEY_PROG1") == canonical_key("Prog1")
    assert len({canonical_key(name) for name in ("1-1", "11", "1 2", "12", "MO(1)", "MO(2)", "Key 1", "Key 2")}) == 8


@given(st.text(max_size=12) | st.lists(st.sampled_from(["KC_", "KEY_", "num", " ", "\n", "1", "a", "_"])).map("".join))
def test_a_label_is_its_own_label(name):
    assert key_label(key_label(name)) == key_label(name)
