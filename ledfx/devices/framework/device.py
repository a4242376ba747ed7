"""One matrix module, by the commands of Framework's firmware (inputmodule-rs, commands.md and control.rs).

Each command makes the firmware write all its LEDs again, so a frame costs what the number of its commands does.
"""

from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.device import DeviceContext
from ledfx.devices.framework.emulator import EmulatedMatrix
from ledfx.devices.framework.port import SerialPort, open_module
from ledfx.devices.session import SessionDevice
from ledfx.errors import HardwareError
from ledfx.layout.schema import FrameworkTable
from ledfx.model.color.mono import MONO_RULES
from ledfx.model.frames import Light, Values

COLUMNS, ROWS = FrameworkTable.size

_MAGIC = b"\x32\xac"
_PACKET_BYTES, _REPLY_BYTES = 64, 32
_FULL = 255
_LEAST_BRIGHTNESS = 5  # from any less, the firmware's fade on waking overflows, and runs up to full brightness


class _Opcode(IntEnum):
    """All that is ever sent. Others start the bootloader, or crash the firmware on purpose."""

    BRIGHTNESS = 0x00
    ANIMATE = 0x04
    DRAW_BITS = 0x06
    STAGE_COLUMN = 0x07
    SHOW_STAGED = 0x08


class MatrixSession:
    def __init__(self, open_port: Callable[[], SerialPort], to_mono: Callable[[Light], Values]) -> None:
        self._open_port, self._to_mono = open_port, to_mono
        self._port: SerialPort | None = None
        self._found: dict[_Opcode, int] = {}
        """The owner's settings."""
        self._brightness = 0
        """The firmware multiplies every LED's value by this, over 255."""
        self._levels: NDArray[np.uint8] = np.zeros((ROWS, COLUMNS), np.uint8)
        """The PWM codes that it shows."""
        self.bits = 0

    def connect(self) -> None:
        self._port = self._open_port()
        settings = {opcode: self._ask(opcode) for opcode in (_Opcode.ANIMATE, _Opcode.BRIGHTNESS)}
        self._found = self._found or settings
        self._brightness = settings[_Opcode.BRIGHTNESS]
        self._take_over()

    def check(self) -> None:
        """This also keeps it from going to sleep."""
        if (brightness := self._ask(_Opcode.BRIGHTNESS)) != self._brightness:
            self._brightness = brightness
            self._take_over()

    def show(self, light: Light) -> None:
        levels = np.rint(self._to_mono(light) * _FULL).astype(np.uint8).reshape(ROWS, COLUMNS)
        if np.array_equal(levels, self._levels):
            return
        peak = int(levels.max())
        # A picture in one level takes one command. But a new brightness applies to the old picture for a moment,
        # so an animation that has only a few such frames would flicker.
        keeps_brightness = peak in (0, self._brightness)
        if _has_one_level(levels) and (
            keeps_brightness or (peak >= _LEAST_BRIGHTNESS and _has_one_level(self._levels))
        ):
            self._draw_bits(levels > 0, peak or self._brightness)
        else:
            self._draw_greys(levels, self._brightness if peak <= self._brightness else _FULL)
        self._levels = levels

    def light(self) -> Light:
        levels = self._port.levels if isinstance(self._port, EmulatedMatrix) else self._levels
        return np.repeat(levels.reshape(-1, 1) / np.float32(_FULL), 3, axis=1)

    def hand_back(self) -> None:
        """Its picture cannot be read, so it is left dark."""
        if self._port and self._found:
            self._clear()
            for opcode, value in self._found.items():
                self._send(opcode, bytes([value]))

    def disconnect(self) -> None:
        if self._port:
            self._port.close()
        self._port = None

    def _take_over(self) -> None:
        self._send(_Opcode.ANIMATE, b"\0")
        self._send(_Opcode.SHOW_STAGED)  # which empties the columns that another program may have staged
        self._clear()

    def _clear(self) -> None:
        self._levels = np.zeros_like(self._levels)
        self._send(_Opcode.DRAW_BITS, np.packbits(self._levels).tobytes())

    def _draw_bits(self, lit: NDArray[np.bool_], brightness: int) -> None:
        drawn = np.array_equal(lit, self._levels > 0) and self._levels.max() == self._brightness
        self._set_brightness(min(brightness, self._brightness))  # down before the picture and up after it: no flash
        if not drawn:
            self._send(_Opcode.DRAW_BITS, np.packbits(lit, bitorder="little").tobytes())
        self._set_brightness(brightness)

    def _draw_greys(self, levels: NDArray[np.uint8], brightness: int) -> None:
        """Showing the staged columns clears them, so each lit one is sent in every frame, and no dark one."""
        values = -(-levels.astype(int) * _FULL // brightness)  # rounded up, as the firmware rounds down
        for x, column in enumerate(values.T.astype(np.uint8)):
            if column.any():
                self._send(_Opcode.STAGE_COLUMN, bytes([x]) + column.tobytes())
        self._send(_Opcode.SHOW_STAGED)
        self._set_brightness(brightness)

    def _set_brightness(self, brightness: int) -> None:
        if brightness != self._brightness:
            self._send(_Opcode.BRIGHTNESS, bytes([brightness]))
            self._brightness = brightness

    def _send(self, opcode: _Opcode, data: bytes = b"") -> None:
        """The firmware takes each read of up to 64 bytes for one command, so each is padded to that."""
        self._write((_MAGIC + bytes([opcode]) + data).ljust(_PACKET_BYTES, b"\0"))

    def _ask(self, opcode: _Opcode) -> int:
        """A command without an argument reads its setting."""
        return self._write(_MAGIC + bytes([opcode])).read(_REPLY_BYTES)[0]

    def _write(self, packet: bytes) -> SerialPort:
        if self._port is None:
            raise HardwareError("it is not plugged in")
        self._port.write(packet)
        self.bits += 8 * len(packet)
        return self._port


def _has_one_level(levels: NDArray[np.uint8]) -> bool:
    return bool(((levels == 0) | (levels == levels.max())).all())


class FrameworkDevice(SessionDevice):
    longest_silence_s = 20.0  # it goes to sleep after a minute

    @classmethod
    def openers(cls, context: DeviceContext) -> Iterator[tuple[str, Callable[[], Self]]]:
        for wanted in context.layout.framework:
            yield wanted.table.name, partial(cls, context, wanted)

    def new_session(self, table: FrameworkTable) -> MatrixSession:
        open_port = EmulatedMatrix if self.context.sim else partial(open_module, table.port)
        return MatrixSession(open_port, MONO_RULES[self.context.layout.output.mono])
