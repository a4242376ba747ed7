"""What both ends of the OpenRGB SDK share: its packets, and its names for keys."""

import struct
from enum import IntEnum

from ledfx.model.keynames import key_label

HEADER = struct.Struct("<4sIII")  # magic, device, request, length
MAGIC = b"ORGB"
LED_STRIP, KEYBOARD = 4, 5
HAS_PER_LED_COLOR, PER_LED = 1 << 5, 1

# What programs such as Artemis look for after "Key: ", where that is not our own label.
_KEY_NAMES = {
    "Esc": "Escape",
    "Pause": "Pause/Break",
    "PrintScreen": "Print Screen",
    "Fn": "Right Fn",
    "Grave": "`",
    "Minus": "-",
    "Equal": "=",
    "LeftBracket": "[",
    "RightBracket": "]",
    "Backslash": "\\ (ANSI)",
    "Semicolon": ";",
    "Quote": "'",
    "Comma": ",",
    "Period": ".",
    "Slash": "/",
    "IntlHash": "#",
    "IntlBackslash": "\\ (ISO)",
    "PageUp": "Page Up",
    "PageDown": "Page Down",
    "Mute": "Media Mute",
    "PlayPause": "Media Play/Pause",
    "MediaStop": "Media Stop",
    "NextTrack": "Media Next",
    "PreviousTrack": "Media Previous",
    "VolumeUp": "Media Volume +",
    "VolumeDown": "Media Volume -",
    **{f"{lock}Lock": f"{lock} Lock" for lock in ("Caps", "Num", "Scroll")},
    **{way: f"{way} Arrow" for way in ("Up", "Down", "Left", "Right")},
    **{
        side[0] + ours: f"{side} {theirs}"
        for side in ("Left", "Right")
        for ours, theirs in {"Ctrl": "Control", "Shift": "Shift", "Alt": "Alt", "Win": "Windows"}.items()
    },
    **{f"Numpad{name}": f"Number Pad {name}" for name in (*"0123456789", "Enter")},
    **{
        f"Numpad{name}": f"Number Pad {sign}"
        for name, sign in zip(("Slash", "Asterisk", "Minus", "Plus", "Period", "Equal"), "/*-+.=", strict=True)
    },
}
_OUR_KEYS = {theirs: ours for ours, theirs in _KEY_NAMES.items()} | {
    "Left Fn": "Fn",
    "Enter (ISO)": "Enter",
    "+": "Equal",
    "_": "IntlRo",
    "半角/全角": "Grave",
    "変換": "Convert",
    "無変換": "NonConvert",
    "かな": "KanaMode",
    "한/영": "Lang1",
    "한자": "Lang2",
    "@": "LeftBracket",
    "^": "Equal",
    ":": "Quote",
}


class SdkRequest(IntEnum):
    DEVICE_COUNT = 0
    DEVICE = 1
    VERSION = 40
    CLIENT_NAME = 50
    LIST_CHANGED = 100
    RESCAN = 140
    PROFILES = 150
    SAVE_PROFILE = 151
    LOAD_PROFILE = 152
    DELETE_PROFILE = 153
    PLUGINS = 200
    TO_PLUGIN = 201
    RESIZE_ZONE = 1000
    SET_ALL = 1050
    SET_ZONE = 1051
    SET_ONE = 1052
    CUSTOM_MODE = 1100
    SET_MODE = 1101
    SAVE_MODE = 1102


def led_name(key: str | None, number: int) -> str:
    if not key:
        return f"LED {number + 1}"
    label = key_label(key)
    return f"Key: {_KEY_NAMES.get(label, label)}"


def key_of_led(name: str) -> str | None:
    """Our name for the key, if the LED is under one."""
    if not name.startswith("Key: "):
        return None
    legend = name.removeprefix("Key: ")
    return _OUR_KEYS.get(legend) or key_label(legend)


def packet(device: int, request: int, body: bytes) -> bytes:
    return HEADER.pack(MAGIC, device, request, len(body)) + body


def words(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *numbers)


def short(number: int) -> bytes:
    return number.to_bytes(2, "little")


def sized(*parts: bytes) -> bytes:
    return words(4 + sum(map(len, parts))) + b"".join(parts)
