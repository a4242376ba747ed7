"""`ledfx serve` on the stand-in kernel, where the test connects boards and measures their current."""

import os
import sys
import threading
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path

from tests.serving import Served


class ServedOnDesk(Served):
    """`boards` are connected from the start, each as a layout's name and an address on bus 1."""

    def __init__(self, home, *args, boards=(), layout=None):
        self._pipe, theirs = Pipe()
        (home / "desk").mkdir(exist_ok=True)
        self._pipe.send(list(boards))
        command = [sys.executable, "-m", __name__, str(home / "desk"), str(theirs.fileno())]
        with theirs:
            super().__init__(
                home / "folder", *args, layout=layout, sim=False, command=command, pass_fds=[theirs.fileno()]
            )

    def do(self, action, *args):
        """Call a method of `Bench` in the service's process."""
        self._pipe.send((action, args))
        assert self._pipe.poll(20)
        return self._pipe.recv()

    def stop(self):
        with self._pipe:
            return super().stop()


class Bench:
    def __init__(self, folder):
        from tests.desk import Desk
        from tests.kernel import Kernel

        self.kernel, self._peak_ma = Kernel(folder, setattr), 0.0
        self.desk = Desk(folder, self.kernel, setattr)
        self.kernel.after_call = self._note_peak

    def _note_peak(self):
        self._peak_ma = max(self._peak_ma, self.milliamps())

    def connect(self, name, address, taken=False):
        """One that is `taken` belongs to a driver of the kernel."""
        if taken:
            self.kernel.owned.add(address)
        self.desk.connect(name, address=address)

    def plug_keyboard(self):
        from tests.keyboards import TWINS, drawn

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

    def answer(self, pipe):
        with suppress(EOFError):
            while True:
                action, args = pipe.recv()
                pipe.send(getattr(self, action)(*args))


if __name__ == "__main__":
    from ledfx.cli import main

    bench, pipe = Bench(Path(sys.argv.pop(1))), Connection(os.dup(int(sys.argv.pop(1))))
    for board in pipe.recv():
        bench.connect(*board)
    threading.Thread(target=bench.answer, args=[pipe], daemon=True).start()
    main()
