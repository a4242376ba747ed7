"""What every chip has. A subclass's fields are the keys of its `[[chip]]` table."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Annotated, ClassVar, Literal, NamedTuple, Protocol, TypeAlias

from msgspec import Meta, Struct

from ledfx.chips.engines import EngineTasks
from ledfx.errors import InputError, shorten
from ledfx.model.breath import Pulse

Strap: TypeAlias = Literal["GND", "SCL", "SDA", "VCC"]
SyncRole: TypeAlias = Literal["master", "slave"]
Byte: TypeAlias = Annotated[int, Meta(ge=0, le=255)]
GpioLine: TypeAlias = int | str
Damage: TypeAlias = Literal["open", "short"]

STRAPS = ("GND", "SCL", "SDA", "VCC")  # an address pin's two bits, on all these chips

LOWEST_GLOBAL_CURRENT = 4
"""Dimming stops here, and PWM does the rest: a step between lower codes is too large to hide."""


class Write(NamedTuple):
    register: int
    data: bytes
    page: int | None = None


def put(register: int, *values: int, page: int | None = None) -> Write:
    return Write(register, bytes(values), page)


class PwmBank(NamedTuple):
    """Registers that hold a frame, or a part of it. A burst may pass through any of them."""

    registers: range
    page: int | None = None


class Port(Protocol):
    """One chip's registers. It selects pages and tries again by itself."""

    def write(self, *writes: Write) -> None: ...
    def read(self, register: int, count: int = 1, page: int | None = None) -> bytes: ...
    def write_and_read(self, write: Write) -> bytes: ...
    def sleep(self, seconds: float) -> None: ...
    def answers_reads(self) -> bool: ...
    def passes(self, trial: Callable[[list[Write]], bool]) -> bool: ...


class InterruptRegisters(NamedTuple):
    """A chip's two interrupt registers, with the bit of each name. Reading the status clears it."""

    mask_register: int
    mask_bits: Mapping[str, int]
    status_register: int
    status_bits: Mapping[str, int]


