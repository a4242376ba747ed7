"""Sends what changed, to every chip of a board."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import BYTE_BITS, MESSAGE_BITS
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.i2c.flusher.link import Controls, Link
from ledfx.devices.i2c.flusher.ordering import Guard, Ordering, Plan
from ledfx.devices.i2c.flusher.planner import plan_bursts
from ledfx.devices.i2c.flusher.registers import CODE, Codes, RegisterMap
from ledfx.devices.i2c.flusher.wire import Changes, Target, Wire
from ledfx.devices.i2c.flusher.writers import Job, Writers


class Flusher:
    def __init__(
        self,
        links: Sequence[Link],
        wire_names: Sequence[object],
        refresh_s: float | None = None,
        allow_missing: bool = False,
    ) -> None:
        """Starts the chips, dark. Those with equal `wire_names` share a wire. A refresh of None is the default."""
        startup.start(links, allow_missing)
        self.links, self._clock = links, links[0].bus.clock
        self.registers = RegisterMap(links)
        self.model = self.registers.cost_model()
        names = list(dict.fromkeys(wire_names))
        self.wire_of_chip = np.array([names.index(name) for name in wire_names])
        self._changes, self._changes_seen = Changes(), 0
        self.wires = [
            Wire(
                {link: (n, self.registers.blocks[n]) for n, link in enumerate(links) if wire_names[n] == name},
                refresh_s,
                self._changes,
            )
            for name in names
        ]
        self.target = Target(
            self.registers.pack(np.zeros(self.registers.channel_count, CODE)), tuple(link.controls for link in links)
        )
        self.free_at = 0.0
        """When the wires should be done with the last frame, on the buses' clock."""
        self.closed = False
        self.ordering = Ordering(links, self.wires, self.registers)
        self.writers = Writers(self.wires, self.target, self._changes)

    @property
    def needs_recovery(self) -> bool:
        """Whether a chip was lost or came back since `recover`. Until then `send` sends nothing."""
        return self._changes_seen != self._changes.count

    def recover(self) -> bool:
        """Take note of the lost chips. True if the last frame was given up for its fallback."""
        self.writers.wait()
        self._changes_seen = self._changes.count
        self.model = self.registers.cost_model()  # a chip that came has shown its adapter's limits
        given_up, self.target = self.writers.target is not self.target, self.writers.target
        return given_up

    def plan(self, codes: Codes, controls: tuple[Controls, ...]) -> Plan:
        after = self._target_of(codes, controls)
        firsts, lasts = plan_bursts(self._baseline(self.target, after), after.image, self.model)
        return Plan(after, firsts, lasts)

    def job(self, plan: Plan, guard: Guard | None = None) -> Job:
        """A plan's messages, in order. They are valid whenever the chips hold the present target and none is lost."""
        if not len(plan.firsts) and self.target.controls == plan.target.controls:
            return Job([], None)
        if guard is None:
            return Job(self.ordering.phases(self.target, plan, None), plan.target, None, self._changes_seen)
        plan = self.ordering.cut_at_peaks(self.target, plan, guard.spare_codes)
        phases = self.ordering.phases(self.target, plan, guard)
        return Job(phases, plan.target, lambda: self._target_of(*guard.fallback()), self._changes_seen)

    def send(self, job: Job, needs_s: float = 0.0, background: bool = False) -> bool:
        """Carry out a job once the last one is done, unless `needs_recovery`."""
        if job.target is None:
            return not self.needs_recovery
        self.writers.wait()
        if self.needs_recovery:
            return False
        self.target, self.free_at = job.target, self._clock.now() + needs_s
        self.writers.send(job, background)
        return True

    def _target_of(self, codes: Codes, controls: tuple[Controls, ...]) -> Target:
        return Target(self.registers.pack(codes), controls)

    def wire_bits(self, plan: Plan) -> list[float]:
        """What a plan costs on each wire, with its page selects."""
        _, firsts, lasts, _ = plan
        bits: list[float]
        if len(self.wires) == 1 and len(self.wires[0].buses) == 1:
            data_bytes = sum(lasts.tolist()) - sum(firsts.tolist()) + len(firsts)
            bits = [data_bytes * BYTE_BITS + len(firsts) * (MESSAGE_BITS + self.wires[0].buses[0].message_cost_bits)]
        else:
            each = (lasts - firsts + 1) * BYTE_BITS + self.model.message_bits.take(firsts)
            bits = np.bincount(self.wire_of_chip.take(self.registers.chip.take(firsts)), each, len(self.wires)).tolist()
        if self.ordering.paging.needed:
            for number, select_bits in self.ordering.paging.selects(firsts):
                bits[self.wire_of_chip[number]] += select_bits
        return bits

    def seconds(self, wire_bits: Sequence[float]) -> float:
        """How long the slowest wire would take over its bits, at its measured rate."""
        longest_s = 0.0
        for number, wire in enumerate(self.wires):
            longest_s = max(longest_s, wire_bits[number] * wire.bit_s)
        return longest_s

    def _baseline(self, before: Target, after: Target) -> NDArray[np.uint8]:
        """The image to compare with. A chip whose new current waits for its update register has that marked."""
        if before.controls == after.controls:
            return before.image
        image = before.image.copy()
        for link, block, old, new in zip(
            self.links, self.registers.blocks, before.controls, after.controls, strict=True
        ):
            if old != new and link.chip.dims_on_latch:
                image[block.stop] ^= 0xFF
        return image

    def close(self, keep: bool) -> None:
        """Leave the last frame lit, or shut the chips down."""
        self.closed = True
        self.writers.stop()
        self.target = self.writers.target
        for wire in self.wires:
            if wire.lost:
                wire.revive(self.target)
            if keep:
                wire.run((), self.target, upkeep=False)
        if not keep:
            for link in self.links:
                if not link.lost:
                    with suppress(OSError):
                        link.shut_down()
