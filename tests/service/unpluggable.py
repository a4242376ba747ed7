"""The real command, whose emulated chips are unplugged by SIGUSR1 and plugged in again by the next.

With UNPLUGGED in its environment, they start unplugged.
"""

import os
import signal
import sys

UNPLUGGABLE = [sys.executable, "-m", "tests.service.unpluggable"]
"""A `prefix` for `Served`."""

if __name__ == "__main__":
    from ledfx.cli import main
    from ledfx.devices.i2c.emulator.bus import EmulatedBus

    made = EmulatedBus.__init__

    def with_a_plug(bus, label, twins, *args):
        made(bus, label, twins, *args)
        fitted = dict(twins)
        if "UNPLUGGED" in os.environ:
            bus.twins.clear()
        signal.signal(signal.SIGUSR1, lambda *_: bus.twins.clear() if bus.twins else bus.twins.update(fitted))

    EmulatedBus.__init__ = with_a_plug
    del sys.argv[1:4]
    main()
