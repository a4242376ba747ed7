"""The chips, their buses, and the outputs of each LED."""

import re
from collections import Counter
from collections.abc import Container
from functools import cache, partial
from typing import NamedTuple

from ledfx.chips.chip import Chip
from ledfx.chips.is31fl373x import B_PWM_CODES, SYNC
from ledfx.chips.is31fl3733 import IS31FL3733
from ledfx.chips.is31fl3737 import IS31FL3737
from ledfx.chips.is31fl3741 import IS31FL3741, PFS
from ledfx.chips.matrix import MatrixChip
from ledfx.errors import InputError
from ledfx.layout.importers.qmk.constants import PWM_FREQUENCIES, constant, output_index, qmk_parts
from ledfx.layout.importers.qmk.firmware import WIRING, Firmware
from ledfx.layout.importers.qmk.initializers import Initializer
from ledfx.parsing.tables import Table

_ADJUSTABLE: dict[type[Chip], tuple[str, dict[int, int]]] = {
    IS31FL3737: ("IS31FL3737B", B_PWM_CODES),
    IS31FL3741: ("IS31FL3741A", PFS),
}
"""The variant that has a choice of PWM frequencies, and its codes by hertz."""

_OLDER_NUMBERS = {"IS31FL3731": range(0x24, 0xB4), "IS31FL3741": range(0xB4, 0x15F)}
"""Numbers of outputs whose meaning QMK changed. It did so before it had keyboard.json."""


class Wiring(NamedTuple):
    buses: list[Table]
    chips: list[Table]
    leds: dict[int, Table]
    """By QMK's index: a pixel's `chip` and outputs."""
    total: int
    """How many LEDs QMK has on these chips, with any that were left out."""


class _Driver(NamedTuple):
    half: str
    """`left` or `right` on a split board, and otherwise empty."""
    number: int


def read_wiring(firmware: Firmware, notes: list[str]) -> Wiring | None:
    """None if the LEDs are not on chips that we drive."""
    if (found := _find_table(firmware, notes)) is None:
        return None
    part, table = found
    doubtful = () if firmware.folders.files("keyboard.json") else _OLDER_NUMBERS.get(part.qmk_driver or "", ())
    rows = {index: _read_row(row, part, doubtful) for index, row in table.items()}
    if not rows:
        raise InputError(f"{table.place}: the table of LEDs is empty")
    leds = _share_between_halves(rows, firmware.settings(f"{firmware.feature}_SPLIT"))
    # A chip that no LED names is not there: older boards had to give two addresses.
    drivers = sorted({driver for driver, _ in leds.values()})
    several = any(driver.number for driver in drivers)
    chips: dict[_Driver, Table] = {}
    for driver in drivers:
        name = f"{driver.half}{driver.number + 1 if several else ''}" if driver.half else f"chip{driver.number + 1}"
        chips[driver] = {"name": name, "type": part.__name__, "address": _address(firmware, part, driver.number)}
    buses = _assign_buses(chips, notes)
    notes += _pwm_frequency_notes(firmware, part)
    shared = _matrix_settings(firmware, part, notes) if issubclass(part, MatrixChip) else {}
    if part is IS31FL3741 and (configuration := firmware.setting("IS31FL3741_CONFIGURATION", "ISSI_CONFIGURATION")):
        shared |= {"sw_lines": part.switch_count - (configuration >> 4), "high_logic_levels": bool(configuration & 8)}
    if part.sync_family:
        _assign_sync(firmware, part, chips, notes)
    for chip in chips.values():
        chip |= shared
    pixels = {index: {"chip": chips[driver]["name"], **outputs} for index, (driver, outputs) in leds.items()}
    return Wiring(buses, list(chips.values()), _without_repeats(pixels, notes), max(leds) + 1)


