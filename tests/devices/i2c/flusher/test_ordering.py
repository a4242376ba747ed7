import numpy as np

from ledfx.devices.i2c.flusher.writers import Writers
from tests.boards import chip, every_output, running

WIRES, CHIPS = 3, 12
BOARD_MA, SUPPLY_MA = 1500, 600


def test_wires_seldom_wait_for_each_other_and_the_limits_hold_however_they_keep_pace(monkeypatch):
    chips = [chip("IS31FL3733A", n, bus=1 + n % WIRES) | ({"supply": "usb"} if n < 5 else {}) for n in range(CHIPS)]
    layout = every_output(*chips, order="rgb", supply=[{"name": "usb", "limit_ma": SUPPLY_MA}])
    shares = np.array([np.ones(CHIPS) / BOARD_MA, (np.arange(CHIPS) < 5) / SUPPLY_MA])
    rng, peaks, phase_counts = np.random.default_rng(0), [], []
    with running(layout, limit_ma=BOARD_MA) as output:
        twins, run_phase = output.i2c.connection.twins, Writers._run_phase

        def uses():
            return shares @ [twin.milliamps().sum() for twin in twins]

        def in_every_pace(writers, phase, upkeep, guarded):
            """One wire after the other, noting what each adds on its way. Any mix of those moments could occur."""
            at_start, ways = uses(), []
            for wire, steps in phase.items():
                before, way = uses(), [np.zeros(2)]
                for step in steps:
                    run_phase(writers, {wire: [step]}, upkeep, guarded)
                    way.append(uses() - before)
                ways.append(np.max(way, axis=0))
            peaks.append((at_start + sum(ways)).max())
            phase_counts[-1] += 1

        monkeypatch.setattr(Writers, "_run_phase", in_every_pace)
        for unevenness in [0] * 15 + [0.1] * 15 + [1] * 15:
            phase_counts.append(0)
            by_chip = 1 - unevenness * rng.random((CHIPS, 1, 1))
            output.send((rng.random((CHIPS, 64, 3)) * by_chip).reshape(-1, 3).astype(np.float32))
    assert 0.97 < max(peaks) <= 1
    assert phase_counts[:15].count(1) > 3
    assert 2 in phase_counts
