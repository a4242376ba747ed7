from types import SimpleNamespace

import pytest

from ledfx.tools.bench import measuring
from tests.boards import chip, every_output, running
from tests.kernel import ADAPTERS

CALL_BITS = 84


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_a_bus_is_measured_at_its_true_rate_whatever_its_calls_and_messages_cost(kernel, monkeypatch, adapter):
    kernel.adapter, elapsed_bits = ADAPTERS[adapter], []

    def take_time():
        elapsed_bits.append(CALL_BITS + sum(30 + 10 + 9 * len(payload) for _, _, payload in kernel.calls[-1]))

    monkeypatch.setattr(measuring, "time", SimpleNamespace(perf_counter=lambda: sum(elapsed_bits) / 250_000))
    with running(every_output(chip("IS31FL3733A")), kernel) as output:
        kernel.after_call = take_time
        (speed,) = measuring.measure_buses(output.i2c.flusher)
        assert speed.true_hz == pytest.approx(250_000)
        assert speed.message_cost_bits == pytest.approx(30 + CALL_BITS / len(kernel.calls[-1]))
