"""A layout's buses, opened: the real ones, or emulated chips on emulated wires."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.bus import DEFAULT_CLOCK_HZ, Bus
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.pins import Pins
from ledfx.layout.model import Layout
from ledfx.layout.schema import BusTable
from ledfx.model.clock import SYSTEM_CLOCK, Clock

if TYPE_CHECKING:
    from ledfx.devices.i2c.emulator.twin import Twin


def open_bus(table: BusTable, may_be_missing: bool = False) -> Bus:
    from ledfx.devices.i2c.bus.i2cdev import I2cDev

    bus = I2cDev(table.adapter or table.number or 0, table.clock_hz, table.join_writes, may_be_missing)
    bus.limit_writes(table.max_write_bytes)
    return bus


class Connection:
    """The open buses and pins of a layout's chips. Making one touches no chip."""

    def __init__(self, layout: Layout, clock: Clock = SYSTEM_CLOCK, allow_missing: bool = False) -> None:
        self.layout, self._allow_missing = layout, allow_missing
        self.buses: dict[int, Bus] = {}
        self._pins = Pins()
        try:
            for place in dict.fromkeys(layout.chip_buses):
                self.buses[place] = self._open(place)
                self.buses[place].clock = clock
                self.buses[place].message_cost_bits = layout.buses[place].message_cost_bits
        except BaseException:
            self.close()
            raise
        placed = list(zip(layout.chips, layout.chip_buses, strict=True))
        self.links = [Link(chip, self.buses[place], layout.used_outputs(n)) for n, (chip, place) in enumerate(placed)]
        self.wire_names = [(layout.buses[place].wire or "").casefold() or place for _, place in placed]

    def _open(self, place: int) -> Bus:
        return open_bus(self.layout.buses[place], self._allow_missing)

    def wake(self) -> None:
        """Take the chips, and bring them out of hardware shutdown."""
        startup.claim(self.links)
        self._pins = self._open_pins()
        startup.wake(self.links, self._pins)

    def _open_pins(self) -> Pins:
        return Pins(self.layout.chips)

    def close(self, keep: bool = False) -> None:
        self._pins.close(keep)
        for bus in self.buses.values():
            bus.close()


class Emulation(Connection):
    """Emulated chips in place of real ones, for `--sim`.

    With `realtime`, its buses are as slow as real ones. `twin_time` drives the chips' breathing engines.
    """

    def __init__(
        self,
        layout: Layout,
        realtime: bool = False,
        twin_time: Callable[[], float] | None = None,
        clock: Clock = SYSTEM_CLOCK,
    ) -> None:
        from ledfx.devices.i2c.emulator import make_twin

        now = twin_time or clock.now
        self.twins: list[Twin] = [make_twin(chip.part, chip.address, chip.resistor, now) for chip in layout.chips]
        self._realtime, self._lock = realtime, threading.Lock()
        super().__init__(layout, clock)
        first_outputs = np.cumsum([0, *(len(twin.outputs) for twin in self.twins)])
        self._used = first_outputs[layout.channels.chip] + layout.channels.output

    def _open(self, place: int) -> Bus:
        from ledfx.devices.i2c.emulator.bus import EmulatedBus

        table, layout = self.layout.buses[place], self.layout
        fitted = zip(layout.chips, self.twins, layout.chip_buses, strict=True)
        twins = {chip.address: twin for chip, twin, its_place in fitted if its_place == place}
        clock_hz = table.clock_hz or DEFAULT_CLOCK_HZ
        bus = EmulatedBus(f"emulated {table}", twins, clock_hz, table.join_writes)
        bus.limit_writes(table.max_write_bytes)
        bus.realtime, bus.lock = self._realtime, self._lock
        return bus

    def _open_pins(self) -> Pins:
        return Pins()

    def channel_ma(self) -> NDArray[np.float64]:
        """Shape (channels,): what the chips' registers make each LED draw."""
        with self._lock:
            by_chip = [twin.milliamps() for twin in self.twins]
        return np.concatenate(by_chip).take(self._used) if by_chip else np.zeros(0)


def connect(
    layout: Layout,
    *,
    sim: bool,
    realtime: bool = False,
    twin_time: Callable[[], float] | None = None,
    clock: Clock = SYSTEM_CLOCK,
    allow_missing: bool = False,
) -> Connection:
    return Emulation(layout, realtime, twin_time, clock) if sim else Connection(layout, clock, allow_missing)
