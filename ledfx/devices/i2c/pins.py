"""The SDB, INTB and IICRST lines of a board's chips, through gpiod."""

import errno
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ledfx.chips.chip import Chip
from ledfx.errors import HardwareError, InputError, missing_extra
from ledfx.layout.gpio_lines import ROLES, Line, declared

if TYPE_CHECKING:
    from gpiod import LineRequest

DEV = Path("/dev")
SETTLE_S = 0.001  # for a pulse, and after an edge. No datasheet gives a time.
POLL_S = 0.02
_LONGEST_WAIT_S = 0.25  # another thread that waits on a shared line may take its edge


class Pins:
    """Takes the lines that these chips declare, with SDB and IICRST low. If there are none it needs no gpiod."""

    def __init__(self, chips: Sequence[Chip] = ()) -> None:
        self._lines: dict[str, dict[str, Line]] = {role: {} for role in ROLES}  # then by the chip's name
        self._requests: dict[Line, LineRequest] = {}
        self._lock = threading.RLock()
        try:
            for chip, role, line in declared(chips):
                with _explained(f"chip {chip.name}: {role} = {getattr(chip, role)!r}"):
                    self._take(chip, role, line)
        except BaseException:
            self.close()
            raise

    def _take(self, chip: Chip, role: str, wanted: Line | str) -> None:
        try:
            import gpiod
            from gpiod.line import Bias, Direction, Edge, Value
        except ImportError:
            raise missing_extra("pins", f"the `{role}` line of chip {chip.name}") from None
        line = _find(wanted) if isinstance(wanted, str) else wanted
        if line not in self._lines[role].values():
            if role == "intb":
                settings = gpiod.LineSettings(direction=Direction.INPUT, edge_detection=Edge.FALLING, bias=Bias.PULL_UP)
            else:
                settings = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=Value.INACTIVE)
            self._requests[line] = gpiod.request_lines(str(DEV / line.device), {line.offset: settings}, "ledfx")
        self._lines[role][chip.name] = line

    def holds_down(self, chip: Chip) -> bool:
        """Whether the chip is in hardware shutdown until `wake`."""
        return chip.name in self._lines["sdb"]

    def wake(self) -> None:
        with _explained("sdb"):
            self._set("sdb", True)

    def reset_i2c(self, chip: Chip | None = None) -> None:
        """Pulse one chip's IICRST, or all of them. A line that has gone with its USB bridge is passed over."""
        with self._lock, suppress(OSError):
            try:
                self._set("iicrst", True, chip)
            finally:
                self._set("iicrst", False, chip)

    def wait_for_interrupt(self, chip: Chip, timeout_s: float) -> None:
        """Return when its status is worth reading again: once INTB falls or, if that cannot be told, in a moment."""
        line, deadline = self._lines["intb"].get(chip.name), time.monotonic() + timeout_s
        with _explained(f"chip {chip.name}: intb"):
            if line is None or not self._is_high(line):
                time.sleep(min(timeout_s, POLL_S))
                return
            while (left_s := deadline - time.monotonic()) > 0 and (request := self._requests.get(line)):
                if request.wait_edge_events(min(left_s, _LONGEST_WAIT_S)) or not self._is_high(line):
                    return

    def close(self, keep: bool = False) -> None:
        with self._lock:
            if not keep:
                with suppress(OSError):
                    self._set("sdb", False)
            while self._requests:
                self._requests.popitem()[1].release()

    def _is_high(self, line: Line) -> bool:
        """Also forgets the edges so far."""
        with self._lock:
            if (request := self._requests.get(line)) is None:
                return False
            while request.wait_edge_events(0):
                request.read_edge_events()
            return bool(request.get_value(line.offset))

    def _set(self, role: str, high: bool, chip: Chip | None = None) -> None:
        wanted = {line for name, line in self._lines[role].items() if chip is None or name == chip.name}
        if lines := wanted & self._requests.keys():
            from gpiod.line import Value

            for line in lines:
                self._requests[line].set_value(line.offset, Value(high))
            time.sleep(SETTLE_S)


def _find(name: str) -> Line:
    import gpiod

    for path in sorted(DEV.glob("gpiochip*")):
        with gpiod.Chip(str(path)) as device, suppress(FileNotFoundError):
            return Line(path.name, device.line_offset_from_id(name))
    raise ValueError("no GPIO line has that name")


@contextmanager
def _explained(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PermissionError:
        advice = "Join the gpio group (sudo usermod -aG gpio $USER), then log in again"
        raise HardwareError(f"{place}: permission denied. {advice}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        if getattr(error, "errno", None) == errno.EBUSY:
            cause = "the line is in use"
        raise HardwareError(f"{place}: {cause}. `gpioinfo` lists the lines, and who has them") from None
