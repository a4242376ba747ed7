"""The chips on one pair of wires, and keeping them showing what they should."""

import math
import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ledfx.devices.i2c.bus.bus import Bus, TransferError
from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Controls, Link, SilenceError
from ledfx.devices.i2c.flusher.planner import Image
from ledfx.devices.i2c.flusher.startup import rejoin, slaves_first
from ledfx.errors import HardwareError, log
from ledfx.model.worker import DeviceWorker

REFRESH_S = 2.0
REFRESH_SHARE = 0.048  # of the wire's time, at most, unless the user asks for a period
RETRY_S = 0.5
_HANGS = "the bus hangs"
_RATE_MEMORY = 0.85  # how much of the earlier measurements each frame keeps
_MAX_SLOWDOWN = 10  # a frame counts as at most this many times its usual time, or Ctrl-Z would pass for a slow bus


class Target(NamedTuple):
    """What every chip should hold."""

    image: Image
    controls: Sequence[Controls]
    first_bytes: Mapping[int, int] = {}
    """By chip's number: where in its PWM to begin, if from the start it would pass a current limit on the way."""


class Burst(NamedTuple):
    bus: Bus
    messages: Messages


class BankBursts(NamedTuple):
    """The bursts of a chip whose PWM lies on several pages, each lot with the page to select for it."""

    link: Link
    banks: list[tuple[int, Messages]]
    """The page that is selected already goes first. Only the wire knows which, as a refresh moves it."""


class Adjust(NamedTuple):
    """Set a chip's controls to the target's; if `early`, only as far as goes before its PWM."""

    link: Link
    early: bool


Step: TypeAlias = Burst | BankBursts | Adjust


class ChipLost(Exception):
    """Ends a guarded run: a chip that should have got darker may not have."""


class Changes:
    """How often a chip was lost or came back, on all the wires of a board."""

    def __init__(self) -> None:
        self.count = 0
        self.wake_writer = threading.Event()
        """Set when a chip is lost, so that the writer's thread retries it in time."""


