"""The key that a HID usage or a QMK keycode stands for."""

from string import ascii_uppercase

from ledfx.model.keynames import key_label

# The keyboard page of the HID Usage Tables, in runs from a first usage.
_USAGES = {
    0x04: " ".join(ascii_uppercase + "1234567890"),
    0x28: "Enter Esc Backspace Tab Space Minus Equal LeftBracket RightBracket Backslash IntlHash Semicolon Quote Grave",
    0x36: "Comma Period Slash CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12 PrintScreen ScrollLock Pause",
    0x49: "Insert Home PageUp Delete End PageDown Right Left Down Up NumLock",
    0x54: "KP/ KP* KP- KP+ KPEnter KP1 KP2 KP3 KP4 KP5 KP6 KP7 KP8 KP9 KP0 KP. IntlBackslash Menu Power KP=",
    0x68: "F13 F14 F15 F16 F17 F18 F19 F20 F21 F22 F23 F24 Execute Help Menu Select Stop Again Undo Cut Copy Paste",
    0x7E: "Find Mute VolumeUp VolumeDown CapsLock NumLock ScrollLock KP, KP=",
    0x87: "Int1 Int2 Int3 Int4 Int5 Int6 Int7 Int8 Int9 Lang1 Lang2 Lang3 Lang4 Lang5",
    0xE0: "LCtrl LShift LAlt LWin RCtrl RShift RAlt RWin",
}
# What QMK adds, in gaps of that page and above it.
_QMK_KEYCODES = {
    0xA5: "Power Sleep Wake Mute VolumeUp VolumeDown NextTrack PreviousTrack MediaStop PlayPause MediaSelect Eject",
    0xB1: "Mail Calculator Computer BrowserSearch BrowserHome BrowserBack BrowserForward BrowserStop BrowserRefresh",
    0xBA: "BrowserFavorites FastForward Rewind BrightnessUp BrightnessDown ControlPanel Assistant MissionControl",
    0xC2: "Launchpad",
    0x7C16: "Esc",  # Grave Escape
    0x7C18: "LCtrl RCtrl LShift RShift LAlt RAlt Enter",  # Space Cadet
    0x7C77: "Fn Fn",  # the tri-layer keys
}
_TAP_HOLD, _LAYER_KEYS = range(0x2000, 0x5000), range(0x4000, 0x5300)


def _spread(runs: dict[int, str]) -> dict[int, str]:
    return {code: name for first, names in runs.items() for code, name in enumerate(names.split(), first)}


_BY_USAGE = _spread(_USAGES)
_BY_KEYCODE = _BY_USAGE | _spread(_QMK_KEYCODES)


def usage_key(usage: int) -> str | None:
    return key_label(_BY_USAGE[usage]) if usage in _BY_USAGE else None


def keycode_key(keycode: int) -> str | None:
    """One that does two things is named for its tap, and one that only switches layers is Fn."""
    name = _BY_KEYCODE.get(keycode & 0xFF if keycode in _TAP_HOLD else keycode)
    if name is None and keycode in _LAYER_KEYS:
        name = "Fn"
    return name and key_label(name)
