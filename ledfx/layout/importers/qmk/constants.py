"""What QMK's own headers define, worked out from the names."""

import re
from functools import cache

from ledfx.chips import chip_types
from ledfx.chips.chip import STRAPS, Chip
from ledfx.chips.is31fl373x import COMMON_RESISTORS_KOHM, SYNC
from ledfx.chips.is31fl3741 import PFS

NO_LED = 255
FLAGS = {"modifier": 1, "underglow": 2, "keylight": 4, "indicator": 8}

PWM_FREQUENCIES = {"8K4": 0, "4K2": 1, "26K7": 2, "2K1": 3, "1K05": 4}
"""The codes of the IS31FL3733B, IS31FL3736B and IS31FL3737B."""

_PLAIN = {"NO_LED": NO_LED, "UINT8_MAX": 255, "true": 1, "false": 0, "LED_FLAG_NONE": 0, "LED_FLAG_ALL": 255} | {
    f"LED_FLAG_{name.upper()}": bit for name, bit in FLAGS.items()
}
_AFTER_A_CHIPS_NAME = (
    {f"SYNC_{str(role).upper()}": code for role, code in SYNC.items()}
    | {f"PWM_FREQUENCY_{name}_HZ": code for name, code in PWM_FREQUENCIES.items()}
    | {"PWM_FREQUENCY_3K_HZ": 0, "PWM_FREQUENCY_22K_HZ": 1}
    | {
        f"PWM_FREQUENCY_{name}_HZ": PFS[hz]
        for name, hz in {"29K": 29_000, "3K6": 3600, "1K8": 1800, "900": 900}.items()
    }
)
_PULL_CODES = COMMON_RESISTORS_KOHM | {0.5: 1, 1: 2, 2: 3, 3: 3}


@cache
def qmk_parts() -> dict[str, type[Chip]]:
    """The chips that both QMK and we drive, by QMK's name. The first part of a family stands for it."""
    parts: dict[str, type[Chip]] = {}
    for part in chip_types().values():
        if part.qmk_driver:
            parts.setdefault(part.qmk_driver, part)
    return parts


def constant(name: str, part: type[Chip] | None = None) -> int | None:
    """The value of one of QMK's macros. An output's depends on the chip."""
    driver, _, rest = name.partition("_")
    if named := qmk_parts().get(driver):
        if address := re.fullmatch(rf"I2C_ADDRESS((?:_(?:{'|'.join(STRAPS)})){{{len(named.address_pins)}}})", rest):
            return named.strapped_address(address[1].split("_")[:0:-1])  # the name has ADDR2 first
        if rest in _AFTER_A_CHIPS_NAME:
            return _AFTER_A_CHIPS_NAME[rest]
    if pull := re.fullmatch(r"P[UD]R_(0K5|05K|\d\d?)K?(?:_OHM|R)", rest if named else name):
        return _PULL_CODES.get(int(pull[1]) if pull[1].isdigit() else 0.5)
    if part is None or name in _PLAIN:
        return _PLAIN.get(name)
    if older := re.fullmatch(r"([A-L])_(\d+)", name):
        name = f"SW{ord(older[1]) - ord('A') + 1}_CS{older[2]}"
    name = re.sub(r"^(CS\d+)_(SW\d+)$", r"\2_\1", name)
    return output_index(part, part.outputs.index(name)) if name in part.outputs else None


def output_index(part: type[Chip], output: int) -> int:
    """QMK's number for an output: its place among the chip's PWM registers. A second page starts at 100h."""
    place, first_page = part(name="").pwm_places(output)[0][0], len(part.pwm_banks[0].registers)
    return place if place < first_page else 0x100 + place - first_page
