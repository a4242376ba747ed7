"""The bits and the CPU time of each frame, and the true speed of a bus."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledfx.chips.chip import PwmBank
from ledfx.devices.i2c.bus.bus import MAX_MESSAGES
from ledfx.devices.i2c.bus.messages import BYTE_BITS, MESSAGE_BITS, Messages
from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.flusher.link import Link
from ledfx.model.frames import Frame
from ledfx.output.output import Output

_TRIALS = 7
_TRIAL_BITS = 8000
_SHORT_BITS = MESSAGE_BITS + BYTE_BITS


class Costs(NamedTuple):
    """Means for one frame. The first frame is left out, as it lights the whole board."""

    frames: int
    bits: float
    messages: float
    busiest_bits: float
    """On the wire that has most to do in each frame, which is what limits the frame rate."""
    busiest_messages: float
    cpu_s: dict[str, float]


class BusSpeed(NamedTuple):
    label: str
    nominal_hz: int
    true_hz: float
    message_cost_bits: float


def measure_frames(output: Output, frames: Iterator[Frame]) -> Costs:
    rows, chips, flusher = [], output.i2c, output.i2c.flusher
    while True:
        before, marks = _traffic(flusher), [time.process_time()]
        if (frame := next(frames, None)) is None:
            break
        marks.append(time.process_time())
        drive = chips.prepare(output.lighting(frame))
        marks.append(time.process_time())
        flusher.job(flusher.plan(drive.codes, drive.controls))
        marks.append(time.process_time())
        output.send(frame)
        traffic = _traffic(flusher) - before
        rows.append([*traffic.sum(axis=0), *traffic[traffic[:, 0].argmax()], *np.diff(marks)])
    bits, messages, busiest_bits, busiest_messages, *cpu_s = np.mean(rows[1:] or rows, axis=0).tolist()
    stages = dict(zip(("source", "color", "plan"), cpu_s, strict=True))
    return Costs(len(rows), bits, messages, busiest_bits, busiest_messages, stages)


def measure_devices(output: Output, frames: Iterator[Frame]) -> tuple[int, float, float]:
    """For a board with no chips: the frames, and for each but the first its bits and the busiest device's seconds."""
    totals = []
    for frame in frames:
        output.send(frame)
        health = output.health()
        totals.append([health.bits, *health.busy_s])
    bits, *busy_s = (np.subtract(totals[-1], totals[0]) / max(len(totals) - 1, 1)).tolist()
    return len(totals), bits, max(busy_s, default=0.0)


def _traffic(flusher: Flusher) -> np.ndarray:
    return np.array([np.sum([(bus.bits, bus.messages) for bus in wire.buses], axis=0) for wire in flusher.wires])


def measure_buses(flusher: Flusher) -> list[BusSpeed]:
    """Times short writes and long ones, of the values that the chips already hold."""
    speeds = []
    for bus in dict.fromkeys(link.bus for link in flusher.links):
        link = max((link for link in flusher.links if link.bus is bus), key=lambda link: len(_bank(link).registers))
        pwm = flusher.target.image[flusher.registers.blocks[flusher.links.index(link)]].tobytes()
        pwm = pwm[: min(len(_bank(link).registers), bus.max_data_bytes)]
        count = min(MAX_MESSAGES, _TRIAL_BITS // (MESSAGE_BITS + BYTE_BITS * len(pwm)))
        with flusher.writers.lock:
            # As many long as short, so that what a call and a message cost drops out of their difference.
            long_s, short_s = _time(link, pwm, count), _time(link, pwm[:1], count)
            batched_s = _time(link, pwm[:1], MAX_MESSAGES)
        extra_bits = BYTE_BITS * (len(pwm) - 1)  # none on an adapter that writes single bytes, so its clock is trusted
        bit_s = max(long_s - short_s, long_s / 1000) / extra_bits if extra_bits else 1 / bus.clock_hz
        speeds.append(BusSpeed(bus.label, bus.clock_hz, 1 / bit_s, max(0.0, batched_s / bit_s - _SHORT_BITS)))
    return speeds


def _bank(link: Link) -> PwmBank:
    """The one that is written to."""
    return link.chip.pwm_banks[0]


def _time(link: Link, data: bytes, count: int) -> float:
    """The seconds that one such message takes among so many."""
    message = (link.chip.address, bytes([_bank(link).registers.start]) + data)
    messages, times = Messages.of(*[message] * count), []

    def trial() -> None:
        started = time.perf_counter()
        link.bus.send(messages)
        times.append(time.perf_counter() - started)

    try:
        for _ in range(_TRIALS):
            link.attempt(trial, _bank(link).page)
        link.ready()
    except OSError as error:
        raise link.silence(error) from None
    return min(times) / count
