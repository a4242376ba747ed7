"""A bus with emulated chips on it."""

import errno
import threading
from collections.abc import Callable

from ledfx.devices.i2c.bus.bus import Bus
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.emulator.twin import Twin


class EmulatedBus(Bus):
    def __init__(self, label: str, twins: dict[int, Twin], clock_hz: int, join_writes: bool = True) -> None:
        super().__init__(label, clock_hz, join_writes)
        self.twins = twins
        self.realtime = False
        """Whether a call takes as long as its bits would on the wire."""
        self.lock = threading.Lock()
        """Held while the twins change, so that a preview can look at them from another thread."""
        self.on_write: Callable[[int, bytes], None] | None = None
        """Is told the address and the payload of each write."""

    def _send_call(self, messages: Messages, first: int, stop: int) -> None:
        self._carry(messages[first:stop])

    def _write_call(self, address: int, payload: bytes) -> None:
        self._carry(Messages.of((address, payload)))

    def _carry(self, sent: Messages) -> None:
        if self.realtime:
            self.clock.sleep(sent.bits / self.clock_hz)
        with self.lock:
            for address, payload in sent:
                self._twin(address).write(payload)
                if self.on_write:
                    self.on_write(address, payload)

    def receive(self, address: int) -> bytes:
        if not (twin := self._twin(address)).readable:
            raise OSError(errno.ENXIO, "no acknowledge")
        with self.lock:
            return twin.read(1)

    def _read_call(self, address: int, register: int, count: int) -> bytes:
        twin = self._twin(address)
        with self.lock:
            twin.write(bytes([register]))
            if not twin.readable:
                raise OSError(errno.ENXIO, "no acknowledge")
            return twin.read(count)

    def _twin(self, address: int) -> Twin:
        if address not in self.twins:
            raise OSError(errno.ENXIO, "no acknowledge")
        return self.twins[address]
