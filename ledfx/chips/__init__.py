"""The chips: their settings, and the register writes that those come to. Nothing here touches a bus.

What a driver defines, by what it is for:

- Layouts: `outputs`, `output_summary`, `base_address`, `address_pins`; `check_output` if a setting can disable outputs.
- Frames: `pwm_banks`, and `pwm_places` or a matrix's `dot`; `latch`, `pages` and `page_size` if the chip has them.
- Set-up: `reset`, which also identifies the chip, with any test that writes inside `port.passes`; `configure` and
  `power`; `powers_on_blank = False` if its PWM is random after power-on.
- Current and heat: `full_ma`, `levels`, `dim`, `package_c_per_w`.
- `display.registers`, where they apply: `readable`, `reset_register`, `resets_on_read`, `commands`, `interrupts`.

These are optional:

- A cheaper refresh: `witness`, a register that shows whether the chip lost power.
- The doctor: `signature_register`, `has_signature`, `finds_damage`, `find_damage`, `readings`.
- QMK: `qmk_driver`.
- Breathing: `why_not_run`, `real_times_s`, `assign_outputs`, `start_engines`, `engines_run`, `breathes_at_full`,
  `breathes_undimmed`.

For example, this chip's address pin gives 0x50, 0x55, 0x5A or 0x5F, and its PWM fills 180 registers of page 0 and 171
of page 1. The banks, end to end, are its PWM places 0 to 350, and the flusher selects the pages.

    base_address = 0x50
    address_pins = {"addr": 5}
    pwm_banks = (PwmBank(range(180), page=0), PwmBank(range(171), page=1))
"""

import re
from importlib import import_module
from importlib.util import find_spec

from ledfx.chips.chip import Chip
from ledfx.errors import InputError, shorten, unknown


def chip_types() -> dict[str, type[Chip]]:
    """Every part, by name. Any module here may list some in `PARTS`."""
    import pkgutil

    return {name: part for module in pkgutil.iter_modules(__path__) for name, part in _parts(module.name).items()}


def chip_type(name: object) -> type[Chip]:
    """The part with this name, in any letter case, with or without `IS31FL`."""
    wanted = str(name).strip().upper()
    wanted = f"IS31FL{wanted}" if wanted[:1].isdigit() else wanted
    # The module that is named after the part comes first, so that a board imports only its own chips.
    if family := re.match(r"[A-Z][A-Z0-9]{0,30}\d", wanted, re.ASCII):
        module = family[0].lower()
        if find_spec(f"{__name__}.{module}") and (part := _parts(module).get(wanted)):
            return part
    if part := chip_types().get(wanted):
        return part
    if re.fullmatch(r"IS3\dFL\d{4}[A-Z]?(-.*)?|(?!IS)[A-Z]{2,}\d{3,}[\w-]*", wanted, re.ASCII):  # no slip
        raise InputError(f"ledfx does not drive the chip type {shorten(name)}; it drives {', '.join(chip_types())}")
    raise unknown("chip type", name, chip_types())


def _parts(module: str) -> dict[str, type[Chip]]:
    return {part.__name__: part for part in getattr(import_module(f"{__name__}.{module}"), "PARTS", ())}
