"""Sends what changed, to every chip of a board."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import BYTE_BITS
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.i2c.flusher.link import Controls, Link
from ledfx.devices.i2c.flusher.ordering import Ordering, Plan
from ledfx.devices.i2c.flusher.planner import plan_bursts
from ledfx.devices.i2c.flusher.registers import CODE, Codes, RegisterMap
from ledfx.devices.i2c.flusher.wire import Target, Wire
from ledfx.devices.i2c.flusher.writers import Job, Writers


class Guard(NamedTuple):
    """For a frame that could pass a current limit on its way: what gets darker then goes first."""

    rise_ma: NDArray[np.float64]
    """Shape (chips,): how much more each will draw."""
    spare_codes: float
    """How many PWM steps a chip may be above both its old and its new sum, in the middle of a burst."""
    fallback: Callable[[], tuple[Codes, tuple[Controls, ...]]]
    """What is safe to show if a chip is lost on the way."""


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
        self.wires = [
            Wire(
                {link: (n, self.registers.blocks[n]) for n, link in enumerate(links) if wire_names[n] == name},
                refresh_s,
            )
            for name in names
        ]
        self.target = Target(
            self.registers.pack(np.zeros(self.registers.channel_count, CODE)), tuple(link.controls for link in links)
        )
        self.free_at = 0.0
        """When the wires should be done with the last frame, on the buses' clock."""
        self.closed = False
        self._changes = 0
        self.ordering = Ordering(links, self.wires, self.registers)
        self.writers = Writers(self.wires, self.target)

    @property
    def upset(self) -> bool:
        """Whether a chip was lost or came back since `recover`. Until then `send` sends nothing."""
        return self._changes != self.writers.changes

    def recover(self) -> bool:
        """Take note of the lost chips. True if the last frame was given up for its fallback."""
        self.writers.wait()
        self._changes = self.writers.changes
        self.model = self.registers.cost_model()  # a chip that came has shown its adapter's limits
        given_up, self.target = self.writers.target is not self.target, self.writers.target
        return given_up

    def plan(self, codes: Codes, controls: tuple[Controls, ...]) -> Plan:
        after = self._target_of(codes, controls)
        firsts, lasts = plan_bursts(self._baseline(self.target, after), after.image, self.model)
        return Plan(after, firsts, lasts, self.registers.messages(after.image, firsts, lasts))

    def send(self, plan: Plan, guard: Guard | None = None, needs_s: float = 0.0, background: bool = False) -> bool:
        """Carry out a plan once the last one is done, unless `upset`."""
        if not len(plan.firsts) and self.target.controls == plan.target.controls:
            return not self.upset
        if guard:
            plan = self.ordering.cut_at_peaks(self.target, plan, guard.spare_codes)
            phases = self.ordering.phases(self.target, plan, guard.rise_ma)
            job = Job(phases, plan.target, lambda: self._target_of(*guard.fallback()), self._changes)
        else:
            job = Job(self.ordering.phases(self.target, plan, None), plan.target, None, self._changes)
        self.writers.wait()
        if self.upset:
            return False
        self.target, self.free_at = plan.target, self._clock.now() + needs_s
        self.writers.send(job, background)
        return True

    def _target_of(self, codes: Codes, controls: tuple[Controls, ...]) -> Target:
        return Target(self.registers.pack(codes), controls)

    def wire_seconds(self, plan: Plan) -> list[float]:
        """How long each wire would take over a plan with its page selects, at its measured rate."""
        _, firsts, lasts, messages = plan
        paging = self.ordering.paging
        if len(self.wires) == 1 and len(self.wires[0].buses) == 1 and not paging.needed:
            wire = self.wires[0]
            return [(messages.bits + len(firsts) * wire.buses[0].message_cost_bits) * wire.bit_s]
        bits = (lasts - firsts + 1) * BYTE_BITS + self.model.message_bits.take(firsts)
        by_wire = np.bincount(self.wire_of_chip.take(self.registers.chip.take(firsts)), bits, len(self.wires))
        if paging.needed:
            by_wire = by_wire + np.bincount(self.wire_of_chip, paging.select_bits(firsts))
        return [bits * wire.bit_s for bits, wire in zip(by_wire.tolist(), self.wires, strict=True)]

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
