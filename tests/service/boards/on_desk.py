"""The service on the stand-in kernel, where the test connects boards and measures their current."""

from contextlib import ExitStack

import pytest

from tests.desk import Desk
from tests.kernel import Kernel
from tests.keyboards import TWINS, drawn
from tests.serving import Served


class ServedOnDesk(Served):
    """`boards` are connected from the start, each as a layout's name and an address on bus 1."""

    def __init__(self, home, *args, boards=(), layout=None):
        (home / "desk").mkdir(exist_ok=True)
        with ExitStack() as stack:
            self._bench = Bench(home / "desk", stack.enter_context(pytest.MonkeyPatch.context()).setattr)
            stack.callback(self._bench.desk.close)
            for board in boards:
                self._bench.connect(*board)
            super().__init__(home / "folder", *args, layout=layout, sim=False)
            self._stack = stack.pop_all()

    def do(self, action, *args):
        """Call a method of `Bench`."""
        return getattr(self._bench, action)(*args)

    def stop(self):
        with self._stack:
            return super().stop()


class Bench:
    def __init__(self, folder, patch):
        self.kernel, self._peak_ma = Kernel(folder, patch), 0.0
        self.desk = Desk(folder, self.kernel, patch)
        self.kernel.after_call = self._note_peak

    def _note_peak(self):
        self._peak_ma = max(self._peak_ma, self.milliamps())

    def connect(self, name, address, taken=False):
        """One that is `taken` belongs to a driver of the kernel."""
        if taken:
            self.kernel.owned.add(address)
        self.desk.connect(name, address=address)

    def plug_keyboard(self):
        self.desk.hub.plug(TWINS["vialrgb"](drawn()))

    def break_led(self, output):
        self.desk.twin.open_outputs.add(output)

    def milliamps(self):
        return sum(float(twin.milliamps().sum()) for twin in list(self.kernel.chips.values()))

    def peak_ma(self):
        return self._peak_ma

    def sees(self, *mounting):
        return self.desk.sees(*mounting).sum(axis=2) > 0

    def written_to(self):
        return {(bus, address) for call in self.kernel.calls for bus, address, data in call if len(data) > 1}
