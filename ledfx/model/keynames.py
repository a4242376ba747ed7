"""One name for each key, however it is spelled."""

import re
import unicodedata
from functools import cache, lru_cache

# A label, then its other names from QMK, Linux, browsers and keycaps, without prefixes, case or separators.
# Two codes for one keycap, such as KC_APP and KC_MENU, are one key.
# A shifted symbol names its key on a US keyboard. Alone on a keycap, * and + are the numpad's.
_NAMES = r"""
Esc escape ⎋ qkgesc qkgraveescape gesc graveesc
Enter ent retn return ↵ ⏎ ↩ scsent
Backspace bspc bspace bksp bkspc ⌫
Tab ⇥ ↹
Space spc spacebar ␣
1 ! exlm exclaim
2 @ at
3 # hash £
4 $ dlr dollar
5 % perc percent
6 ^ circ circumflex
7 & ampr ampersand
8 astr asterisk
9 ( lprn leftparen
0 ) rprn rightparen
Minus - _ mins unds underscore hyphen dash
Equal = eql equals plus
LeftBracket [ { lbrc lbracket leftbrace bracketleft lcbr leftcurlybrace
RightBracket ] } rbrc rbracket rightbrace bracketright rcbr rightcurlybrace
Backslash \ | bsls bslash pipe
Semicolon ; : scln scolon coln colon
Quote ' " quot apostrophe dquo dqt doublequote singletick
Grave ` ~ ¬ grv backquote backtick tild tilde
Comma , < comm labk lt leftanglebracket
Period . > dot rabk gt rightanglebracket
Slash / ? slsh ques question forwardslash
CapsLock caps clck capslk lcap lockingcapslock ⇪
NumLock num nlck numlk lnum lockingnumlock
ScrollLock scrl brmd slck scroll scrlk scrlock lscr lockingscrolllock
PrintScreen pscr pscreen prtsc prtscr prtscn prntscrn print sysrq
Pause paus brmu brk break pausebreak
Insert ins
Delete del ⌦
Home ↖
End ↘
PageUp pgup ⇞
PageDown pgdn pgdown ⇟
Up arrowup uparrow ↑ ▲ &uarr;
Down arrowdown downarrow ↓ ▼ &darr;
Left arrowleft leftarrow ← ◀ &larr;
Right rght arrowright rightarrow → ▶ &rarr;
LCtrl lctl leftctrl leftcontrol lcontrol controlleft ctrl control ⌃
RCtrl rctl rightctrl rightcontrol rcontrol controlright
LShift lsft leftshift shiftleft shift ⇧ lspo sclspo
RShift rsft rightshift shiftright rspc scrspc
LAlt leftalt altleft lopt loptn alt opt option ⌥
RAlt rightalt altright ropt roptn algr altgr altgraph
LWin lgui leftgui leftwin leftmeta metaleft osleft lcmd lcmmd lmeta lsuper win windows gui super meta cmd command ⌘
RWin rgui rightgui rightwin rightmeta metaright osright rcmd rcmmd rmeta rsuper
Menu app apps application compose contextmenu ☰
Fn
NumpadSlash psls kpslash kpdivide kp/ ÷
NumpadAsterisk past kpasterisk kpmultiply kp* * ×
NumpadMinus pmns kpminus kpsubtract kp-
NumpadPlus ppls kpplus kpadd kp+ +
NumpadEnter pent kpenter
NumpadPeriod pdot kpdot kpperiod kpdecimal kp.
NumpadEqual peql kpequal kp=
NumpadComma pcmm kpcomma kp,
IntlHash nuhs nonushash iso#
IntlBackslash nubs nonusbackslash nonusbslash 102nd iso\
IntlRo int1 international1 ro
KanaMode int2 international2 katakanahiragana kana
IntlYen int3 international3 jyen yen ¥
Convert int4 international4 henk henkan
NonConvert int5 international5 mhen muhenkan
Int6 international6 kpjpcomma
Int7 international7
Int8 international8
Int9 international9
Lang1 lng1 language1 haen hangeul hanguel hangul
Lang2 lng2 language2 hanj hanja
Lang3 lng3 language3 katakana
Lang4 lng4 language4 hiragana
Lang5 lng5 language5 zenkakuhankaku
Lang6 lng6 language6
Lang7 lng7 language7
Lang8 lng8 language8
Lang9 lng9 language9
Mute audiomute kbmute audiovolumemute volumemute mininteresting
VolumeUp volu volup vol+ audiovolup kbvolumeup audiovolumeup
VolumeDown vold voldown voldn vol- audiovoldown kbvolumedown audiovolumedown
PlayPause mply mediaplaypause
NextTrack mnxt medianexttrack nextsong mediatracknext
PreviousTrack mprv mediaprevtrack previoussong mediatrackprevious
MediaStop mstp stopcd
MediaSelect msel media
FastForward mffd mediafastforward
Rewind mrwd mediarewind
Eject ejct mediaeject ejectcd
BrightnessUp briu
BrightnessDown brid
Power pwr systempower kbpower
Sleep slep systemsleep
Wake systemwake wakeup
Calculator calc launchapp2
Computer mycm mycomputer launchapp1
Mail launchmail
ControlPanel cpnl
Assistant asst
MissionControl mctl
Launchpad lpad
BrowserSearch wsch wwwsearch search
BrowserHome whom wwwhome homepage
BrowserBack wbak wwwback back
BrowserForward wfwd wwwforward forward
BrowserStop wstp wwwstop
BrowserRefresh wref wwwrefresh refresh
BrowserFavorites wfav wwwfavorites bookmarks
Execute exec
Select slct
Again agin
Paste pste
AltErase eras alternateerase
SystemRequest syrq sysreq
Cancel cncl
Clear clr
ClearAgain clag
Prior prir
Separator sepr
CrSel crsl
ExSel exsl
"""

