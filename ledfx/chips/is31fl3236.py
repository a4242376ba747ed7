"""IS31FL3236: 36 outputs with 8-bit PWM. Datasheet revision G.

Assumed, and unconfirmed on silicon:

- A burst may run on from the PWM registers into the update register.
- The chip answers while SDB is low. If it does not, it is reset just after SDB rises.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, TypeAlias

from msgspec import Meta

from ledfx.chips.chip import Chip, Port, PwmBank, Strap, Write, numbered_outputs, put
from ledfx.chips.engines import EngineTasks

# Table 2
SHUTDOWN = 0x00
PWM = 0x01
UPDATE = 0x25
LED_CONTROL = 0x26
GLOBAL_CONTROL = 0x4A
RESET = 0x4F

Divisor: TypeAlias = Literal[1, 2, 3, 4]  # Table 5: SL is one less


class IS31FL3236(Chip, kw_only=True, frozen=True):
    ad: Strap | None = None
    resistor_kohm: Annotated[float, Meta(ge=2, le=1000)] = 3.3
    current_divisor: Divisor | dict[str, Divisor] = 1
    burst_into_update: bool = True
    package: Literal["QFN", "eTQFP"] = "eTQFP"

    outputs = numbered_outputs(36)
    output_summary = "OUT1–OUT36"
    base_address = 0x3C
    address_pins: ClassVar = {"ad": 1}
    max_clock_hz = 400_000
    pwm_banks = (PwmBank(range(PWM, UPDATE)),)
    latch = put(UPDATE, 0)
    reset_register = (None, RESET)
    commands = frozenset({(None, UPDATE)})
    dims_on_latch = True
    readable = False
    qmk_driver = "IS31FL3236"
    package_c_per_w: ClassVar = {"QFN": 32.65, "eTQFP": 38.72}
    max_junction_c = 85

    def __post_init__(self) -> None:
        self._divisors()

    def _divisors(self) -> list[int]:
        return self.per_output(self.current_divisor, 1)

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        return [(output, 0)]

    def full_ma(self, output: int) -> float:
        return 58.5 * 1.3 / self.resistor_kohm / self._divisors()[output] * 255 / 256  # Formulas 1 and 2

    def levels(self) -> Sequence[float]:
        """There is no global current, so every output's divisor is multiplied, as far as they all can be."""
        return [1 / factor for factor in range(4 // max(self._divisors()), 0, -1)]

    def reset(self, port: Port) -> bool:
        if self.identify and port.answers_reads():  # it does not, unlike the displays and expanders at its addresses
            return False
        port.write(put(RESET, 0))
        return True

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        return [put(GLOBAL_CONTROL, 0)]  # Table 6

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        factor = len(self.levels()) - level
        controls = ((divisor * factor - 1) << 1 | (n in used) for n, divisor in enumerate(self._divisors()))
        return [put(LED_CONTROL, *controls)]  # Table 5

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        return [put(SHUTDOWN, on)]  # Table 3


PARTS = [IS31FL3236]
