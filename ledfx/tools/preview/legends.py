"""What is printed on a keycap."""

import re

from ledfx.model.keynames import canonical_key, key_label

_SPELLINGS = """
    grave `, minus -, equal =, leftbracket [, rightbracket ], backslash \\, semicolon ;, quote ',
    period ., slash /, asterisk *, plus +, up ↑, down ↓, left ←, right →,
    esc Esc, backspace Backspace Bksp Bs, capslock Caps, enter Enter Ent, shift Shift Sft, ctrl Ctrl Ctl, alt Alt,
    win Win, menu Menu Mnu, insert Ins, delete Del, home Home Hom,
    pageup PgUp PUp, pagedown PgDn PDn, printscreen PrtSc Prt, scrolllock ScrLk Scr, pause Pause Pau, numlock Num,
    intlhash #, intlbackslash \\, intlro Ro, intlyen Yen, volumeup Vol+ V+, volumedown Vol- V-, playpause Play,
    nexttrack Next, previoustrack Prev, brightnessup Bri+ B+, brightnessdown Bri- B-
"""
_LEGENDS = {name: forms for name, *forms in map(str.split, _SPELLINGS.split(","))} | {"comma": [","], "space": [""]}
_SIDE = re.compile(r"^[lr](?=(shift|ctrl|alt|win)$)|^numpad(?=.)")


def legends(key: str) -> list[str]:
    """The ways to label a key, longest first. The space bar's is empty."""
    name = _SIDE.sub("", canonical_key(key))
    if re.fullmatch(r"f\d\d", name):
        return [name.upper(), name[1:]]  # cut short, F10 would read as F1
    return _LEGENDS.get(name) or [name if name.isdigit() else key_label(key)]
