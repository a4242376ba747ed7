import pytest

from ledfx.devices.i2c.emulator import make_twin


class Bench:
    """A twin with a clock to set, and register access in the datasheets' terms."""

    def __init__(self, part, address=0x50, resistor_kohm=None):
        self.now_s = 0.0
        self.twin = make_twin(part, address, resistor_kohm, lambda: self.now_s)

    def put(self, register, *data):
        self.twin.write(bytes([register, *data]))

    def get(self, register, count=1):
        self.put(register)
        return list(self.twin.read(count))

    def page(self, number):
        self.put(0xFE, 0xC5)
        self.put(0xFD, number)

    def at(self, time_s):
        self.now_s = time_s
        return self.twin

    def breached(self, words):
        """Expect one breach, with these words."""
        (breach,) = self.twin.breaches
        assert words in breach
        self.twin.breaches.clear()


@pytest.fixture
def bench():
    """Makes benches. A breach that the test did not expect fails it."""
    made = []

    def make(*args, **kwargs):
        made.append(Bench(*args, **kwargs))
        return made[-1]

    yield make
    assert [breach for each in made for breach in each.twin.breaches] == []
