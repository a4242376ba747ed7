"""A USB device's queue of reports, and the check between frames that it is still in our mode."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ledfx.devices.usb.driver import Encoded
from ledfx.devices.usb.session import UsbSession
from ledfx.model.clock import Clock
from ledfx.model.worker import DeviceWorker

_SUSPEND_S = 2.0  # the clock stands still while the host sleeps, and the time of day does not
_SMOOTHING = 0.1
_OVERDUE_S = 0.02
_CHECK_DELAY_S = 0.2  # the longest that a check waits for a gap between frames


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
        self._check_s = session.driver.check_s if check_s is None else check_s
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
        self._for_holder: Encoded | None = None
        """The newest frame, until the driver's holder has it."""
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
        return 0.0 if self._counts_as_free() else self._free_at

    def submit(self, reports: Sequence[QueuedReport]) -> None:
        with self._lock:
            if reports and not self.worker.lost:
                now = self._clock.now()
                resting = self._rested_at - now if self.worker.idle else self.report_s + self._session.driver.rest_s
                self._queue += reports
                self._free_at = now + max(resting, 0) + len(self._queue) * self.report_s
                self._all_begun.clear()
                self.worker.wake()

    def submit_levels(self, frame: Encoded) -> None:
        with self._lock:
            self._for_holder = frame
        self.worker.wake()

    def wait_for_levels(self, timeout_s: float) -> None:
        """Until all is sent and, if the driver has a holder, the keyboard has drawn every level in time."""
        deadline = self._clock.now() + timeout_s
        while self.worker.wait() and not self.worker.lost and (holder := self._session.driver.holder):
            complete = holder.complete
            self._clock.sleep(holder.keyboard.draw_s)
            if complete or self._clock.now() > deadline:
                return

    def take_back(self) -> list[QueuedReport]:
        """Those that have not been begun."""
        with self._lock:
            unsent = list(self._queue)
            self._queue.clear()
            self._all_begun.set()
        return unsent

    def wait_until_begun(self) -> None:
        """Until the last report is under way, or should long have been."""
        if not (self._all_begun.is_set() or self._counts_as_free()):
            self._clock.wait(self._all_begun, max(self._free_at - self._clock.now(), 0) + _OVERDUE_S)

    def _counts_as_free(self) -> bool:
        """A device that hangs, or that is busy with its levels, should hold up no frame and no other device."""
        if (holder := self._session.driver.holder) and holder.busy:
            return True
        asked_at = self._asked_at
        return asked_at is not None and self._clock.now() - asked_at > 2 * self.report_s + _OVERDUE_S

    def _step(self) -> float:
        if self._needs_resend:
            self._needs_resend = False
            self._resend()
        with self._lock:
            frame, self._for_holder = self._for_holder, None
        if (holder := self._session.driver.holder) and frame and frame.levels is not None:
            holder.show(frame.levels, frame.codes)
        check_in_s = self._checked_at + self._check_s - self._clock.now() if self._check_s else math.inf
        if check_in_s <= (-_CHECK_DELAY_S if self._queue else 0):
            self._check()
        elif holder and (send := holder.next_report(colors_queued=bool(self._queue))):
            self._exchange(send)
        elif self._queue and (rest_s := self._rested_at - self._clock.now()) > 0:
            self._clock.sleep(rest_s)
        elif report := self._next_report():
            self._send(report)
        else:
            return min(check_in_s, holder.due_at - self._clock.now()) if holder else check_in_s
        return 0.0

    def _next_report(self) -> QueuedReport | None:
        with self._lock:
            report = self._queue.popleft() if self._queue else None
            if not self._queue:
                self._all_begun.set()
        return report

    def _send(self, report: QueuedReport) -> None:
        driver = self._session.driver
        self._exchange(partial(driver.send, *report))
        if report.last:
            self._rested_at = self._clock.now() + driver.rest_s

    def _exchange(self, send: Callable[[], int]) -> None:
        """Time and count a report. `send` gives its size, or 0 if none was needed."""
        self._asked_at = began = self._clock.now()
        size = send()
        took_s, self._asked_at = self._clock.now() - began, None
        if size:
            self.bits += 8 * size
            self.busy_s += took_s
            # One stall should not ration the next frames.
            usual_s = max(self.report_s, self._session.driver.report_s)
            self.report_s += _SMOOTHING * (min(took_s, 4 * usual_s) - self.report_s)

    def _check(self) -> None:
        epoch = self._clock.unix_time() - self._clock.now()
        slept, self._epoch = epoch - self._epoch > _SUSPEND_S, epoch
        self._asked_at = self._clock.now()
        self._needs_resend = not self._session.check(slept)
        if holder := self._session.driver.holder:
            holder.refresh()
        self._checked_at, self._asked_at = self._clock.now(), None

    def _connect(self) -> None:
        self._session.connect()
        self._checked_at, self._needs_resend = self._clock.now(), True

    def _disconnect(self) -> None:
        self.take_back()
        self._free_at, self._asked_at = 0.0, None
        self._session.disconnect()
