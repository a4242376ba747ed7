"""One chip on its bus: its page, its set-up, and trying again."""

import errno
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

from ledfx.chips.chip import Chip, Write, put
from ledfx.chips.engines import EngineTasks
from ledfx.devices.i2c import eeprom_guard
from ledfx.devices.i2c.bus.bus import REFUSALS, Bus
from ledfx.devices.i2c.bus.messages import BYTE_BITS, MESSAGE_BITS, Messages
from ledfx.devices.i2c.pins import Pins
from ledfx.errors import HardwareError

T = TypeVar("T")

ATTEMPTS = 8  # on a bus that cuts one message in twenty short, fewer would take a chip for lost now and then
_SPARED_REFRESHES = 15  # in a row; the next also mends what no brown-out caused
HANG_S = 0.5  # an adapter gives up on a line that is held low after about a second
_EEPROM_BUSY_S = 0.012  # it answers nothing while it stores a write, which takes up to 10 ms
_FIRST_TRIAL_PAUSE_S = 2.0


class SilenceError(HardwareError):
    """Nothing answers at a chip's address."""


class Controls(NamedTuple):
    """All that a frame sets on a chip besides PWM."""

    level: int
    runs: EngineTasks = ()

    def common(self, other: "Controls") -> "Controls":
        """These controls, less whatever would give more light than the other ones."""
        staying = {run.key: run.peaks for run in other.runs}
        runs = []
        for run in self.runs:
            later = staying.get(run.key, {})
            peaks = {
                output: tuple(map(min, now, later[output])) for output, now in run.peaks.items() if output in later
            }
            runs.append(run._replace(peaks=peaks))
        return Controls(min(self.level, other.level), tuple(runs))


