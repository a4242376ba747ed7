"""Small circuit boards, written as KiCad and Eagle write them."""

from typing import NamedTuple
from xml.sax.saxutils import quoteattr

# From the datasheets' tables of pins: each name with its numbers. A line's pins count up along them.
PINS = {
    "IS31FL3236 QFN-44": "OUT 43 44 1-16 18-35; GND 17 39; SDB 36; AD 37; VCC 38; ISET 40; SDA 41; SCL 42",
    "IS31FL3236 TQFP-48": "OUT 47 48 1-3 5-17 20-32 34-38; GND 4 18 19 33 42 43; SDB 39; AD 40; VCC 41; ISET 44; "
    "SDA 45; SCL 46",
    "IS31FL3238 QFN-28": "SDB 1; AD 2; VCC 3; GND 4 11 18 25; ISET 5; SDA 6; SCL 7; OUT 8-10 12-17 19-24 26-28",
    "IS31FL3296 QFN-20": "VCC 1; OUT 3-6 8 9; GND 7; SDB 13; AD 16; SCL 18; SDA 19; SYNC 20",
    "IS31FL3296 UTQFN-12": "VCC 1; OUT 2-5 7 8; GND 6; SDB 9; AD 10; SCL 11; SDA 12",
    "IS31FL3731 QFN-28": "CA 21-28 1; VCC 2; SDB 3; GND 5; ISET 6; CB 7-15; AD 18; SDA 19; SCL 20",
    "IS31FL3733 QFN-48": "SW 2-4 6-11 13-15; GND 5 12 34 48; CS 16-19 21-28 30-33; VCC 20 29 37-39; ISET 35; "
    "SYNC 40; SDA 41; SCL 42; AD 43; AD2 44; SDB 46",
    "IS31FL3736 QFN-40": "SW 1-3 5-10 12-14; GND 4 11 26 40; CS 15 16 18 19 21 22 24 25; VCC 17 23 27 28 31; "
    "ISET 30; SYNC 32; SDA 33; SCL 34; AD 35; AD2 36; SDB 38",
    "IS31FL3737 QFN-40": "SW 1-3 5-10 12-14; GND 4 11 29 40; CS 15-18 20-25 27 28; VCC 19 26 31 32; ISET 30; "
    "SYNC 33; SDA 34; SCL 35; AD 36; SDB 38",
    "IS31FL3741 QFN-60": "CS 26-35 37-54 56-60 1-6; AD 8; SDA 9; SCL 10; SDB 11; GND 12 36 55; ISET 13; "
    "VCC 14 15 25; SW 16-24",
}
PINS["IS31FL3731 SSOP-28"] = PINS["IS31FL3731 QFN-28"]
PINS["IS31FL3733 TQFP-48"] = PINS["IS31FL3733 QFN-48"]


class Footprint(NamedTuple):
    reference: str
    value: str
    name: str
    pads: dict
    """A net by each pad's name, or a net and the pin's function."""
    x: float = 0
    y: float = 0
    back: bool = False
    degrees: float = 0
    extra: str = ""


def chip(kind="IS31FL3733 QFN-48", name="U1", resistor="20k", value=None, **nets):
    """The chip and its current resistor. An output's net is, for example, `U1.SW1`. `nets` rewires pins."""
    part, package = kind.split()
    nets = {"AD": "GND", "AD2": "GND", "SDB": "VCC", "ISET": f"{name}.ISET", "SYNC": ""} | nets
    pads = dict.fromkeys(range(1, int(package.split("-")[1]) + 1), "")
    for pin, *spans in map(str.split, PINS[kind].split(";")):
        numbers = [n for span in spans for n in range(int(span.split("-")[0]), int(span.split("-")[-1]) + 1)]
        for place, number in enumerate(numbers, 1):
            is_output = pin in ("OUT", "SW", "CS", "CA", "CB")
            pads[number] = f"{name}.{pin}{place}" if is_output else nets.get(pin, pin)
    parts = [Footprint(name, value or part, package, pads, -20, -20)]
    return [*parts, two_pads(f"R{name[1:]}", resistor, f"{name}.ISET", "GND")] if resistor else parts


def two_pads(reference, value, first, second, name="0603", **more):
    return Footprint(reference, value, name, {1: first, 2: second}, **more)