def _find_table(firmware: Firmware, notes: list[str]) -> tuple[type[Chip], Initializer] | None:
    parts = qmk_parts()
    named = "" if firmware.driver == "CUSTOM" else firmware.driver
    # `g_is31_leds` served every chip, so a custom driver's is known only by the code that it builds on.
    sources = " ".join([*firmware.rules.values(), firmware.wiring_source]).upper()
    mentioned = named or next(iter(re.findall(r"IS31FL\d{4}", sources)), "")
    tables = {}
    for name, table in firmware.tables.items():
        if match := re.fullmatch(WIRING, name):
            tables[mentioned if match[1] == "is31" else match[1].upper()] = table
    ours = [chip for chip in tables if chip[:10] in parts]
    if ours and (not named or named[:10] in parts):
        chip = named if named in ours else ours[0]
        notes += (f"The LEDs on the {other} are left out." for other in tables if other != chip)
        return parts[chip[:10]], tables[chip]
    other = named or next(iter(tables), mentioned)
    if tables and not other:
        raise InputError("it does not say which chip drives its LEDs; set RGB_MATRIX_DRIVER in its rules.mk")
    if other[:10] in parts:
        raise InputError(
            f"no C file in the folder or its parents defines the wiring, g_{other.lower()}_leds or g_is31_leds; "
            "if it is a copy, copy its parent folders too, and if the tree is old, try a newer one"
        )
    return None


def _read_row(row: Initializer, part: type[Chip], doubtful: Container[int]) -> tuple[int, Table]:
    """The chip's number, and the output of each colour."""
    mono = len(row.members) == 2
    driver, *channels = row.fields("driver", *("v" if mono else "rgb"))
    outputs = _outputs_by_index(part)
    found = {}
    for color, channel in zip("w" if mono else "rgb", channels, strict=True):
        index = channel.integer(partial(constant, part=part))
        if index in doubtful and not any(word.isidentifier() for word in channel.words):
            raise InputError(
                f"{channel.place}: {index:#04x} meant another output of {part.__name__} until QMK renumbered them in "
                f"early 2024, and this board may be older; write the output's name, such as {part.outputs[0]}"
            )
        if index not in outputs:
            raise InputError(f"{channel.place}: {index:#04x} is not an output of {part.__name__}")
        found[color] = outputs[index]
    return driver.integer(constant), found


@cache
def _outputs_by_index(part: type[Chip]) -> dict[int, str]:
    return {output_index(part, number): name for number, name in enumerate(part.outputs)}


def _share_between_halves(rows: dict[int, tuple[int, Table]], split: list[int]) -> dict[int, tuple[_Driver, Table]]:
    if len(split) != 2 or min(split) <= 0:
        return {index: (_Driver("", number), outputs) for index, (number, outputs) in rows.items()}
    left, right = split
    if len(rows) <= max(split):  # one half's table, which each half reads from its start
        left_half = {index: row for index, row in rows.items() if index < left}
        right_half = {left + index: row for index, row in rows.items() if index < right}
        rows = left_half | right_half
    return {
        index: (_Driver("left" if index < left else "right", number), outputs)
        for index, (number, outputs) in rows.items()
    }


def _address(firmware: Firmware, part: type[Chip], number: int) -> int:
    stems = (f"{part.qmk_driver}_I2C_ADDRESS", "DRIVER_ADDR", "LED_DRIVER_ADDR", "ISSI_ADDR")
    macros = [f"{stem}_{number + 1}" for stem in stems]
    address = firmware.setting(*macros, *(stems if number == 0 else ()))
    if address is None:
        raise InputError(f"LEDs are wired to driver {number}, but no config.h defines {macros[0]} or {macros[1]}")
    if address not in part.addresses():
        problem = f"{address:#04x} is not an address of {part.__name__} ({part.address_summary()})"
        raise InputError(f"config.h: driver {number}: {problem}")
    return address


def _assign_buses(chips: dict[_Driver, Table], notes: list[str]) -> list[Table]:
    """Each half has a bus, and so has each further chip at one address."""
    seen: Counter[tuple[str, int]] = Counter()
    numbers: dict[tuple[str, int], int] = {}
    for driver, chip in chips.items():
        seen[driver.half, chip["address"]] += 1
        chip["bus"] = numbers.setdefault((driver.half, seen[driver.half, chip["address"]]), len(numbers) + 1)
    if len(numbers) > 1:
        address, sharing = Counter(chip["address"] for chip in chips.values()).most_common(1)[0]
        reasons = []
        if any(driver.half for driver in chips):
            reasons.append("The board is split")
        if sharing > 1:
            reasons.append(f"{sharing} chips share the address {address:#04x}")
        placed = ", ".join(f"{chip['name']} on bus {chip['bus']}" for chip in chips.values())
        notes.append(f"{' and '.join(reasons)}, so there are separate buses: {placed}. Change the numbers to yours.")
    return [{"number": number} for number in numbers.values()]


