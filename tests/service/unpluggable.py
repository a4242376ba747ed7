"""Emulated chips that a test can unplug."""

from ledfx.devices.i2c.emulator.bus import EmulatedBus


class Plug:
    """For the chips of every board that is opened from now on."""

    def __init__(self, monkeypatch, plugged=True):
        self._buses, self._plugged, make = [], plugged, EmulatedBus.__init__

        def with_a_plug(bus, label, twins, *args):
            make(bus, label, twins, *args)
            self._buses.append((bus, dict(twins)))
            if not self._plugged:
                bus.twins.clear()

        monkeypatch.setattr(EmulatedBus, "__init__", with_a_plug)

    def pull(self):
        for bus, _ in self._buses:
            bus.twins.clear()

    def push(self):
        for bus, twins in self._buses:
            bus.twins.update(twins)
