"""Having a device: from taking it over to handing it back, through any number of replugs."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ledfx.devices.usb.discovery import PER_KEY_ADVICE
from ledfx.devices.usb.driver import UsbDriver
from ledfx.devices.usb.hidraw import HidPort
from ledfx.errors import HardwareError, plural
from ledfx.layout.peripherals import Peripheral
from ledfx.layout.schema import UsbTable


class UsbSession:
    """`reach` finds and opens the device, wherever it is now. One thread at a time uses a session."""

    driver: UsbDriver
    notice: str | None = None

    def __init__(
        self, wanted: Peripheral[UsbTable], reach: Callable[[], tuple[HidPort, Callable[[], UsbDriver]]]
    ) -> None:
        self._wanted, self._reach = wanted, reach
        self._port: HidPort | None = None
        self._own: Any = None
        """The owner's lighting. It is read only once, as after that the device may hold ours."""
        self._taken = False

    def connect(self) -> None:
        driver = self._open()
        self.notice = driver.configure(self._wanted.table)
        if not self._taken:
            self._own, self.driver = driver.read_own_lighting(), driver
        self._taken = True
        driver.take_over(self._own)
        self.driver = driver

    def check(self, slept: bool) -> bool:
        """Whether it is still ours, which it is not after the host has slept.

        If not, it is taken over again, and needs the whole picture.
        """
        if not (ours := not slept and self.driver.still_ours(self._own)):
            self.driver.take_over(self._own)
        return ours

    def disconnect(self) -> None:
        if port := self._port:
            self._port = None
            port.close()

    def close(self, hand_back: bool) -> str | None:
        """Gives what the user should know, if anything."""
        try:
            return self._hand_back() if hand_back and self._taken else None
        finally:
            self.disconnect()

    def _hand_back(self) -> str | None:
        if self._port:
            with suppress(HardwareError, OSError):  # it may be back under another number
                return self.driver.hand_back(self._own)
        return self._open().hand_back(self._own)

    def _open(self) -> UsbDriver:
        self.disconnect()
        self._port, make_driver = self._reach()
        try:
            self._port.reserve()
            driver = make_driver()
            highest = int(self._wanted.indices.max())
            if highest and driver.protocol == "via":
                raise HardwareError(
                    f"it takes one colour for all its keys, as `--layout usb` gives it. {PER_KEY_ADVICE}"
                )
            if driver.led_count <= highest:
                raise HardwareError(
                    f"it has {plural(driver.led_count, 'LED')}, but the layout has index {highest}; "
                    "make the layout anew with `ledfx layout import usb`"
                )
            if self._taken and (driver.led_count, driver.protocol) != (self.driver.led_count, self.driver.protocol):
                raise HardwareError("it has come back with other firmware; start ledfx again")
        except BaseException:
            self.disconnect()
            raise
        return driver
