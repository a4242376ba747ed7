"""The files that each kind of firmware needs, around the packed shows."""

import re
from collections.abc import Sequence
from pathlib import Path
from string import Template

from ledfx.layout.model import Layout
from ledfx.tools.bake.options import Platform
from ledfx.tools.bake.qmk import led_numbers
from ledfx.tools.bake.recording import bus_clocks

_FIRMWARE = Path(__file__).with_name("firmware")
_BYTES_A_LINE = 24
_AVR_MOST_BYTES = 60_000  # the rest of the 64 kB is for the vectors and the program's own tables


def firmware_files(
    platform: Platform, layout: Layout, shows: Sequence[tuple[str, bytes]], max_write: int, sketch_name: str
) -> dict[str, bytes]:
    """By file name. Each show comes with its title."""
    names = ["ledfx_show", *(f"ledfx_show_{number}" for number in range(2, len(shows) + 1))]
    if platform in ("micropython", "circuitpython"):
        binaries = {f"{name}.bin": data for name, (_, data) in zip(names, shows, strict=True)}
        return binaries | {name: text.encode() for name, text in _python_files(platform, layout).items()}
    texts = {
        "ledfx_player.h": _filled("ledfx_player.h", max_write=max_write),
        "ledfx_player.c": _filled("ledfx_player.c"),
        "ledfx_show.h": _show_header(names, [title for title, _ in shows]),
        "ledfx_show.c": _show_source(names, [data for _, data in shows]),
    }
    if platform == "arduino":
        texts[f"{sketch_name}.ino"] = _sketch(bus_clocks(layout))
    elif platform == "qmk":
        texts |= _qmk_files(layout, names)
    return {name: text.encode() for name, text in texts.items()}


def is_users_own(name: str) -> bool:
    """Whether a file is only a start, which the user may have changed since."""
    return name.endswith(".ino") or not name.startswith("ledfx_")


def _filled(template: str, **values: object) -> str:
    return Template((_FIRMWARE / template).read_text()).substitute(values)


def _comment(text: str) -> str:
    """A user's text, with nothing left that could end a comment or continue its line."""
    return "/* " + re.sub(r"[^\w .,+()-]", "_", text[:80], flags=re.ASCII) + " */"


def _show_header(names: Sequence[str], titles: Sequence[str]) -> str:
    arrays = (f"extern const uint8_t {name}[]; {_comment(title)}" for name, title in zip(names, titles, strict=True))
    return _filled("ledfx_show.h", count=len(names), arrays="\n".join(arrays))


def _show_source(names: Sequence[str], shows: Sequence[bytes]) -> str:
    lines = ["/* Made by `ledfx bake`. */", '#include "ledfx_show.h"', "", '#include "ledfx_player.h"', ""]
    if sum(map(len, shows)) > _AVR_MOST_BYTES:
        problem = f"An AVR reads only the first 64 kB of its flash. Bake again with --max-bytes {_AVR_MOST_BYTES}."
        lines += ["#ifdef __AVR__", f'#error "{problem}"', "#endif", ""]
    for name, data in zip(names, shows, strict=True):
        lines.append(f"const uint8_t {name}[{len(data)}] LEDFX_FLASH = {{")
        rows = (data[start : start + _BYTES_A_LINE] for start in range(0, len(data), _BYTES_A_LINE))
        lines += ["    " + "".join(f"{byte}," for byte in row) for row in rows]
        lines += ["};", ""]
    lines.append(f"const uint8_t *const ledfx_shows[LEDFX_SHOW_COUNT] = {{{', '.join(names)}}};")
    return "\n".join(lines) + "\n"


def _sketch(clocks: dict[int, int]) -> str:
    wires = {bus: f"Wire{place or ''}" for place, bus in enumerate(clocks)}
    choices = "".join(f"bus == {bus} ? {wire} : " for bus, wire in list(wires.items())[1:])
    begin = (f"  {wire}.begin();\n  {wire}.setClock({clocks[bus]});" for bus, wire in wires.items())
    return _filled("sketch.ino", wire_of_bus=f"{choices}Wire", begin_wires="\n".join(begin))


def _python_files(platform: Platform, layout: Layout) -> dict[str, str]:
    buses = []
    for place, (bus, clock_hz) in enumerate(bus_clocks(layout).items()):
        if platform == "micropython":
            buses.append(f"{bus}: I2C({place}, freq={clock_hz})")
        else:
            buses.append(f"{bus}: busio.I2C(board.SCL{place or ''}, board.SDA{place or ''}, frequency={clock_hz})")
    program = "main.py" if platform == "micropython" else "code.py"
    return {"ledfx_player.py": _filled("ledfx_player.py"), program: _filled(f"{platform}.txt", buses=", ".join(buses))}


def _qmk_files(layout: Layout, names: Sequence[str]) -> dict[str, str]:
    effects = {name.replace("_show", ""): name for name in names}
    functions = (
        f"\nstatic bool {effect}(effect_params_t *params) {{\n    return ledfx_effect(params, {show});\n}}"
        for effect, show in effects.items()
    )
    is_capped = layout.output.max_brightness < 1  # then the baked colours have the keyboard's cap in them already
    return {
        "ledfx_effect.inc": _filled(
            "ledfx_effect.inc",
            declarations="\n".join(f"RGB_MATRIX_EFFECT({effect})" for effect in effects),
            led_count=led_numbers(layout).max() + 1,
            full_val="RGB_MATRIX_MAXIMUM_BRIGHTNESS" if is_capped else 255,
            effects="\n".join(functions),
        ),
        "rgb_matrix_user.inc": '#include "ledfx_effect.inc"\n',
        "rules.mk": "RGB_MATRIX_CUSTOM_USER = yes\nSRC += ledfx_player.c ledfx_show.c\n",
    }