def rgb(number, x=0, y=0, chip="U1", name="PLCC4", **more):
    """On an IS31FL3733 or its kin, with its anode on the CS line of its number."""
    pads = {1: f"{chip}.CS{number % 100}", 2: f"{chip}.SW1", 3: f"{chip}.SW2", 4: f"{chip}.SW3"}
    return Footprint(f"D{number}", "RGB", name, pads, x, y, **more)


def switch(number, x, y, name="SW_Cherry_MX_1.00u_PCB", **more):
    return Footprint(f"SW{number}", "SW_Push", name, {1: "row", 2: f"column{number}"}, x, y, **more)


def _with_host(parts):
    return [*parts, Footprint("J9", "Host", "Header", dict(enumerate(("GND", "VCC", "SDA", "SCL"), 1)))]


def _pads(part):
    return [(name, *(net if isinstance(net, tuple) else (net, ""))) for name, net in part.pads.items()]


def kicad(parts, version=9):
    """The nets get names that say nothing."""
    parts = _with_host(parts)
    numbers = {net: n for n, net in enumerate(dict.fromkeys(["", *(pad[1] for p in parts for pad in _pads(p))]))}
    lines = [f"(kicad_pcb (version {version}) (layers (0 F.Cu signal) ({31 if version < 9 else 2} B.Cu signal))"]
    for part in parts:
        layer, place = "B.Cu" if part.back else "F.Cu", f"(at {part.x} {part.y} {part.degrees})"
        if version > 10:
            place = f"(transform (translate {part.x} {part.y}) (rotate {part.degrees}) (scale 1 1))"
        if version < 6:
            lines.append(f"(module Lib:{part.name} locked (layer {layer}) (tedit 5A) {place}")
        else:
            lines.append(f'(footprint "Lib:{part.name}" (layer "{layer}") {place} (descr "a \\"part\\" :-)")')
        for field, text in (("Reference", part.reference), ("Value", part.value)):
            head = f"fp_text {field.lower()}" if version < 8 else f'property "{field}"'
            lines.append(f'  ({head} "{text}" (at 0 0 unlocked) (effects (font (size 1 1))))')
        for name, net, function in _pads(part):
            said = f'(net {numbers[net] if version < 10 else ""} "Net-(N{numbers[net]})")' if net else ""
            if function and version >= 6:
                said += f' (pinfunction "{function}{f"_{name}" if version >= 10 else ""}")'
            lines.append(f"  (pad {name} smd rect (at 0 0) (size 1 1) {said})")
        lines.append(f"  {part.extra})")
    return "\n".join([*lines, "(segment (start 0 0) (end 1 1) (net 1)))\n"])


def eagle(parts):
    packages, elements, signals = [], [], {}
    for n, part in enumerate(_with_host(parts)):
        pads = "".join(f'<smd name="{name}" x="0" y="0" layer="1"/>' for name in part.pads)
        packages.append(
            f'<library name="lib{n}"><packages><package name="{part.name}">{pads}</package></packages></library>'
        )
        elements.append(
            f'<element name="{part.reference}" library="lib{n}" package="{part.name}" value={quoteattr(part.value)} '
            f'x="{part.x}" y="{-part.y}" rot="{"M" if part.back else ""}R{part.degrees}"/>'
        )
        for name, net, _ in _pads(part):
            signals.setdefault(net, []).append(f'<contactref element="{part.reference}" pad="{name}"/>')
    nets = [f'<signal name="N${n}">{"".join(ends)}</signal>' for n, (net, ends) in enumerate(signals.items()) if net]
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE eagle SYSTEM "eagle.dtd">\n<eagle version="9.6.2">'
        f"<drawing><board><libraries>{''.join(packages)}</libraries><elements>{''.join(elements)}</elements>"
        f"<signals>{''.join(nets)}</signals></board></drawing></eagle>"
    )


def outputs(layout):
    """Of each pixel, without the chip's name."""
    colors = ((pixel.r, pixel.g, pixel.b, pixel.w) for pixel in layout.pixel_tables)
    return [" ".join(output.split(".")[1] for output in pixel if output) for pixel in colors]


def places(layout):
    return [(pixel.x, pixel.y) for pixel in layout.pixel_tables]