def _pwm_frequency_notes(firmware: Firmware, part: type[Chip]) -> list[str]:
    if not (code := firmware.setting(f"{part.qmk_driver}_PWM_FREQUENCY", "ISSI_PWM_FREQUENCY")):
        return []
    note = f"The PWM frequency keeps its default: {part.__name__} has no setting for the firmware's code {code}."
    if part is IS31FL3733 and code == PWM_FREQUENCIES["26K7"]:
        note += ' That is an IS31FL3733B\'s 26.7 kHz; type = "IS31FL3733A" with pwm_hz = 25000 sets the same bit.'
    elif part in _ADJUSTABLE:
        variant, codes = _ADJUSTABLE[part]
        note += "".join(
            f" If yours is an {variant}, write that as its type, and pwm_hz = {hz}."
            for hz in codes
            if codes[hz] == code
        )
    return [note]


def _matrix_settings(firmware: Firmware, part: type[MatrixChip], notes: list[str]) -> Table:
    settings: Table = {}
    prefix = part.qmk_driver
    current = firmware.setting(f"{prefix}_GLOBAL_CURRENT", "ISSI_GLOBALCURRENT")
    if current is not None and current != 255:
        if not 0 < current < 255:
            raise InputError(f"config.h: the global current is {current}; expected 1 to 255")
        settings["global_current"] = current
        notes.append(f"The firmware lowers the global current to {current} of 255, and so does this layout.")
    for key, codes, macros in (
        ("pull_up_kohm", part.pull_up_codes, (f"{prefix}_SW_PULLUP", "ISSI_SWPULLUP")),
        ("pull_down_kohm", part.pull_down_codes, (f"{prefix}_CS_PULLDOWN", "ISSI_CSPULLUP")),
    ):
        if (wanted := firmware.setting(*macros)) in codes.values():
            settings[key] = next(kohm for kohm, code in codes.items() if code == wanted)
        elif wanted is not None:
            notes.append(f"{key} keeps its default: the firmware's code {wanted} differs between versions of the chip.")
    return settings


def _assign_sync(firmware: Firmware, part: type[Chip], chips: dict[_Driver, Table], notes: list[str]) -> None:
    for half in sorted({driver.half for driver in chips}):
        asked = {driver: _sync_role(firmware, part, driver.number) for driver in chips if driver.half == half}
        roles = {driver: role for driver, role in asked.items() if role}
        if list(roles.values()).count("master") == 1:
            for driver, role in roles.items():
                chips[driver] |= {"sync": role} | ({"sync_group": half} if half else {})
        elif roles:
            notes.append("The sync settings are left out: they do not name exactly one master.")


def _sync_role(firmware: Firmware, part: type[Chip], number: int) -> str | None:
    wanted = firmware.setting(f"{part.qmk_driver}_SYNC_{number + 1}", f"DRIVER_SYNC_{number + 1}")
    return next((role for role, code in SYNC.items() if code == wanted), None)


def _without_repeats(leds: dict[int, Table], notes: list[str]) -> dict[int, Table]:
    """An output drives one LED, so it stays with the first that names it."""
    taken: set[tuple[str, str]] = set()
    kept = {}
    for index, led in sorted(leds.items()):
        outputs = [(led["chip"], output) for color, output in led.items() if color != "chip"]
        if taken.isdisjoint(outputs) and len(set(outputs)) == len(outputs):
            taken.update(outputs)
            kept[index] = led
    if not kept:
        raise InputError("every LED in its table names one output twice")
    if dropped := ", ".join(str(index) for index in leds if index not in kept):
        notes.append(f"These of QMK's LEDs repeat an output and are left out, so later ones move up: {dropped}.")
    return kept
