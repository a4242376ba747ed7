"""IS31FL3731: two charlieplexed 9 × 8 matrices with 8-bit PWM. Datasheet revision D.

It holds eight frames. We show the first, in picture mode, and change it in place.

Assumed, and unconfirmed on silicon:

- FDh reads back a page's number, and reserved bits read 0. That is how the chip is told from other devices.
"""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, ClassVar, Literal

from msgspec import Meta

from ledfx.chips.chip import Port, PwmBank, Strap, Write, put
from ledfx.chips.engines import EngineTasks
from ledfx.chips.paged import COMMAND, PagedChip

FRAME_PAGE, FUNCTION_PAGE = 0, 0x0B  # Table 2

# Table 3
LED_CONTROL = 0x00
PWM = range(0x24, 0xB4)
CONFIGURATION = 0x00
DISPLAY_OPTION = 0x05
BREATH_CONTROL_2 = 0x09
SHUTDOWN = 0x0A
ADC_RATE = 0x0C

RESERVED_BITS = {CONFIGURATION: 0xE0, SHUTDOWN: 0xFE}  # Tables 8 and 17


class IS31FL3731(PagedChip, kw_only=True, frozen=True):
    ad: Strap | None = None
    resistor_kohm: Annotated[float, Meta(ge=18, le=1000)] = 20
    package: Literal["QFN", "SSOP"] = "SSOP"

    outputs = tuple(f"C{row}_{column}" for row in range(1, 10) for column in range(1, 17))
    output_summary = "C1_1–C9_16"
    qmk_driver = "IS31FL3731"
    base_address = 0x74
    address_pins: ClassVar = {"ad": 1}
    max_clock_hz = 400_000
    pages = (*range(8), FUNCTION_PAGE)
    page_size = PWM.stop
    pwm_banks = (PwmBank(PWM, FRAME_PAGE),)
    powers_on_blank = False  # Note 6
    signature_register = COMMAND
    package_c_per_w: ClassVar = {"QFN": 50, "SSOP": 80}  # usual for these packages; the datasheet gives none

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        return [(output, 0)]  # Table 7

    def full_ma(self, output: int) -> float:
        return 64.7 / self.resistor_kohm * 255 / 256  # Formulas 1 and 2

    def levels(self) -> Sequence[float]:
        return [1]

    def has_signature(self, value: int) -> bool:
        return value in self.pages

    def reset(self, port: Port) -> bool:
        """It has no reset. Shut down, it shows nothing of what its frames hold."""
        if self.identify:
            page = port.read(COMMAND)[0]
            if not (self.has_signature(page) and port.passes(partial(self._has_pages, port, page))):
                return False
        port.write(*self.power(False))
        return True

    def _has_pages(self, port: Port, page: int, undo: list[Write]) -> bool:
        """It has no ID. But some bits read 0, and its audio rate keeps a value when that register of a frame is set."""
        undo.append(put(COMMAND, page))
        port.write_and_read(put(COMMAND, FUNCTION_PAGE))
        before = {register: port.read(register, page=FUNCTION_PAGE)[0] for register in (*RESERVED_BITS, ADC_RATE)}
        if any(before[register] & bits for register, bits in RESERVED_BITS.items()):
            return False
        undo += [put(register, before[register]) for register in (SHUTDOWN, ADC_RATE)]
        port.write(*self.power(False), put(ADC_RATE, 0x5A, page=FUNCTION_PAGE), put(ADC_RATE, 0, page=FRAME_PAGE))
        return port.read(ADC_RATE, page=FUNCTION_PAGE)[0] == 0x5A

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        """With no reset, every mode that another program may have left on is switched off."""
        switched_on = sum(1 << output for output in used)  # an output with no LED would make others glow
        return [
            put(CONFIGURATION, 0, FRAME_PAGE, page=FUNCTION_PAGE),  # Tables 8 and 9: picture mode, and its frame
            put(DISPLAY_OPTION, 0, 0, page=FUNCTION_PAGE),  # Tables 12 and 13: no blinking, no audio
            put(BREATH_CONTROL_2, 0, page=FUNCTION_PAGE),  # Table 16
            Write(LED_CONTROL, switched_on.to_bytes(len(self.outputs) // 8, "little"), FRAME_PAGE),  # Table 4
        ]

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        return []

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        return [put(SHUTDOWN, on, page=FUNCTION_PAGE)]  # Table 17


PARTS = [IS31FL3731]
