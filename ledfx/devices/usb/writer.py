"""The thread that talks to one device: it sends reports, checks on the mode, and looks for the device if it is lost."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledfx.devices.usb.discovery import reason
from ledfx.devices.usb.driver import Encoded
from ledfx.devices.usb.session import UsbSession
from ledfx.errors import HardwareError, log
from ledfx.model.clock import Clock

DEFAULT_CHECK_S = 2.0
RETRY_S = 0.5

_SUSPEND_S = 2.0  # the clock stands still while the host sleeps, and the time of day does not
_SMOOTHING = 0.1
_OVERDUE_S = 0.02


class QueuedReport(NamedTuple):
    leds: Sequence[int]
    """None at all for the board's brightness."""
    frame: Encoded
    last: bool


class ReportWriter:
    """`resend` is called on its thread when the device has forgotten its picture."""

    def __init__(
        self, session: UsbSession, name: str, clock: Clock, check_s: float | None, resend: Callable[[], None]
    ) -> None:
        self._session, self._name, self._clock, self._resend = session, name, clock, resend
        self._check_s = DEFAULT_CHECK_S if check_s is None else check_s
        self.lost = False
        self.bits, self.busy_s = 0, 0.0
        self.report_s = session.driver.report_s
        """How long a report has taken lately."""
        self._free_at = self._rested_at = 0.0
        self._asked_at: float | None = None
        """When the exchange that is under way began."""
        self._queue: deque[QueuedReport] = deque()
        self._lock = threading.Lock()
        self._work, self._all_begun, self._all_done = threading.Event(), threading.Event(), threading.Event()
        self._all_begun.set()
        self._all_done.set()
        self._stopping = False
        self._trouble, self._told = "", set[str]()
        self._checked_at, self._epoch = clock.now(), clock.unix_time() - clock.now()
        self._thread = threading.Thread(target=self._run, name="ledfx-usb", daemon=True)

    def start(self) -> None:
        self._thread.start()

    @property
    def free_at(self) -> float:
        """A device that hangs counts as free, so that it holds up no other."""
        return 0.0 if self._hangs() else self._free_at

    def submit(self, reports: Sequence[QueuedReport]) -> None:
        with self._lock:
            if reports and not self.lost:
                now = self._clock.now()
                resting = (
                    self._rested_at - now if self._all_done.is_set() else self.report_s + self._session.driver.rest_s
                )
                self._queue += reports
                self._free_at = now + max(resting, 0) + len(self._queue) * self.report_s
                self._all_begun.clear()
                self._all_done.clear()
                self._work.set()

    def take_back(self) -> list[QueuedReport]:
        """Those that have not been begun."""
        with self._lock:
            unsent = list(self._queue)
            self._queue.clear()
            self._all_begun.set()
        return unsent

    def wait(self, timeout_s: float | None) -> bool:
        """Whether all reports are through, or given up, in time."""
        return self._all_done.is_set() or self._clock.wait(self._all_done, timeout_s)

    def wait_until_begun(self) -> None:
        """Until the last report is under way, or should long have been."""
        if not (self._all_begun.is_set() or self._hangs()):
            self._clock.wait(self._all_begun, max(self._free_at - self._clock.now(), 0) + _OVERDUE_S)

    def stop(self) -> None:
        self._stopping = True
        self._work.set()
        self.wait(None)
        if self._thread.is_alive():
            self._thread.join()

    def _hangs(self) -> bool:
        asked_at = self._asked_at
        return asked_at is not None and self._clock.now() - asked_at > 2 * self.report_s + _OVERDUE_S

    def _run(self) -> None:
        try:
            while not self._stopping:
                try:
                    self._step()
                except (HardwareError, OSError) as error:
                    self._lose(reason(error))
        finally:
            self._give_up()

    def _step(self) -> None:
        self._work.clear()
        if self._stopping:
            return
        if self.lost:
            if not self._clock.wait(self._work, RETRY_S):
                self._reconnect()
            return
        check_in_s = self._checked_at + self._check_s - self._clock.now() if self._check_s else None
        # A check waits for a gap between frames, unless there has been none for as long again.
        if check_in_s is not None and check_in_s <= (-self._check_s if self._queue else 0):
            self._check()
        elif self._queue and (rest_s := self._rested_at - self._clock.now()) > 0:
            self._clock.sleep(rest_s)
        elif report := self._next_report():
            self._send(report)
        else:
            self._clock.wait(self._work, check_in_s and min(check_in_s, threading.TIMEOUT_MAX))

    def _next_report(self) -> QueuedReport | None:
        with self._lock:
            report = self._queue.popleft() if self._queue else None
            if not self._queue:
                self._all_begun.set()
            if report is None:
                self._all_done.set()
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
        if slept or not ours:
            self._resend()

    def _reconnect(self) -> None:
        self._session.connect()
        self.lost, self._trouble, self._checked_at = False, "", self._clock.now()
        self._told.clear()
        log.info("%s is back", self._name)
        self._resend()

    def _lose(self, trouble: str) -> None:
        # A new node is root's alone until udev has seen it, so only a trouble that lasts is told.
        if not self.lost:
            log.warning("%s: %s; the show goes on, and it joins when it is back", self._name, trouble)
            self._told.add(trouble)
        elif trouble == self._trouble and trouble not in self._told:
            log.warning("%s: %s", self._name, trouble)
            self._told.add(trouble)
        self._trouble = trouble
        self._give_up()
        self._session.disconnect()

    def _give_up(self) -> None:
        with self._lock:
            self.lost = self.lost or not self._stopping
            self._queue.clear()
            self._free_at, self._asked_at = 0.0, None
            self._all_begun.set()
            self._all_done.set()
