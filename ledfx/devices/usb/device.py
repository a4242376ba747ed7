"""One USB device: light becomes its codes, and the changes go out in the fewest reports."""

import dataclasses
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
from msgspec import structs

from ledfx.devices.balance import white_balance
from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.devices.rationing import MAX_PENDING_ERROR, PendingError, lightness, visible_error, would_tear
from ledfx.devices.usb.discovery import find_device, make_driver, talking_to
from ledfx.devices.usb.driver import Encoded, LedMask, UsbDriver
from ledfx.devices.usb.hidraw import HidPort
from ledfx.devices.usb.session import UsbSession
from ledfx.devices.usb.writer import QueuedReport, ReportWriter
from ledfx.errors import HardwareError, log
from ledfx.layout.peripherals import Peripheral
from ledfx.layout.schema import UsbTable
from ledfx.model.frames import Light, Values, black
from ledfx.model.worker import reason

if TYPE_CHECKING:
    from ledfx.devices.usb.emulator.twin import KeyboardTwin

_UNKNOWN = -1
_FINISH_S, _KEEP_S = 0.3, 10.0
"""How long a Keychron's levels are waited for. After `finish` the rest still follow, so stopping need not be slow."""


class UsbDevice(Device):
    def __init__(self, context: DeviceContext, wanted: Peripheral[UsbTable]) -> None:
        super().__init__(context)
        if context.sim and wanted.table.per_key_brightness is None:
            # An emulated Keychron dims its keys by itself, so that a preview has each frame as soon as it is sent.
            wanted = dataclasses.replace(wanted, table=structs.replace(wanted.table, per_key_brightness=True))
        self._wanted, self._name = wanted, wanted.table.name
        self._balance = white_balance(context.layout)[:3, wanted.pixels].T
        self._led_of_pixel = dict(zip(wanted.pixels.tolist(), wanted.indices.tolist(), strict=True))
        self.twin = _make_twin(context, wanted) if context.sim else None
        self._pressed: list[int] = []
        self._lock = threading.Lock()
        with ExitStack() as on_failure:
            self._session = session = UsbSession(wanted, self._reach)
            on_failure.callback(self._end_session, keep=False)
            with talking_to(f"{self._name} ({wanted.table})"):
                session.connect()
            if session.notice and not self.twin:
                log.info("%s: %s", self._name, session.notice)
            count = session.driver.led_count
            self._light, self._ceiling = black(count), 0.0
            """The last frame, for each of the device's LEDs."""
            self._shown = session.driver.encode(self._light, self._ceiling)
            """What it has, once the writer is done."""
            self._shown_light = self._light_before = black(count)
            self._queued, self._pending_error = np.zeros(count, bool), PendingError(count)
            self._writer = ReportWriter(session, self._name, context.clock, context.refresh_s, self._resend)
            on_failure.callback(self._writer.worker.stop)
            self._writer.worker.start()
            self._resend()
            self.wait(None)
            on_failure.pop_all()

    @classmethod
    def openers(cls, context: DeviceContext) -> Iterator[tuple[str, Callable[[], Self]]]:
        for wanted in context.layout.usb:
            yield wanted.table.name, partial(cls, context, wanted)

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        light = np.zeros_like(self._light)
        light[self._wanted.indices] = lighting.light[self._wanted.pixels].clip(0, 1) * self._balance * lighting.gain
        self._show(light, lighting.ceiling * lighting.gain, pacing)
        if pacing is None or (self.twin and not self.context.realtime):
            self.wait(None)

    def wait(self, timeout_s: float | None) -> bool:
        return self._writer.worker.wait(timeout_s)

    def finish(self) -> None:
        if self.behind:
            self._show(self._light, self._ceiling, None)
        self._writer.wait_for_levels(_FINISH_S)

    def close(self, keep: bool) -> None:
        """Without `keep` the owner's own lighting comes back, which is what going dark is to a keyboard."""
        with ExitStack() as rest:
            rest.callback(self._end_session, keep)
            rest.callback(self._writer.worker.stop)
            if keep:
                self._show(self._light, self._ceiling, None)
                self._writer.wait_for_levels(_KEEP_S)
            else:
                self._shown_light = np.zeros_like(self._light)

    @property
    def free_at(self) -> float:
        return self._writer.free_at

    def add_light(self, light: Light) -> None:
        shown = np.array(self.twin.light(), np.float32) if self.twin else self._shown_light
        light[self._wanted.pixels] = shown[self._wanted.indices]

    def health(self) -> Health:
        writer = self._writer
        return Health(bits=writer.bits, busy_s=(writer.busy_s,), lost=(self._name,) if writer.worker.lost else ())

    def advice(self, fps: float) -> str:
        driver, count = self._session.driver, len(self._light)
        reports = len(driver.plan(np.arange(count)[:, None], np.ones(count, bool), np.zeros(count)))
        most_fps = max(1, int(1 / (reports * self._writer.report_s + driver.rest_s)))
        return (
            f"{self._name} cannot take {fps:g} fps of this over USB; the show keeps its speed. "
            f"It can change all its LEDs about {most_fps} times a second, and fewer of them more often"
        )

    def _end_session(self, keep: bool) -> None:
        try:
            if notice := self._session.close(hand_back=not keep):
                log.warning("%s: %s", self._name, notice)
        except (HardwareError, OSError) as error:
            log.warning("%s: its own lighting could not be put back: %s", self._name, reason(error))

    def _reach(self) -> tuple[HidPort, Callable[[], UsbDriver]]:
        if twin := self.twin:
            return twin, partial(make_driver, twin.protocol, twin, twin.descriptor, self.context.clock)
        found = find_device(self._wanted.table)
        port = found.node.open()
        return port, partial(make_driver, found.protocol, port, found.node.descriptor, self.context.clock)

    def _show(self, light: Light, ceiling: float, pacing: Pacing | None) -> None:
        pressed = [self._led_of_pixel[n] for n in (pacing and pacing.pressed) or () if n in self._led_of_pixel]
        new_key = bool(pressed) and pressed != self._pressed[-len(pressed) :]
        self._pressed = pressed
        if not new_key:  # which does not wait for the rest of the last frame
            self._writer.wait_until_begun()
        # Some firmware is dark only at a brightness of 0. Between keys, coming back from that would cost a report.
        if not light.any() and (pacing is None or pacing.pressed is None):
            ceiling = 0.0
        with self._lock:
            self._light, self._ceiling = light, ceiling
            self._queue_changes(pacing, pressed)

    def _resend(self) -> None:
        with self._lock:
            self._shown = Encoded(np.full_like(self._shown.codes, _UNKNOWN))
            self._queue_changes(None, [])

    def _take_back_unsent(self) -> bool:
        """Whether there were any reports that had not been begun. Their LEDs count as not sent."""
        unsent = [report.leds for report in self._writer.take_back()]
        undone = _members(unsent, len(self._light))
        self._pending_error.clear(self._queued & ~undone)
        if unsent:
            brightness = self._shown.brightness if all(unsent) else None
            self._shown = Encoded(np.where(undone[:, None], _UNKNOWN, self._shown.codes), brightness)
            self._shown_light = np.where(undone[:, None], self._light_before, self._shown_light)
        return bool(unsent)

    def _queue_changes(self, pacing: Pacing | None, pressed: list[int]) -> None:
        cut_short = self._take_back_unsent()
        codes, brightness, levels = self._shown
        frame = self._session.driver.encode(self._light, self._ceiling)
        changed = (frame.codes != codes).any(axis=1)
        groups = self._choose(frame, changed, pacing, pressed, cut_short) if changed.any() else []
        self._queued = _members(groups, len(codes))
        waiting = (changed & ~self._queued)[:, None]
        self.behind = bool(waiting.any())
        if frame.brightness != brightness:
            # What gets darker goes first, so that nothing flashes.
            groups.insert(0 if (frame.brightness or 0) < (brightness or 0) and not pressed else len(groups), ())
        if new_levels := frame.levels is not None and (changed.any() or bool((frame.levels != levels).any())):
            self._writer.submit_levels(frame)
        self._writer.submit([QueuedReport(leds, frame, n == len(groups)) for n, leds in enumerate(groups, 1)])
        self._shown = frame._replace(codes=np.where(waiting, codes, frame.codes))
        self._light_before, self._shown_light = self._shown_light, np.where(waiting, self._shown_light, self._light)
        self.still_frames = 0 if groups or new_levels else self.still_frames + 1

    def _choose(
        self, frame: Encoded, changed: LedMask, pacing: Pacing | None, pressed: list[int], cut_short: bool
    ) -> list[Sequence[int]]:
        """The LEDs of each report that goes now. Those of the latest key lead, and then the most visible changes."""
        driver, report_s = self._session.driver, self._writer.report_s
        errors = visible_error(lightness(self._light), lightness(self._shown_light), changed[:, None])
        worth = self._pending_error.add(errors.sum(axis=1))
        for rank, led in enumerate(pressed[-32:], 1):
            worth[led] = MAX_PENDING_ERROR * 100.0**rank * changed[led]
        groups = list(driver.plan(frame.codes, changed, worth))
        # Where the pause between frames is most of the time, fewer reports would gain little.
        fits = not pacing or len(groups) * report_s + driver.rest_s <= pacing.whole_s or driver.rest_s > pacing.budget_s
        if fits and not (pressed or cut_short):
            return groups
        by_worth = sorted(groups, key=_total_of(worth), reverse=True)
        if fits or not pacing or self._writer.worker.lost:
            return by_worth
        part = by_worth[: max(1, int((pacing.budget_s - driver.rest_s) / report_s))]
        waiting = changed & ~_members(part, len(changed))
        torn = would_tear(errors[waiting][errors[waiting] > 1e-2])
        return groups if torn and pacing.pressed is None else part


def _total_of(worth: Values) -> Callable[[Sequence[int]], float]:
    each = worth.tolist()
    return lambda leds: sum(each[led] for led in leds)


def _members(groups: Sequence[Sequence[int]], count: int) -> LedMask:
    mask = np.zeros(count, bool)
    mask[[led for leds in groups for led in leds]] = True
    return mask


def _make_twin(context: DeviceContext, wanted: Peripheral[UsbTable]) -> "KeyboardTwin":
    from ledfx.devices.usb.emulator import make_twin

    return make_twin(wanted.table, int(wanted.indices.max()) + 1, context.clock if context.realtime else None)