class Wire:
    """After `run`, each of its chips either holds the target or is lost. So planning never waits to hear back."""

    def __init__(self, links: dict[Link, tuple[int, slice]], refresh_s: float | None, changes: Changes) -> None:
        """Each link comes with its chip's number and its slots in the image."""
        self._places = links
        self.links = slaves_first(list(links))
        self.buses = list(dict.fromkeys(link.bus for link in links))
        self.clock = self.buses[0].clock
        self._by_address = {(link.bus, link.chip.address): link for link in links}
        self.lost = [link for link in self.links if link.lost]
        self.busy_s = 0.0
        self._measured_bits = 100.0
        self._measured_s = self._measured_bits * max(bus.first_bit_s for bus in self.buses)
        self._refresh_s, self._turn = refresh_s, 0
        self._refresh_due = math.inf if refresh_s == 0 else self.clock.now() + (refresh_s or REFRESH_S) / len(links)
        self._paid_at = self._refresh_due  # when the refreshes so far will be within their share of the wire
        self._retry_due = self.clock.now() + RETRY_S if self.lost else math.inf
        self._hung_bus_worker: DeviceWorker | None = None
        self._changes = changes
        self.in_doubt = self._guarded = False
        for trouble in dict.fromkeys(link.trouble for link in self.lost):
            log.warning("%s. The rest plays, and this joins when it is there", trouble)

    @property
    def bit_s(self) -> float:
        """What a bit really takes, lately."""
        return self._measured_s / self._measured_bits

    @property
    def upkeep_due(self) -> float:
        return min(self._refresh_due, self._retry_due)

    @property
    def wake_due(self) -> float:
        """Upkeep can wait this long on a still picture. Waking costs more CPU than a refresh, so several share one."""
        return min(self._refresh_due + (self._refresh_s or REFRESH_S) / 6, self._retry_due)

    def run(self, steps: Sequence[Step], target: Target, upkeep: bool, guarded: bool = False) -> None:
        started, bits = self.clock.now(), self._bits()
        self._guarded = False
        if self.in_doubt:  # by Ctrl-C, perhaps between selecting a page and leaving it
            for link in self.links:
                self.restore(link, target)
        self.in_doubt, self._guarded = True, guarded
        for step in steps:
            if isinstance(step, Burst):
                self._send(step.bus, step.messages, target)
            elif isinstance(step, BankBursts):
                self._send_banks(step, target)
            else:
                self._adjust(step.link, step.early, target)
        self._guarded = False
        if upkeep and (started >= self._refresh_due or started >= self._retry_due):
            self._do_upkeep(target)
        self.in_doubt = False
        if bits := self._bits() - bits:
            elapsed = self.clock.now() - started
            self.busy_s += elapsed
            longest_s = _MAX_SLOWDOWN * bits * max(self.bit_s, 1 / self.buses[0].clock_hz)
            self._measured_s = self._measured_s * _RATE_MEMORY + min(elapsed, longest_s)
            self._measured_bits = self._measured_bits * _RATE_MEMORY + bits

    def _bits(self) -> int:
        bits = 0
        for bus in self.buses:
            bits += bus.bits + bus.messages * bus.message_cost_bits
        return bits

    def _on(self, bus: Bus) -> list[Link]:
        return [link for link in self.links if link.bus is bus]

    def _send(self, bus: Bus, messages: Messages, target: Target) -> None:
        skipped: list[int] = []
        while True:
            for link in self.lost:
                if link.bus is bus and link.chip.address in messages.addresses:
                    skipped.append(link.chip.address)
            if skipped:
                messages = messages[~np.isin(messages.addresses, skipped)]
            try:
                bus.send(messages)
                return
            except TransferError as error:
                # An error does not say how much was written, nor whether a chip lost power.
                skipped = list(dict.fromkeys(messages.addresses[error.first : error.stop].tolist()))
                for address in skipped:
                    self.restore(self._by_address[bus, address], target)
                messages = messages[error.stop :]

    def _send_banks(self, step: BankBursts, target: Target) -> None:
        link, banks = step
        if len(banks) > 1:
            banks = sorted(banks, key=lambda bank: -1 if bank[0] == link.page else bank[0])
        for page, messages in banks:
            try:
                if page != link.page and not link.lost:
                    link.select(page)
            except OSError as error:
                self._lose(link, error)
            self._send(link.bus, messages, target)

    def _adjust(self, link: Link, early: bool, target: Target) -> None:
        wanted = target.controls[self._places[link][0]]
        try:
            if not link.lost:
                link.adjust(link.early(wanted) if early else wanted)
        except OSError as error:
            self._lose(link, error)

    def restore(self, link: Link, target: Target, routine: bool = False) -> None:
        number, block = self._places[link]
        pwm = target.image[block].tobytes()
        try:
            if not (link.lost or (routine and (link.may_sleep(pwm) or link.is_unharmed()))):
                link.restore(pwm, target.controls[number], target.first_bytes.get(number, 0))
        except OSError as error:
            self._lose(link, error)

    def _lose(self, link: Link, error: OSError) -> None:
        for each in self._on(link.bus) if link.hangs else [link]:  # or each would wait for a timeout of its own
            if each not in self.lost:
                log.warning("%s; it will be set up again when it is back", each.silence(error))
                self.lost.append(each)
            if not each.lost:
                each.lose(each.silence(error))
                self._changes.count += 1
            each.hangs = link.hangs
        self._retry_due = min(self._retry_due, self.clock.now() + RETRY_S)
        self._changes.wake_writer.set()
        if self._guarded:
            raise ChipLost

    def _do_upkeep(self, target: Target) -> None:
        now = self.clock.now()
        if now >= self._retry_due:
            self._retry(target)
        period_s = self._refresh_s or REFRESH_S
        self._refresh_due = max(self._refresh_due, now - period_s / 2)
        for _ in self.links:
            if now < self._refresh_due:
                break
            link = self.links[self._turn]
            self._turn = (self._turn + 1) % len(self.links)
            bits = self._bits()
            self.restore(link, target, routine=True)
            self._refresh_due += period_s / len(self.links)
            # A chip with a witness is seldom written unless it needs healing, which must not wait.
            if not (self._refresh_s or link.witness) and self._bits() > bits:
                # One period's share can be saved up, as healing may cost more than a refresh.
                cost_s = (self._bits() - bits) * self._undisturbed_bit_s(link.bus)
                self._paid_at = max(self._paid_at, now - period_s) + cost_s / REFRESH_SHARE
                self._refresh_due = max(self._refresh_due, self._paid_at)

    def _undisturbed_bit_s(self, bus: Bus) -> float:
        """Not `bit_s`, which counts the time that the host spends elsewhere: a busy host would heal slowly."""
        return max(min(link.best_bit_s for link in self._on(bus)), 1 / bus.clock_hz)

    def _retry(self, target: Target) -> None:
        """On a wire that hangs, each try takes a second. A worker makes those tries, so that no frame waits."""
        if not all(link.lost and link.hangs for link in self.links):
            self.revive(target)
            return
        if self._hung_bus_worker is None:
            self._hung_bus_worker = DeviceWorker(self.buses[0].label, connect=self._probe_hung_bus)
            self._hung_bus_worker.start(HardwareError(_HANGS))
        self._retry_due = self.clock.now() + RETRY_S

    def _probe_hung_bus(self) -> None:
        link = self.links[0]
        self._is_back(link)
        if link.hangs:
            raise HardwareError(_HANGS)

    def revive(self, target: Target) -> None:
        """Look for the lost chips, and set up those that are back."""
        if worker := self._hung_bus_worker:
            worker.stop()
            self._hung_bus_worker = None
        for link in slaves_first(self.lost):
            if self._is_back(link):
                link.lost = False
                self.restore(link, target)
            if not link.lost:
                self.lost.remove(link)
                self._changes.count += 1
                log.info("%s is back", link)
        self._retry_due = self.clock.now() + RETRY_S if self.lost else math.inf

    def _is_back(self, link: Link) -> bool:
        """If so, it has been identified and is dark."""
        neighbours = self._on(link.bus)
        try:
            if link is neighbours[0] and all(other.lost for other in neighbours):
                link.bus.reopen()
            rejoin(link)
        except OSError:
            return False
        except HardwareError as error:
            if not isinstance(error, SilenceError) and str(error) != link.trouble:
                link.trouble = str(error)
                log.warning("%s", error)
            return False
        return True
