"""A USB device's queue of reports, and the check between frames that it is still in our mode."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledfx.devices.usb.driver import Encoded
from ledfx.devices.usb.session import UsbSession
from ledfx.devices.worker import DeviceWorker
from ledfx.model.clock import Clock

DEFAULT_CHECK_S = 2.0

_SUSPEND_S = 2.0  # the clock stands still while the host sleeps, and the time of day does not
_SMOOTHING = 0.1
_OVERDUE_S = 0.02


class QueuedReport(NamedTuple):
    leds: Sequence[int]
    """None at all for the board's brightness."""
    frame: Encoded
    last: bool


class ReportWriter:
    """`resend` is called on the worker's thread when the device has forgotten its picture."""

    def __init__(
        self, session: UsbSession, name: str, clock: Clock, check_s: float | None, resend: Callable[[], None]
    ) -> None:
        self._session, self._clock, self._resend = session, clock, resend
        self._check_s = DEFAULT_CHECK_S if check_s is None else check_s
        self.bits, self.busy_s = 0, 0.0
        self.report_s = session.driver.report_s
        """How long a report has taken lately."""
        self._free_at = self._rested_at = 0.0
        self._asked_at: float | None = None
        """When the exchange that is under way began."""
        self._queue: deque[QueuedReport] = deque()
        self._lock, self._all_begun = threading.Lock(), threading.Event()
        self._all_begun.set()
        self._needs_resend = False
        self._checked_at, self._epoch = clock.now(), clock.unix_time() - clock.now()
        self.worker = DeviceWorker(
            name,
            connect=self._connect,
            step=self._step,
            disconnect=self._disconnect,
            clock=clock,
            thread_name="ledfx-usb",
        )

    @property
    def free_at(self) -> float:
        """A device that hangs counts as free, so that it holds up no other."""
        return 0.0 if self._hangs() else self._free_at

    def submit(self, reports: Sequence[QueuedReport]) -> None:
        with self._lock:
            if reports and not self.worker.lost:
                now = self._clock.now()
                resting = self._rested_at - now if self.worker.idle else self.report_s + self._session.driver.rest_s
                self._queue += reports
                self._free_at = now + max(resting, 0) + len(self._queue) * self.report_s
                self._all_begun.clear()
                self.worker.wake()

    def take_back(self) -> list[QueuedReport]:
        """Those that have not been begun."""
        with self._lock:
            unsent = list(self._queue)
            self._queue.clear()
            self._all_begun.set()
        return unsent

    def wait_until_begun(self) -> None:
        """Until the last report is under way, or should long have been."""
        if not (self._all_begun.is_set() or self._hangs()):
            self._clock.wait(self._all_begun, max(self._free_at - self._clock.now(), 0) + _OVERDUE_S)

    def _hangs(self) -> bool:
        asked_at = self._asked_at
        return asked_at is not None and self._clock.now() - asked_at > 2 * self.report_s + _OVERDUE_S

    def _step(self) -> float:
        if self._needs_resend:
            self._needs_resend = False
            self._resend()
        check_in_s = self._checked_at + self._check_s - self._clock.now() if self._check_s else math.inf
        # A check waits for a gap between frames, unless there has been none for as long again.
        if check_in_s <= (-self._check_s if self._queue else 0):
            self._check()
        elif self._queue and (rest_s := self._rested_at - self._clock.now()) > 0:
            self._clock.sleep(rest_s)
        elif report := self._next_report():
            self._send(report)
        else:
            return check_in_s
        return 0.0

    def _next_report(self) -> QueuedReport | None:
        with self._lock:
            report = self._queue.popleft() if self._queue else None
            if not self._queue:
                self._all_begun.set()
        return report

    def _send(self, report: QueuedReport) -> None:
        driver, began = self._session.driver, self._clock.now()
        self._asked_at = began
        self.bits += 8 * driver.send(*report)
        now, self._asked_at = self._clock.now(), None
        self.busy_s += now - began
        # One stall should not ration the next frames.
        self.report_s += _SMOOTHING * (min(now - began, 4 * max(self.report_s, driver.report_s)) - self.report_s)
        if report.last:
            self._rested_at = now + driver.rest_s

    def _check(self) -> None:
        epoch = self._clock.unix_time() - self._clock.now()
        slept, self._epoch = epoch - self._epoch > _SUSPEND_S, epoch
        self._asked_at = self._clock.now()
        ours = self._session.check()
        self._checked_at, self._asked_at = self._clock.now(), None
        self._needs_resend = slept or not ours

    def _connect(self) -> None:
        self._session.connect()
        self._checked_at, self._needs_resend = self._clock.now(), True

    def _disconnect(self) -> None:
        self.take_back()
        self._free_at, self._asked_at = 0.0, None
        self._session.disconnect()
