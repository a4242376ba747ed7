"""What the protocols have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import HardwareError
from ledfx.layout.schema import UsbProtocol, UsbTable
from ledfx.model.frames import Light, Values
from ledfx.parsing.tables import Table

if TYPE_CHECKING:
    from ledfx.devices.usb.holding import LevelHolder

LIGHTING_WAS_OFF = (
    "its lighting was off, or played an effect that it cannot name, so it is left off with a plain colour underneath. "
    "To get your own effect back, plug it in again before you press its lighting key"
)

LedCodes: TypeAlias = NDArray[np.int64]
"""Shape (LEDs, 3 or 4): what a device is told for each LED, as its protocol spells a colour."""

LedMask: TypeAlias = NDArray[np.bool_]
"""Shape (LEDs,)."""


class Encoded(NamedTuple):
    """A frame in a device's own terms."""

    codes: LedCodes
    brightness: int | None = None
    """Of the whole board, where the protocol has that."""
    levels: NDArray[np.int64] | None = None
    """Each LED's, for a driver with a `holder`. Its codes are then only hue and saturation."""


class NoPerKeyLighting(HardwareError):
    """QMK firmware that lacks the protocol that was tried. It may still have VIA's lighting."""


class UsbDriver(ABC):
    """One protocol on an open port. Making one asks the device what it is, and changes nothing.

    A method that talks to the device raises HardwareError or OSError if it gets no proper answer.
    """

    protocol: ClassVar[UsbProtocol]
    report_s: ClassVar[float]
    """How long a report takes on full-speed USB."""
    led_count: int
    is_keyboard = True
    rest_s = 0.0
    """The pause that it needs between frames."""
    check_s = 2.0
    """How often `still_ours` is asked, unless the user says otherwise."""
    holder: "LevelHolder | None" = None
    """Sends the levels, for a keyboard that takes them only one at a time. Each `take_over` makes a new one."""

    def configure(self, table: UsbTable) -> str | None:
        """Take a layout's settings. Gives what the user should know about this device, if anything."""
        return None

    @abstractmethod
    def read_pixels(self, notes: list[str]) -> list[Table]:
        """A layout's pixel for each LED, in key widths. What had to be guessed is added to `notes`."""

    @abstractmethod
    def read_own_lighting(self) -> Any:
        """What `hand_back` needs."""

    @abstractmethod
    def take_over(self, own: Any) -> None: ...

    @abstractmethod
    def still_ours(self, own: Any) -> bool:
        """Whether it has kept our mode and our colours."""

    @abstractmethod
    def hand_back(self, own: Any) -> str | None:
        """Gives what the user should know, if something could not be put back."""

    @abstractmethod
    def encode(self, light: Light, ceiling: float) -> Encoded:
        """`light` has a row for each LED, and none of it is above `ceiling`."""

    @abstractmethod
    def plan(self, codes: LedCodes, changed: LedMask, worth: Values) -> Sequence[Sequence[int]]:
        """The LEDs of each of the fewest reports that carry the changes. The worthiest share one, where they can."""

    @abstractmethod
    def send(self, leds: Sequence[int], frame: Encoded, last: bool) -> int:
        """One report of a plan or, with no LEDs, the board's brightness. Gives the bytes that it sent."""


def checked_count(count: int, most: int) -> int:
    if not 0 < count <= most:
        raise HardwareError(f"it says that it has {count} LEDs; ledfx takes 1 to {most} over this protocol")
    return count
