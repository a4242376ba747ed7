"""Linux's key codes, from linux/input-event-codes.h."""

from ledfx.model.keynames import key_label

# In runs, from a first code.
_USUAL = {
    1: "Esc 1 2 3 4 5 6 7 8 9 0 - = Backspace Tab Q W E R T Y U I O P [ ] Enter LCtrl A S D F G H J K L ; ' ` LShift",
    43: "Backslash Z X C V B N M , . / RShift KP* LAlt Space CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 NumLock",
    70: "ScrollLock KP7 KP8 KP9 KP- KP4 KP5 KP6 KP+ KP1 KP2 KP3 KP0 KP.",
    85: "Lang5 IntlBackslash F11 F12 IntlRo Lang3 Lang4 Convert KanaMode NonConvert Int6 KPEnter RCtrl KP/ SysRq RAlt",
    102: "Home Up PageUp Left Right End Down PageDown Insert Delete",
    113: "Mute VolumeDown VolumeUp Power KP=",
    119: "Pause",
    121: "KP, Lang1 Lang2 IntlYen LWin RWin Menu",
    163: "NextTrack PlayPause PreviousTrack MediaStop",
    183: "F13 F14 F15 F16 F17 F18 F19 F20 F21 F22 F23 F24",
    224: "BrightnessDown BrightnessUp",
}


def key_labels() -> dict[int, str]:
    """Each key's label, by its code. The `keys` extra adds the rare ones. Mouse and joystick buttons have none."""
    try:
        from evdev import ecodes
    except ImportError:
        return {code: key_label(name) for first, run in _USUAL.items() for code, name in enumerate(run.split(), first)}
    return {code: key_label(names if isinstance(names, str) else names[-1]) for code, names in ecodes.KEY.items()}