# Keycaps on which the two legends together tell the key.
_PAIRS = {
    ("IntlHash", "~", "#"),
    ("NumpadPeriod", ".", "Delete"),
    *(
        (f"Numpad{digit}", str(digit), other)
        for digit, other in enumerate(
            ("Insert", "End", "Down", "PageDown", "Left", "Clear", "Right", "Home", "Up", "PageUp")
        )
    ),
}


def canonical_key(name: str) -> str:
    """The form in which two names of one key are equal."""
    return folded(key_label(name))


def folded(name: str) -> str:
    """The form in which two names are equal, whatever their letter case, and whether or not accents are composed."""
    return unicodedata.normalize("NFC", name.casefold())


@lru_cache(maxsize=4096)
def key_label(name: str) -> str:
    """Our spelling: `KC_ESC`, `escape` and `KEY_ESC` give `Esc`. An unknown name only loses its prefix and padding."""
    if name == " ":
        return "Space"
    tidy = re.sub(r"(?i)^(?:(?:kc|key)_(?=[^\W_]))+", "", " ".join(name.split()))
    return _known(tidy) or _from_legends(name) or tidy


def is_standard_key(name: str) -> bool:
    """Whether it names a key that keyboards in general have."""
    return _known(key_label(name)) is not None


def _known(name: str) -> str | None:
    bare = re.sub(r"(?<=\w)[ _-](?=\w)| ", "", name.casefold())
    return _labels().get(bare) or _labels().get(re.sub(r"^(?:numpad|keypad|num|kp)_?", "kp", bare))


def _from_legends(name: str) -> str | None:
    """A keycap's two legends, a line each, as KLE writes them: the lower one is the unshifted."""
    legends = [line.strip() for line in name.splitlines() if line.strip()]
    if len(legends) != 2:
        return None
    upper, lower = legends
    for label, first, second in _PAIRS:
        if upper == first and second in (lower, _known(lower)):
            return label
    if len(upper) == len(lower) == 1:
        return _known(lower)
    return _known(upper) if len(upper) > 2 else None


@cache
def _labels() -> dict[str, str]:
    rows = [line.split() for line in _NAMES.strip().splitlines()]
    rows += [[letter, f"key{letter}"] for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    rows += [[f"F{number}"] for number in range(1, 25)]
    for digit in "0123456789":
        rows += [[digit, f"digit{digit}"], [f"Numpad{digit}", f"kp{digit}", f"p{digit}"]]
    return {name.casefold(): row[0] for row in rows for name in row}