class Link:
    """The `Port` through which one chip is written. It raises OSError after `ATTEMPTS` failures in a row."""

    def __init__(self, chip: Chip, bus: Bus, used: Sequence[int]) -> None:
        self.chip, self.bus, self.used = chip, bus, used
        self.page: int | None = None
        """The selected page; None whenever it is in doubt."""
        self.controls = Controls(len(chip.levels()) - 1)
        self.lost = False
        """Whatever answers at its address next must be identified before it is written to."""
        self.losses = 0
        self.trouble = ""
        """Why it was last lost, or could not be taken up."""
        self.hangs = False
        """Whether its last transfer ended in a long timeout, as on a bus whose line is held low."""
        self.best_bit_s = math.inf
        """The least that a bit has taken in a `write`. A busy host only ever adds to it."""
        self.pins = Pins()
        self.overrides: dict[tuple[int | None, int], int] = {}
        """By page and register: what the user wrote there, to be asserted in place of our own value."""
        self._answers = True
        self._next_trial_at, self._trial_pause_s = -math.inf, _FIRST_TRIAL_PAUSE_S
        self._started: list[object] = []  # the keys of the runs that its engines are known to be doing
        self._marked = False  # whether `engines_run` has something to look for
        self._refreshes_to_spare = 0
        self.witness = chip.witness(used) if chip.identify else None
        self._plain_configuration = chip.configure(used)
        self._selects: dict[int, list[Messages]] = {}
        self._resting_page = chip.pwm_banks[0].page if len(chip.pwm_banks) == 1 else None

    def __str__(self) -> str:
        return f"chip {self.chip.name} ({self.chip.part} at {self.chip.address:#04x} on {self.bus.label})"

    @cached_property
    def select_bits(self) -> int:
        """What it costs to select a page."""
        writes = self.chip.select_page(0)
        return sum(MESSAGE_BITS + self.bus.message_cost_bits + BYTE_BITS * len(write.data) for write in writes)

    def write(self, *writes: Write) -> None:
        """Each in a call of its own: joining by a repeated START has a precedent only for PWM."""
        # Each piece is tried alone, or a long write might never get through.
        for register, data, page in self._pieces(writes):
            self.attempt(partial(self._timed_write, register, data), page)

    def _write_in_one_go(self, writes: Sequence[Write]) -> None:
        """For steps that are right only in their order, so that a second try begins with the first."""

        def every_step() -> None:
            for register, data, page in self._pieces(writes):
                self._select(page)
                self._timed_write(register, data)

        self.attempt(every_step, None)

    def _pieces(self, writes: Sequence[Write]) -> Iterator[Write]:
        size = self.bus.max_data_bytes
        for register, data, page in writes:
            for offset in range(0, len(data), size):
                yield Write(register + offset, data[offset : offset + size], page)

    def _timed_write(self, register: int, data: bytes) -> None:
        started = self.bus.clock.now()
        self.bus.write(self.chip.address, register, data)
        took_s = self.bus.clock.now() - started
        self.best_bit_s = min(self.best_bit_s, took_s / (MESSAGE_BITS + BYTE_BITS * len(data)))

    def sleep(self, seconds: float) -> None:
        self.bus.clock.sleep(seconds)

    def read(self, register: int, count: int = 1, page: int | None = None) -> bytes:
        size = 1 if self.bus.reads_bytewise else self.bus.max_data_bytes
        pieces = ((register + offset, min(size, count - offset)) for offset in range(0, count, size))
        return b"".join(self.attempt(partial(self.bus.read, self.chip.address, *piece), page) for piece in pieces)

    def answers_reads(self) -> bool:
        self._answers = True  # so that it gets every attempt: here, it is silence that leads to a write
        try:
            self.attempt(partial(self.bus.receive, self.chip.address), None)
        except OSError:
            if self.hangs:
                raise
            return False
        return True

    def passes(self, trial: Callable[[list[Write]], bool]) -> bool:
        """Run a test that writes. Before each write it lists how to undo it, which is done unless it passes.

        What has failed is tested ever more rarely, as writes wear an EEPROM out.
        """
        if self.bus.clock.now() < self._next_trial_at:
            return False
        undo: list[Write] = []
        passed = False
        try:
            with suppress(OSError):  # it may be an EEPROM, busy storing. If it is gone, putting back raises
                passed = trial(undo)
        finally:
            if not passed:
                self._put_back(undo)
        return passed

    def _put_back(self, undo: Sequence[Write]) -> None:
        for write in reversed(undo):
            self.sleep(_EEPROM_BUSY_S)
            self._answers = True
            self.write(write)
        self.sleep(_EEPROM_BUSY_S)
        self._next_trial_at = self.bus.clock.now() + self._trial_pause_s
        self._trial_pause_s *= 2

    def write_and_read(self, write: Write) -> bytes:
        """For a register that must be written before each read, a second try too."""

        def both() -> bytes:
            self.bus.write(self.chip.address, write.register, write.data)
            return self.bus.read(self.chip.address, write.register, len(write.data))

        return self.attempt(both, write.page)

    def attempt(self, transfer: Callable[[], T], page: int | None) -> T:
        """Run a transfer that is harmless to repeat, with `page` selected."""
        attempts_left = 1 if self.lost and not self._answers else ATTEMPTS
        while True:
            started = self.bus.clock.now()
            try:
                self._select(page)
                result, self.hangs, self._answers = transfer(), False, True
                return result
            except OSError as error:
                self.page = None
                self.hangs = error.errno == errno.ETIMEDOUT and self.bus.clock.now() - started > HANG_S
                attempts_left -= 1
                if not self._answers or self.hangs or attempts_left == ATTEMPTS // 2:
                    self.pins.reset_i2c(self.chip)
                if not attempts_left or self.hangs or error.errno in REFUSALS:
                    self._answers = error.errno in REFUSALS
                    raise

    def select(self, page: int | None) -> None:
        self.attempt(lambda: None, page)

    def _select(self, page: int | None) -> None:
        """Selecting wipes the chip's mark, so that is read just before, and made again just after."""
        if page is None or page == self.page:
            return
        if self._started:
            self._check_engines()
        self.page, self._marked = None, False
        for message in self._selects.get(page) or self._build_select(page):
            self.bus.send(message)
        if runs := self.controls.runs:
            for register, data, _ in self.chip.mark(runs):
                self.bus.write(self.chip.address, register, data)
            self._marked = True
        self.page = page

    def _build_select(self, page: int) -> list[Messages]:
        writes = self.chip.select_page(page)
        self._selects[page] = [Messages.of((self.chip.address, bytes([at]) + data)) for at, data, _ in writes]
        return self._selects[page]

    def reset(self) -> None:
        """Identify what answers, and return it to its power-on state. No other write may come before this."""
        self.page, self._marked = None, False
        self.controls = Controls(self.controls.level)
        self.forget_engines()
        try:
            self._refuse_memories()
            identified = self.chip.reset(self)
        except OSError:  # it has gone, and what comes next may be the chip
            self._next_trial_at, self._trial_pause_s = -math.inf, _FIRST_TRIAL_PAUSE_S
            raise
        finally:
            self.page = None
        if not identified:
            raise HardwareError(
                f"{self}: something else answers at that address. Check the layout's `type`, `address` and `bus`; "
                "`ledfx devices` lists what is connected"
            )

    def _refuse_memories(self) -> None:
        address, cure = self.chip.address, "Check the layout's `bus` (`ledfx devices` lists them), or add --sim"
        if eeprom_guard.takes_commands(self.bus, address):
            raise HardwareError(
                f"{self}: this bus has a memory module or a monitor, which would take a message to that address as a "
                f"command, so none was sent. {cure}"
            )
        at_risk = self.bus.has_memories and address in eeprom_guard.MEMORIES
        if at_risk and eeprom_guard.is_memory(self.read, known_formats_only=not self.chip.identify):
            raise HardwareError(
                f"{self}: what answers there is a memory, such as a memory module's or a monitor's EEPROM. "
                f"Nothing was written to it. {cure}"
            )

    def start(self) -> None:
        """Set up a chip that was just reset. It stays dark."""
        chip = self.chip
        self._assert(self.controls, [] if chip.powers_on_blank else chip.pwm_writes(bytes(len(chip.pwm_registers()))))
        self.latch()
        self.ready()

    def may_sleep(self, pwm: bytes) -> bool:
        """Whether a refresh would only wake it. A brown-out leaves it as dark as it should be."""
        return self.chip.sleeps_when_dark and not (any(pwm) or self.controls.runs or self.overrides)

    def is_unharmed(self) -> bool:
        """Whether a refresh can be left out, as its witness or its breath shows that the chip has kept its power.

        A brown-out in the middle of a `restore` can go unseen, and a breath is not started again on mere suspicion.
        """
        if self.witness:
            register, data, page = self.witness
            if self.read(register, len(data), page) != data:
                return False
        elif self._started and self._marked and self.chip.identify:
            self._check_engines()
        else:
            return False
        self._refreshes_to_spare -= 1
        return self._refreshes_to_spare >= 0

    def restore(self, pwm: bytes, controls: Controls, first: int = 0) -> None:
        """Assert everything again, trusting nothing. On a chip that lost nothing, the light does not change.

        The PWM goes from byte `first` to the end, and then from the start.
        """
        self.page = None
        self._check_engines()
        self._refreshes_to_spare = _SPARED_REFRESHES
        # More current waits for the new PWM, so that neither meets the old value of the other.
        early = self.early(controls) if self._started else Controls(self.early(controls).level)
        picture = self.chip.pwm_writes(pwm[first:], first) + self.chip.pwm_writes(pwm[:first])
        before_power, after_power = ([], picture) if self.chip.powers_on_blank else (picture, [])
        if early.runs != self.controls.runs:  # or an engine would get the current of an output under PWM
            self.write(*self.chip.assign_outputs(early.runs))
        self._assert(early, before_power)
        self.controls = early
        self.write(*after_power)
        self.latch()
        self._adjust(controls)

    def early(self, wanted: Controls) -> Controls:
        """The part of a change that goes before the frame's PWM."""
        return wanted if self.chip.dims_on_latch else self.controls.common(wanted)

    def adjust(self, wanted: Controls) -> None:
        if wanted != self.controls:
            self._adjust(wanted)

    def _adjust(self, wanted: Controls) -> None:
        chip, (level, runs) = self.chip, wanted
        keys = [run.key for run in runs]
        if runs != self.controls.runs:
            self.write(*chip.assign_outputs(self.controls.common(wanted).runs))
            self.write(*self._overridden(chip.configure(self.used, runs)))
        if any(run.peaks for run in runs) and keys != self._started:
            self.forget_engines()
            self.controls, self.page = Controls(self.controls.level, runs), None  # so that the mark comes first
            self._write_in_one_go(chip.start_engines(runs))
            self._started = keys
        elif self.controls.runs and not runs:
            self.write(*self._overridden(chip.power(True)))
            self.forget_engines()
        if level != self.controls.level:
            for write in chip.dim(level, self.used):
                for address in _addresses(write):
                    self.overrides.pop(address, None)
                self.write(write)
        self.controls = wanted
        self.ready()

    def ready(self) -> None:
        """Select the PWM page of a chip that has only one, as frames count on it."""
        self.select(self._resting_page)
        if self.controls.runs and not self._marked:
            self.write(*self.chip.mark(self.controls.runs))
            self._marked = True

    def lose(self, trouble: HardwareError) -> None:
        self.losses += 1
        self.lost, self.trouble = True, str(trouble)

    def forget_engines(self) -> None:
        self._started, self._refreshes_to_spare = [], 0

    def shut_down(self) -> None:
        self.page = None
        self.write(*self.chip.power(False))

    def _check_engines(self) -> None:
        if self._started and self._marked and not self.chip.engines_run(self, self.controls.runs):
            self.forget_engines()

    def _assert(self, controls: Controls, before_power: Sequence[Write] = ()) -> None:
        chip, (level, runs) = self.chip, controls
        configuration = chip.configure(self.used, runs) if runs else self._plain_configuration
        settings, power = [*configuration, *chip.dim(level, self.used)], chip.power(True, runs)
        self.write(*self._overridden(settings), *before_power)
        self._check_engines()  # being shut down may be the only sign of a brown-out
        self.write(*self._overridden(power), *self._other_overrides(settings + power))

    def _other_overrides(self, writes: list[Write]) -> list[Write]:
        return [
            put(register, value, page=page)
            for (page, register), value in self.overrides.items()
            if not any((page, register) in _addresses(write) for write in writes)
        ]

    def _overridden(self, writes: list[Write]) -> list[Write]:
        if not self.overrides:
            return writes
        return [write._replace(data=bytes(map(self.overrides.get, _addresses(write), write.data))) for write in writes]

    def latch(self) -> None:
        if self.chip.latch:
            self.write(self.chip.latch)

    def silence(self, error: OSError) -> SilenceError:
        if self.bus.why_closed:
            return SilenceError(self.bus.why_closed)
        return SilenceError(
            f"{self} does not answer ({error.strerror}). Check its power, its SDA and SCL wires and their pull-ups, "
            "and its address pins"
        )


def _addresses(write: Write) -> list[tuple[int | None, int]]:
    return [(write.page, write.register + offset) for offset in range(len(write.data))]
