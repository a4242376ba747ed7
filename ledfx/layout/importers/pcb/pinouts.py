"""Each chip's pins and rated current, from its datasheet."""

import re
from typing import NamedTuple


class Pinout(NamedTuple):
    packages: dict[str, str]
    """The pins from number 1 on. `SW1-3` is SW1, SW2 and SW3, and `-` is a pin that an import has no use for.

    Every ground is GND, and every supply VCC. An address pin has the name of its key in a `[[chip]]` table.
    """
    rated_ma: float = 0
    """The most that an output is specified for, on a chip whose current is set by a resistor."""
    rated_kohm: float = 0
    """The resistor that sets that current."""
    anode_line: str = ""
    """On a matrix chip, the kind of line that feeds the LEDs."""

    def pins(self, package: str) -> dict[int, str]:
        names: list[str] = []
        for word in self.packages[package].split():
            run = re.fullmatch(r"([A-Z]+)(\d+)-(\d+)", word)
            names += [f"{run[1]}{n}" for n in range(int(run[2]), int(run[3]) + 1)] if run else [word]
        return {number: name for number, name in enumerate(names, 1) if name != "-"}


_3731 = "CA9 VCC SDB - GND ISET CB1-9 - - ad SDA SCL CA1-8"
_3733 = (
    "- SW1-3 GND SW4-9 GND SW10-12 CS1-4 VCC CS5-12 VCC CS13-16 GND ISET - VCC VCC VCC "
    "SYNC SDA SCL addr1 addr2 - SDB - GND"
)
_3736 = (
    "SW1-3 GND SW4-9 GND SW10-12 CS1-2 VCC CS3-4 - CS5-6 VCC CS7-8 GND VCC VCC - ISET VCC "
    "SYNC SDA SCL addr1 addr2 - SDB - GND"
)
_3737 = "SW1-3 GND SW4-9 GND SW10-12 CS1-4 VCC CS5-10 VCC CS11-12 GND ISET VCC VCC SYNC SDA SCL addr - SDB - GND"
_3741 = "CS34-39 - addr SDA SCL SDB GND ISET VCC VCC SW1-9 VCC CS1-10 GND CS11-28 GND CS29-33"

PINOUTS = {
    "IS31FL3236": Pinout(
        {
            "QFN": "OUT3-18 GND OUT19-36 SDB ad VCC GND ISET SDA SCL OUT1-2",
            "eTQFP": "OUT3-5 GND OUT6-18 GND GND OUT19-31 GND OUT32-36 SDB ad VCC GND GND ISET SDA SCL OUT1-2",
        },
        rated_ma=38,
        rated_kohm=2,
    ),
    "IS31FL3238": Pinout(
        {"QFN": "SDB ad VCC GND ISET SDA SCL OUT1-3 GND OUT4-9 GND OUT10-15 GND OUT16-18"}, rated_ma=78, rated_kohm=2
    ),
    "IS31FL3296": Pinout(
        {
            "QFN": "VCC - OUT1-4 GND OUT5-6 - - - SDB - - ad - SCL SDA SYNC",
            "UTQFN": "VCC OUT1-4 GND OUT5-6 SDB ad SCL SDA",
        }
    ),
    "IS31FL3731": Pinout({"QFN": _3731, "SSOP": _3731}, rated_ma=3.6, rated_kohm=18),
    "IS31FL3733": Pinout({"QFN": _3733, "eTQFP": _3733}, rated_ma=42, rated_kohm=20, anode_line="CS"),
    "IS31FL3736": Pinout({"QFN": _3736}, rated_ma=42, rated_kohm=20, anode_line="CS"),
    "IS31FL3737": Pinout({"QFN": _3737}, rated_ma=42, rated_kohm=20, anode_line="CS"),
    "IS31FL3741": Pinout({"QFN": _3741}, rated_ma=38, rated_kohm=10, anode_line="SW"),
}
"""A variant, such as the IS31FL3733A, has the pins of its family."""
