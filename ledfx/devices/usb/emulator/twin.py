"""What every emulated keyboard has. A twin stands where an open hidraw node would."""

import errno
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, TypeAlias

from ledfx.layout.schema import UsbProtocol
from ledfx.model.clock import Clock

Rgb: TypeAlias = tuple[float, float, float]

USB_FRAME_S = 0.001


class TwinLed(NamedTuple):
    x: float
    """Of its centre, in key widths."""
    y: float
    width: float = 1
    keycode: int = 0
    switch: tuple[int, int] | None = None
    """Its row and column. None for underglow."""


class KeyboardTwin(ABC):
    protocol: ClassVar[UsbProtocol]
    descriptor: bytes

    def __init__(self, leds: Sequence[TwinLed], clock: Clock | None = None) -> None:
        self.leds, self.clock = leds, clock
        self.reports = 0
        self.violations: list[str] = []
        """Whatever a real one would have stored for good, or could not have taken."""
        self.replies: deque[bytes] = deque(maxlen=64)
        self.restart()

    @abstractmethod
    def restart(self) -> None:
        """As after a loss of power."""

    @property
    @abstractmethod
    def steered(self) -> bool:
        """False while it plays an effect of its own."""

    @abstractmethod
    def _steered_light(self) -> list[Rgb]: ...

    def light(self) -> list[Rgb]:
        """Linear, from 0 to 1. Its own effects are not drawn."""
        return self._steered_light() if self.steered else [(0, 0, 0)] * len(self.leds)

    def write(self, report: bytes) -> None:
        raise OSError(errno.EPIPE, "it has no output report")

    def read(self, timeout_s: float) -> bytes | None:
        if not self.replies:
            return None
        self._pass_a_usb_frame()
        return self.replies.popleft()

    def set_feature(self, report: bytes) -> None:
        raise OSError(errno.EPIPE, "it has no such feature report")

    def get_feature(self, number: int, size: int) -> bytes:
        raise OSError(errno.EPIPE, "it has no such feature report")

    def reserve(self) -> None:  # noqa: B027
        """No other process can reach it."""

    def close(self) -> None:
        self.replies.clear()

    def _count_report(self) -> None:
        self.reports += 1
        self._pass_a_usb_frame()

    def _pass_a_usb_frame(self) -> None:
        if self.clock:
            self.clock.sleep(USB_FRAME_S)
