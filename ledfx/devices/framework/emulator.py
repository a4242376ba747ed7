"""An emulated matrix module, written from its firmware's behaviour and apart from the driver."""

import numpy as np
from numpy.typing import NDArray


class EmulatedMatrix:
    def __init__(self) -> None:
        self.brightness, self.animate = 51, 0
        self._grid, self._staged = np.zeros((2, 34, 9), int)
        self._replies = b""
        self.violations: list[str] = []
        """Commands that ledfx has no business sending."""

    @property
    def levels(self) -> NDArray[np.uint8]:
        """Shape (rows, columns): each LED's PWM code."""
        return np.asarray(self._grid * self.brightness // 255, np.uint8)

    def write(self, packet: bytes) -> None:
        """One read of the firmware's. It ignores whatever follows a command."""
        if len(packet) < 3 or packet[:2] != b"\x32\xac":
            return
        command, data = packet[2], np.frombuffer(packet[3:64], np.uint8)
        if setting := {0x00: "brightness", 0x04: "animate"}.get(command):
            if len(data):
                setattr(self, setting, int(data[0]))
            else:
                self._replies += bytes([getattr(self, setting)]).ljust(32, b"\0")
        elif command == 0x06 and len(data) >= 39:
            self._grid = 255 * np.unpackbits(data, count=34 * 9, bitorder="little").astype(int).reshape(34, 9)
        elif command == 0x07 and len(data) >= 35 and data[0] < 9:
            self._staged[:, data[0]] = data[1:35]
        elif command == 0x08:
            self._grid, self._staged = self._staged, np.zeros_like(self._staged)
        else:
            self.violations.append(packet.hex(" "))

    def read(self, size: int) -> bytes:
        reply, self._replies = self._replies[:size], self._replies[size:]
        return reply

    def close(self) -> None:
        pass