class Chip(Struct, kw_only=True, frozen=True):
    name: str
    bus: int | str | None = None
    address: int = 0
    supply: str | None = None
    identify: bool = True
    package: str = "QFN"
    forward_volts: Annotated[float, Meta(ge=0, le=5.5)] | None = None
    sdb: GpioLine | None = None

    outputs: ClassVar[tuple[str, ...]]
    """Named and ordered as in the datasheet. An output's number, here and elsewhere, is its place in this."""
    output_summary: ClassVar[str]
    base_address: ClassVar[int]
    address_pins: ClassVar[Mapping[str, int]]
    """The key of each, least significant first, with what it adds to the address for each step along `STRAPS`."""
    max_clock_hz: ClassVar[int] = 1_000_000
    pwm_banks: ClassVar[tuple[PwmBank, ...]]
    """Each on a page of its own. Their registers, end to end and counted from 0, are the chip's PWM places."""
    powers_on_blank: ClassVar[bool] = True
    """False if its PWM may hold anything after a loss of power. It then gets its picture before it is switched on."""
    page_register: ClassVar[int | None] = None
    latch: ClassVar[Write | None] = None
    """The write that makes a frame show, on a chip with one bank that waits for it."""
    dims_on_latch: ClassVar[bool] = False
    sync_family: ClassVar[str | None] = None
    reset_register: ClassVar[tuple[int | None, int] | None] = None
    """With its page."""
    resets_on_read: ClassVar[bool] = False
    readable: ClassVar[bool] = True
    commands: ClassVar[frozenset[tuple[int | None, int]]] = frozenset()
    """Registers, with their pages, that act when written and hold nothing."""
    breathes_at_full: ClassVar[bool] = False
    """Whether a breathing output always goes up to the chip's whole current."""
    breathes_undimmed: ClassVar[bool] = False
    """Whether a breathing output may ignore the chip's level, so that only its own peak dims it."""
    signature_register: ClassVar[int | None] = None
    """One that is harmless to read in any state, and says something of what the chip is."""
    finds_damage: ClassVar[bool] = False
    interrupts: ClassVar[InterruptRegisters | None] = None
    qmk_driver: ClassVar[str | None] = None
    """The part's name in QMK, if that drives it."""
    package_c_per_w: ClassVar[Mapping[str, float]]
    """From junction to air. `package` defaults to the one that runs hottest."""
    max_junction_c: ClassVar[int] = 125
    """The top of the operating range."""

    @property
    def part(self) -> str:
        return type(self).__name__

    @property
    def resistor(self) -> float | None:
        """The current-setting resistor in kΩ, on a chip that has one."""
        return getattr(self, "resistor_kohm", None)

    @property
    def sync_role(self) -> SyncRole | None:
        return getattr(self, "sync", None)

    @property
    def bursts_into_latch(self) -> bool:
        return getattr(self, "burst_into_update", False)

    @property
    def full_scale(self) -> int:
        """The highest PWM code."""
        return 255

    def pwm_places(self, output: int) -> Sequence[tuple[int, int]]:
        """Where an output's code goes: each PWM place, with the number of the code's byte that it takes."""
        raise NotImplementedError

    @classmethod
    def pwm_registers(cls) -> list[tuple[int | None, int]]:
        """The page and the register of each PWM place."""
        return [(page, register) for registers, page in cls.pwm_banks for register in registers]

    @classmethod
    def pwm_writes(cls, pwm: bytes, first: int = 0) -> list[Write]:
        """A write for each bank that these bytes reach, when they go to the places from `first` on."""
        writes = []
        for registers, page in cls.pwm_banks:
            if pwm and (rest := registers[first:]):
                writes.append(Write(rest.start, pwm[: len(rest)], page))
                pwm = pwm[len(rest) :]
            first = max(0, first - len(registers))
        return writes

    def check_output(self, output: int) -> None:
        """Raise InputError if its settings leave this output dead."""

    def full_ma(self, output: int) -> float:
        """The output's average current at the highest code and the highest level."""
        raise NotImplementedError

    def levels(self) -> Sequence[float]:
        """The shares of its full current that the whole chip can be dimmed to, rising to 1."""
        raise NotImplementedError

    def reset(self, port: Port) -> bool:
        """Return to the power-on state. False, as early as it can tell, if what answers is not this part.

        Look by reading first. Any write to what is not yet identified belongs in a trial, for `port.passes`.
        A chip with no reset only shuts down. Keep the writes short: the adapter's limits are not known yet.
        """
        raise NotImplementedError

    def has_signature(self, value: int) -> bool:
        """Whether this part could hold that in its `signature_register`."""
        raise NotImplementedError

    @property
    def sleeps_when_dark(self) -> bool:
        """Whether it saves power when left dark, and any message would wake it."""
        return False

    def find_damage(self, port: Port, used: Sequence[int]) -> dict[Damage, list[int]]:
        """The open and the shorted among these outputs. The chip was just reset, barely glows, and is reset after."""
        raise NotImplementedError

    def readings(self, port: Port) -> dict[str, int]:
        """What else it can tell of itself: its `id`, and whether it is `hot`."""
        return {}

    def configure(self, used: Sequence[int], runs: EngineTasks = ()) -> list[Write]:
        """Every static setting but those in `power`. Harmless to repeat while lit."""
        raise NotImplementedError

    def witness(self, used: Sequence[int]) -> Write | None:
        """A register that reads back as this only if the chip has kept its power since its set-up last began."""
        return None

    def dim(self, level: int, used: Sequence[int]) -> list[Write]:
        """Set the current to `levels()[level]`."""
        raise NotImplementedError

    def power(self, on: bool, runs: EngineTasks = ()) -> list[Write]:
        """Leave or enter software shutdown."""
        raise NotImplementedError

    def pages_of(self, register: int) -> Sequence[int | None]:
        """The pages on which a register could be. None is for one that is on no page."""
        return [None]

    def select_page(self, page: int) -> list[Write]:
        raise NotImplementedError

    def why_not_run(self, runs: EngineTasks, used: Sequence[int]) -> str | None:
        """The reason that its engines cannot do all these at once; None if they can."""
        return "it has no breathing engine"

    def real_times_s(self, pulse: Pulse) -> tuple[float, ...]:
        """The times from its tables that stand in for `pulse.times_s`."""
        raise NotImplementedError

    def assign_outputs(self, runs: EngineTasks) -> list[Write]:
        """Give each output to its engine, or else to PWM."""
        return []

    def start_engines(self, runs: EngineTasks) -> list[Write]:
        """After `configure`."""
        return []

    def mark(self, runs: EngineTasks) -> list[Write]:
        """Ends every set of writes, if `engines_run` needs something to look for."""
        return []

    def engines_run(self, port: Port, runs: EngineTasks) -> bool:
        """False if the chip has lost power since its engines were started."""
        return True

    @classmethod
    def strapped_address(cls, straps: Sequence[str]) -> int:
        """From what each of `address_pins` is tied to."""
        steps = zip(straps, cls.address_pins.values(), strict=True)
        return cls.base_address + sum(STRAPS.index(strap) * step for strap, step in steps)

    @classmethod
    @cache
    def addresses(cls) -> tuple[int, ...]:
        return tuple(sorted(map(cls.strapped_address, product(STRAPS, repeat=len(cls.address_pins)))))

    @classmethod
    def address_summary(cls) -> str:
        valid = cls.addresses()
        if valid[-1] - valid[0] < len(valid):
            return f"{valid[0]:#04x}–{valid[-1]:#04x}"
        return ", ".join(f"{address:#04x}" for address in valid)

    @classmethod
    def output_number(cls, name: str) -> int:
        numbers = _output_numbers(cls.outputs)
        if (number := numbers.get(name.upper().replace("-", "_"))) is None:
            # CS3_SW1, sw01-cs03 and "Out 7" are all understood.
            parts = re.findall(r"([A-Z]+)[ _]?0*(\d+)", name.upper()) if re.fullmatch(r"[\w -]{1,20}", name) else []
            number = numbers.get("_".join(sorted(map("".join, parts), reverse=True)))
        if number is None:
            label = name if name.isidentifier() and len(name) < 20 else shorten(name)
            raise InputError(f"{label} is not an output of {cls.__name__} ({cls.output_summary})")
        return number

    @classmethod
    def leds(cls, colors: int, first: int = 0, colors_along: str = "sw") -> list[tuple[int, ...]]:
        """The outputs of each LED, from output `first` on, when the chip is wired in the plainest way."""
        return [tuple(range(n, n + colors)) for n in range(first, len(cls.outputs) - colors + 1, colors)]

    @classmethod
    def per_output(cls, setting: int | Mapping[str, int], default: int) -> list[int]:
        """A value for each output, from a setting that gives one for all or a table of exceptions."""
        if isinstance(setting, int):
            return [setting] * len(cls.outputs)
        named = {cls.output_number(name): value for name, value in setting.items()}
        if len(named) < len(setting):
            raise InputError(f"{shorten(setting)} names an output twice")
        return [named.get(output, default) for output in range(len(cls.outputs))]


@cache
def _output_numbers(outputs: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(outputs)}


def numbered_outputs(count: int) -> tuple[str, ...]:
    return tuple(f"OUT{n}" for n in range(1, count + 1))


def global_current_codes(full: int) -> range:
    """The code of each level, on a chip that dims by a global current register."""
    return range(min(LOWEST_GLOBAL_CURRENT, full), full + 1)


def global_current_levels(full: int) -> list[float]:
    return [code / full for code in global_current_codes(full)]
