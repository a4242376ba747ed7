"""From measurements to frame rates, and to what would raise them most."""

import math
from collections.abc import Sequence

from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.tools.bench.measuring import BusSpeed, Costs

CLOCKS_HZ = (100_000, 400_000, 1_000_000)


def possible_fps(costs: Costs, clock_hz: float, message_cost_bits: float = 0) -> float:
    bits = costs.busiest_bits + costs.busiest_messages * message_cost_bits
    return clock_hz / bits if bits else math.inf


def advise(costs: Costs, flusher: Flusher, speeds: Sequence[BusSpeed], fps: float) -> list[str]:
    """What would raise the frame rate, with the largest gain first."""
    wire = max(flusher.wires, key=lambda wire: sum(bus.bits for bus in wire.buses))
    bus = wire.buses[0]
    speed = next((s for s in speeds if s.label == bus.label), BusSpeed(bus.label, bus.clock_hz, bus.clock_hz, 0))
    now, cpu_share = possible_fps(costs, speed.true_hz, speed.message_cost_bits), sum(costs.cpu_s.values()) * fps
    gains: list[tuple[float, str]] = []
    if cpu_share > 0.7:
        stage = max(costs.cpu_s, key=costs.cpu_s.__getitem__)
        gains.append((cpu_share, f"The CPU is short: {fps:g} fps takes {cpu_share:.0%} of a core, most in `{stage}`."))
    if now >= fps:
        return [text for _, text in gains] or [f"Nothing: {fps:g} fps takes {fps / now:.0%} of the bus."]
    most_hz = min(link.chip.max_clock_hz for link in wire.links)
    if speed.true_hz < 0.8 * most_hz:
        then = possible_fps(costs, most_hz, speed.message_cost_bits * most_hz / speed.true_hz)
        gains.append((then / now, f"Raise the clock of {bus.label} to {most_hz} Hz: {then:.0f} fps."))
    if len(wire.links) > 1:
        count = min(len(wire.links), math.ceil(fps / now))
        gains.append((2, f"Spread its {len(wire.links)} chips over {count} buses: up to {now * count:.0f} fps."))
    if speed.message_cost_bits > bus.message_cost_bits + 9:
        text = f"Set message_cost_bits = {speed.message_cost_bits:.0f} on the layout's [[bus]], for fewer messages."
        gains.append((possible_fps(costs, speed.true_hz) / now, text))
    gains.append((1, f"Play at --fps {max(1, math.floor(now))}, or let --overload auto send what shows most."))
    return [text for _, text in sorted(gains, reverse=True)]
