"""Having a device of a server: from its Direct mode to its own again, through any number of connections."""

import hashlib
import ipaddress
import socket
import time
from collections.abc import Callable

from ledfx.devices.openrgb.connection import TIMEOUT_S, SdkConnection, SilentServerError
from ledfx.devices.openrgb.description import DeviceDescription
from ledfx.errors import HardwareError, UnusableError, abridged, plural
from ledfx.layout.schema import OpenRgbTable

_POLL_S = 0.005
_DRAIN_S = 0.1
"""For a device to take our last frame. OpenRGB puts a waiting mode before waiting colours, which can undo that mode."""


class OpenRgbSession:
    """One thread at a time uses it. `led_count` is the least that the device must have."""

    _device: DeviceDescription

    def __init__(self, table: OpenRgbTable, led_count: int) -> None:
        self._table, self._led_count = table, led_count
        self._connection: SdkConnection | None = None
        self._own: DeviceDescription | None = None
        """The owner's lighting. It is read only once, as after that the server may hold ours."""
        self._own_version = 0
        self._colors = b""
        """What the server was last sent, on this connection."""
        self._reservation: socket.socket | None = None

    def show(self, colors: bytes) -> int:
        """It connects and takes the device over, if need be. Gives the number of bytes that were sent."""
        if (connection := self._connection) is None:
            connection = self._connect()
            self._take_over(connection)
        connection.read_news()
        before = connection.sent_bytes
        if (colors := colors.ljust(len(self._device.colors), b"\0")) != self._colors:
            connection.set_colors(self._device.number, colors)
            self._colors = colors
        return connection.sent_bytes - before

    def check(self) -> None:
        """Take the device back if another program has changed it. The next `show` then sends its colours."""
        if connection := self._connection:
            now = connection.describe(self._device.number)
            if _identity(now) != _identity(self._device):
                raise HardwareError("it has changed in OpenRGB")
            if now.active_mode != now.direct_mode:
                self._device = now
                self._take_over(connection)
            elif now.colors != self._colors:
                self._colors = b""

    def finish(self) -> None:
        """Wait until the server has the last frame."""
        if connection := self._connection:
            self._await(connection, lambda now: now.colors == self._colors, _DRAIN_S)

    def hand_back(self) -> None:
        if own := self._own:
            self.with_reconnect(lambda: self._restore(self._connection or self._connect(), own))

    def with_reconnect(self, action: Callable[[], None]) -> None:
        """A new server, or a new list of devices, ends a connection. The action is then tried once more."""
        was_connected = self._connection is not None
        try:
            action()
        except HardwareError as error:
            if isinstance(error, SilentServerError) or not was_connected:
                raise
            self.disconnect()
            action()

    def disconnect(self) -> None:
        if connection := self._connection:
            self._connection, self._colors = None, b""
            connection.close()

    def close(self) -> None:
        self.disconnect()
        if self._reservation:
            self._reservation.close()

    def _reserve(self, address: str, device: DeviceDescription) -> None:
        """Keep any other ledfx of this machine off the device, also while the server is away.

        The lock is the name of an abstract socket, which needs no file, holds for all users and ends with the process.
        """
        host = "localhost" if ipaddress.ip_address(address).is_loopback else address
        identity = repr((host, self._table.port, device.name, device.serial, device.location))
        name = b"\0ledfx-openrgb-" + hashlib.sha256(identity.encode()).hexdigest().encode()
        if self._reservation and self._reservation.getsockname() == name:
            return
        reservation = socket.socket(socket.AF_UNIX)
        try:
            reservation.bind(name)
        except OSError as error:
            reservation.close()
            raise HardwareError("another ledfx is lighting it; stop that one, or steer it with `ledfx ctl`") from error
        if self._reservation:  # the device has been plugged in elsewhere
            self._reservation.close()
        self._reservation = reservation

    def _connect(self) -> SdkConnection:
        self.disconnect()
        connection = SdkConnection.open(self._table.host, self._table.port)
        try:
            self._device = self._find(connection.devices)
            self._reserve(connection.address, self._device)
        except BaseException:
            connection.close()
            raise
        self._connection = connection
        return connection

    def _find(self, devices: list[DeviceDescription]) -> DeviceDescription:
        table = self._table
        model = [one for one in devices if one.name.casefold() == table.controller.casefold()]
        meant = [one for one in model if table.serial in (None, one.serial) and table.location in (None, one.location)]
        others = "; ".join(f'serial = "{one.serial}", location = "{one.location}"' for one in model)
        if len(meant) > 1:
            raise UnusableError(f"the server has {len(meant)} of these; say which in its [[openrgb]] table: {others}")
        if model and not meant:
            raise HardwareError(f"the server has only others of this name: {others}")
        if not meant:
            raise HardwareError(
                f"the server has no such device; it has {abridged([d.name for d in devices]) or 'none'}"
            )
        if problem := meant[0].problem:
            raise UnusableError(problem)
        if meant[0].led_count < self._led_count:
            raise HardwareError(
                f"it has {plural(meant[0].led_count, 'LED')}, but the layout has index {self._led_count - 1}; "
                "make the layout anew with `ledfx layout import`"
            )
        return meant[0]

    def _take_over(self, connection: SdkConnection) -> None:
        """No colour goes out until the server confirms the mode, as another mode might store it."""
        device, direct = self._device, self._device.direct_mode
        assert direct is not None
        if self._own is None:
            self._own, self._own_version = device, connection.version
        self._colors = b""
        connection.set_mode(device.number, direct, device.modes[direct])
        if not self._await(connection, lambda now: now.active_mode == direct, TIMEOUT_S):
            raise HardwareError("the server does not switch it to its Direct mode")

    def _restore(self, connection: SdkConnection, own: DeviceDescription) -> None:
        device = connection.describe(self._device.number)
        if _identity(device)[1:] != _identity(own)[1:] or own.active_mode >= len(own.modes):
            raise HardwareError("its modes or LEDs have changed in OpenRGB")
        mode = own.modes[own.active_mode]
        if connection.version != self._own_version:  # another protocol packs a mode in another way
            mode = device.modes[own.active_mode]
        if not mode.per_led and device.active_mode == device.direct_mode:
            connection.set_colors(device.number, own.colors)
            time.sleep(_DRAIN_S)
        connection.set_mode(device.number, own.active_mode, mode)
        if mode.per_led:
            connection.set_colors(device.number, own.colors)

        def restored(now: DeviceDescription) -> bool:
            return now.active_mode == own.active_mode and (now.colors == own.colors or not mode.per_led)

        if not self._await(connection, restored, TIMEOUT_S):
            raise HardwareError(f"the server does not go back to the mode {mode.name}")

    def _await(self, connection: SdkConnection, holds: Callable[[DeviceDescription], bool], timeout_s: float) -> bool:
        """Orders get no reply, and a server may answer a question before it has carried out an earlier order."""
        deadline = time.monotonic() + timeout_s
        while not holds(connection.describe(self._device.number)):
            if time.monotonic() > deadline:
                return False
            time.sleep(_POLL_S)
        return True


def _identity(device: DeviceDescription) -> tuple[object, ...]:
    """Its location first, which a replug changes."""
    return device.location, device.name, device.led_count, [mode.name for mode in device.modes]
