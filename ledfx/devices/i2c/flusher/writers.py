"""The threads that keep every wire busy, and look after the chips between frames."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ledfx.devices.i2c.flusher.ordering import Phase
from ledfx.devices.i2c.flusher.wire import Changes, ChipLost, Target, Wire

_MAX_SLEEP_S = 60.0  # with refreshes turned off, nothing is ever due


class Job(NamedTuple):
    phases: list[Phase]
    target: Target | None
    """None keeps the last one."""
    fallback: Callable[[], Target] | None = None
    """Where the order guards a current limit: what to show if a chip is lost on the way."""
    changes: int | None = None
    """The count of `Changes` when it was planned. After another, its messages may fit neither limit nor adapter."""


class Writers:
    """One job runs at a time, on all its wires at once, so no bus gets a frame ahead of another."""

    def __init__(self, wires: Sequence[Wire], target: Target, changes: Changes) -> None:
        self._wires, self._clock, self._changes = wires, wires[0].clock, changes
        self.target = target
        self.lock = threading.RLock()
        """Held by whoever uses the buses."""
        self._jobs: deque[Job | None] = deque()
        self._woken = changes.wake_writer
        self._idle = threading.Event()
        self._idle.set()
        self._failure: Exception | None = None
        self._pool = None
        if len(wires) > 1:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(len(wires), "ledfx-wire")
        self._thread = threading.Thread(target=self._serve, name="ledfx-writer", daemon=True)
        self._thread.start()

    def send(self, job: Job, background: bool) -> None:
        """Run a job. The one before it must be done: see `wait`."""
        if background:
            self._idle.clear()
            self._hand_over(job)
        else:
            self._run(job)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether the wires came free in time."""
        free = self._idle.is_set() or self._clock.wait(self._idle, timeout_s)
        if self._failure:
            failure, self._failure = self._failure, None
            raise failure
        return free

    def stop(self) -> None:
        self._hand_over(None)
        self._thread.join()
        if self._pool:
            self._pool.shutdown()

    def keep_up(self) -> None:
        """Do the refreshes and retries that are due."""
        self._run(Job([{}], None))

    def _hand_over(self, job: Job | None) -> None:
        """Queue a job for this writer's thread. None ends the thread."""
        self._jobs.append(job)
        self._woken.set()

    def _until_upkeep_s(self) -> float:
        due_in_s = min(wire.wake_due for wire in self._wires) - self._clock.now()
        return min(max(due_in_s, 0.001), _MAX_SLEEP_S)

    def _serve(self) -> None:
        while True:
            if not self._clock.wait(self._woken, self._until_upkeep_s()):
                self._catching(self.keep_up)
                continue
            self._woken.clear()
            while self._jobs:
                if (job := self._jobs.popleft()) is None:
                    return
                self._catching(partial(self._run, job))
                self._idle.set()

    def _catching(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._failure = error

    def _run(self, job: Job) -> None:
        with self.lock:
            self.target = job.target or self.target
            try:
                if job.changes not in (None, self._changes.count):
                    raise ChipLost
                for phase in job.phases:
                    self._run_phase(phase, upkeep=phase is job.phases[-1], guarded=job.fallback is not None)
            except ChipLost:
                self.target = job.fallback() if job.fallback else self.target
                for wire in self._wires:
                    wire.in_doubt = True
                self._run_phase({wire: [] for wire in self._wires}, upkeep=False, guarded=False)

    def _run_phase(self, phase: Phase, upkeep: bool, guarded: bool) -> None:
        busy = self._wires
        if self._pool:
            now = self._clock.now()
            busy = [wire for wire in busy if wire in phase or (upkeep and now >= wire.upkeep_due)]
        if self._pool is None or len(busy) < 2:
            for wire in busy:
                wire.run(phase.get(wire, ()), self.target, upkeep, guarded)
            return
        runs = [self._pool.submit(wire.run, phase.get(wire, ()), self.target, upkeep, guarded) for wire in busy]
        try:
            for run in runs:
                run.result()
        finally:
            for run in runs:
                run.exception()  # waits, so that no wire is still in use when the lock goes
