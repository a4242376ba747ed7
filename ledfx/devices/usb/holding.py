"""A brightness for each key, on Keychron firmware that has only one for the whole board.

The firmware redraws its LEDs every 16 ms, but only those in region 0, which we call live. An LED in region 1 holds the
light that it last had. So a picture is drawn in passes, one for each level in it: hold the LEDs that need another
level, set the board's brightness, make the others live, and give the firmware time to draw them.

A level is QMK's value, from 0 to 255. The firmware puts the CIE curve on it, so equal steps look equally large.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.usb.planner import plan_runs
from ledfx.devices.usb.raw_hid import LEDS_PER_REPORT, REPORT_BYTES
from ledfx.model.clock import Clock

REGIONS_PER_REPORT = 28

_FADE_STEP, _FADE_GAP_S = 48, 0.15
"""An LED is fading if its level changes by no more than this, and last changed no longer ago than this."""
_SWITCH_S = 0.02
"""After this wait an LED is next to go dark or to light up, if need be at a lower level than its own."""
_FEW_LEVELS = 6  # black and five more
_SLIGHT = 12
"""A difference, in levels, that may show until the next report mends it."""
_STILL_DARK = 64
"""The least error, in levels, of an LED that should be lit and is dark."""
_DOUBLING_S = 0.2  # an error counts double after each such wait, so that no LED waits for ever
_SWITCH_DOUBLING_S, _SWITCH_DOUBLINGS = 0.006, 10  # more quickly for an LED that should go dark, or light up
_LONGEST_WAIT_S = 10.0
_FLATTEN_AFTER_S = 0.5  # so that a short fade from one still picture to another keeps its levels
_QUICK_LEVELS = 3  # so few, as of pressed keys over a rainbow, are never flattened
_REST_S = 0.3
"""A flattened picture whose colours have not changed for this long is still."""

_Integers = NDArray[np.int64]
_Mask = NDArray[np.bool_]


class HoldingKeyboard(Protocol):
    """Each method sends one report."""

    @property
    def draw_s(self) -> float:
        """Within this time the firmware has drawn each live LED once."""

    def set_brightness(self, level: int) -> None: ...

    def set_colors(self, first: int, colors: bytes) -> None: ...

    def set_regions(self, first: int, regions: bytes) -> None: ...


class LevelFlattener:
    """Gives all lit LEDs one level while moving colours fill the board, as in `plasma` and `fire`.

    With a pass for each level such a picture would move in steps, and with one level it needs no passes.
    """

    def __init__(self, count: int) -> None:
        self.ends_at = math.inf
        """When the true levels are due, unless the picture moves on. Infinite while they are not flattened."""
        self._recolored_at, self._filled_since = np.full(count, -math.inf), math.inf

    def apply(self, levels: _Integers, recolored: _Mask, now: float) -> _Integers:
        """The levels to draw. `recolored` marks the LEDs whose colours differ from the last frame's."""
        flat, level_count = self.ends_at < math.inf, len(np.unique(levels))
        # It takes more to begin than to go on, so that the board does not flip between the two looks. The shares are
        # of all LEDs: those whose colours have changed within the gap, and those above a quarter of the top level.
        gap_s, least_moving, least_bright = (_REST_S, 0.2, 0.3) if flat else (_FADE_GAP_S, 0.35, 0.5)
        paused = now >= self._recolored_at.max() + gap_s
        self._recolored_at[recolored] = now
        moving = np.mean(now < self._recolored_at + gap_s) > least_moving
        filled = np.mean(levels > levels.max() / 4) >= least_bright and level_count > _QUICK_LEVELS
        self._filled_since = min(self._filled_since, now) if moving and filled and not paused else math.inf
        if now < self._filled_since + _FLATTEN_AFTER_S or (not flat and level_count <= _FEW_LEVELS):
            self.ends_at = math.inf
            return levels
        self.ends_at = self._recolored_at.max() + _REST_S
        return np.where(levels > 0, int(levels[levels > 0].mean()), 0)


class LevelHolder:
    """Brings the keyboard to the latest picture, one report at a time and the most visible level first.

    An LED is only drawn at the level that it should have or, in a moving picture, at one on its way there. The
    exception is a board full of moving colours: see `LevelFlattener`.
    Making one switches all LEDs off. One thread uses it.
    """

    def __init__(self, keyboard: HoldingKeyboard, count: int, clock: Clock) -> None:
        self.keyboard, self._clock = keyboard, clock
        self._reports: deque[Callable[[], None]] = deque()
        """What is left of the pass that is under way."""
        self._plan_at = math.inf
        self.busy = False
        """Whether it is working through levels. It then skips pictures by itself, and none need wait for it."""
        self._only_colors = False
        """Whether the last plan found nothing more urgent than the colours of live LEDs."""

        # What is wanted. Colours have the shape (LEDs, 2), for hue and saturation.
        self._levels, self._colors = np.zeros(count, np.int64), np.zeros((count, 2), np.int64)
        self._true_levels, self._flattener = self._levels, LevelFlattener(count)
        """The picture's own levels. `_levels` differs while they are flattened."""
        self._lowest, self._highest = self._levels.copy(), self._levels.copy()
        """The range of levels that each LED may be drawn at."""
        self._changed_at = np.full(count, -math.inf)
        self._may_light_early = False
        """Whether the picture moves, and has too many levels for each to be drawn in time."""

        # What the keyboard has been told.
        self._brightness, self._live = 0, np.ones(count, bool)
        self._sent_colors, self._color_sent_at = np.full((count, 2), -1), np.full(count, -math.inf)

        # What it shows, once it has drawn the live LEDs at `_drawn_at`.
        self._shown_levels, self._shown_colors = self._levels.copy(), self._colors.copy()
        self._half_drawn = np.zeros(count, bool)
        """LEDs that were held so soon after a new colour that they may still have the old one."""
        self._unsure = np.zeros(count, bool)
        """Held LEDs that the keyboard may have painted over."""
        self._wrong_since, self._switch_since = np.full(count, math.inf), np.full(count, math.inf)

        keyboard.set_brightness(0)
        self._send_all_regions()
        self._drawn_at = clock.now() + keyboard.draw_s

    @property
    def complete(self) -> bool:
        """Whether the keyboard has been told all of the picture. It shows it `draw_s` later. Any thread may ask."""
        return np.array_equal(self._levels, self._true_levels) and not self._errors().any()

    @property
    def due_at(self) -> float:
        """When `next_report` may have something to send again."""
        return min(self._plan_at, self._flattener.ends_at)

    def show(self, levels: _Integers, colors: _Integers) -> None:
        now, self._true_levels = self._clock.now(), levels
        levels = self._flattener.apply(levels, (colors != self._colors).any(axis=1), now)
        changed = levels != self._levels
        moving = now - self._changed_at <= _FADE_GAP_S
        fading = moving & (np.abs(levels - self._levels) <= _FADE_STEP)
        self._may_light_early = bool(moving.any()) and len(np.unique(levels)) > _FEW_LEVELS
        restart = (changed & ~fading) | (levels == 0)
        self._lowest = np.where(restart, levels, np.minimum(self._lowest, levels).clip(min=1))
        self._highest = np.where(restart, levels, np.maximum(self._highest, levels))
        self._changed_at[changed] = now
        self._levels, self._colors = levels, colors
        self._note_waiting(self._errors() > 0)
        self._plan_at, self._only_colors = now, False

    def refresh(self) -> None:
        """Draw the held LEDs again, as the keyboard's own indicators paint over them without telling us."""
        if not self._live.all():
            self._send_all_regions()  # its lighting key makes all LEDs live
            self._unsure |= ~self._live
            self._plan_at, self._only_colors = self._clock.now(), False

    def send_colors(self, leds: Sequence[int]) -> bool:
        """Send these neighbours' colours, unless they would show at a wrong level. Whether that took a report."""
        right_level = np.abs(self._levels - self._brightness) <= _SLIGHT
        due = self._unsent_colors() & (right_level | ~self._live)
        run = range(leds[0], leds[-1] + 1)
        if not due[run.start : run.stop].any():
            return False
        self._send_colors(run, due, self._colors)
        return True

    def next_report(self, colors_queued: bool) -> Callable[[], int] | None:
        """A function that sends what is due now, and gives its size in bytes.

        With `colors_queued`, the caller has colours for `send_colors`.
        """
        if self._clock.now() >= self._flattener.ends_at:  # the picture has come to rest
            self.show(self._true_levels, self._colors)
        left_to_caller = colors_queued and self._only_colors
        if not (self._reports or left_to_caller) and self._clock.now() >= self._plan_at:
            self._plan(colors_queued)
        return self._send_next if self._reports else None

    def _send_next(self) -> int:
        self._reports.popleft()()
        return REPORT_BYTES

    def _plan(self, colors_queued: bool) -> None:
        errors = self._errors() + self._unsure
        self._note_waiting(errors > 0)
        if not errors.any():
            self._plan_at, self.busy = math.inf, False
            return
        level, drawn = self._choose_pass(errors)
        to_hold = self._live & ~drawn
        self.busy = bool((drawn ^ self._live).any())
        self._only_colors = level == self._brightness and not self.busy
        if self._only_colors:
            if not colors_queued:
                self._plan_colors(self._unsent_colors() & drawn, most_reports=1)
        elif to_hold.any() and self._clock.now() < self._drawn_at:
            self._plan_at = self._drawn_at
        else:
            self._plan_pass(level, drawn, colors_queued)

    def _choose_pass(self, errors: NDArray[np.float64]) -> tuple[int, _Mask]:
        """The level that mends the most, and the LEDs to draw at it."""
        levels, lowest = np.unique(self._levels[errors > 0]), self._lowest
        waited_s = self._clock.now() - self._switch_since
        overdue = (waited_s > _SWITCH_S) & ((self._levels == 0) | self._may_light_early)
        if overdue.any():  # one pass for all that should go dark, or else for all that should light up
            going_dark = self._levels[np.where(overdue, waited_s, 0).argmax()] == 0
            lighting = overdue & (self._levels > 0)
            levels = np.array([0 if going_dark else self._levels[lighting].min()])
            lowest = np.where(lighting, 1, lowest)
        levels = levels[:, None]
        allowed = (lowest <= levels) & (levels <= self._highest)
        gains = np.where(allowed, errors - (levels - self._levels) ** 2, -1)
        best = 0 if len(levels) == 1 else int((gains.clip(min=0) @ self._urgency()).argmax())
        return int(levels[best, 0]), (gains[best] > 0) | (self._live & (gains[best] == 0))

    def _plan_pass(self, level: int, drawn: _Mask, colors_queued: bool) -> None:
        """In an order in which no report leaves an LED at a level that is not its own."""
        staying = self._live & drawn
        self._plan_regions(self._live, staying)
        brightness = [partial(self._send_brightness, level)] if level != self._brightness else []
        if level < self._brightness:  # so that no new colour flashes
            self._reports += brightness
        colors = drawn & self._unsent_colors()
        if colors_queued:  # those that are only slightly off can go while the firmware draws
            never_sent = self._sent_colors[:, 0] < 0
            colors &= never_sent | (_color_distance(self._sent_colors, self._colors, level) > _SLIGHT)
        self._plan_colors(colors)
        if level > self._brightness:
            self._reports += brightness
        self._plan_regions(staying, drawn)

    def _plan_colors(self, leds: _Mask, most_reports: int | None = None) -> None:
        runs = plan_runs(leds, LEDS_PER_REPORT)[:most_reports]
        self._reports += (partial(self._send_colors, run, leds, self._colors) for run in runs)

    def _plan_regions(self, before: _Mask, after: _Mask) -> None:
        self._reports += (
            partial(self._send_regions, run, after[run.start : run.stop].copy())
            for run in plan_runs(before != after, REGIONS_PER_REPORT)
        )

    def _send_colors(self, run: range, due: _Mask, colors: _Integers) -> None:
        """Live LEDs that are not `due` keep their colours."""
        part = slice(run.start, run.stop)
        wanted, before = colors[part], self._sent_colors[part]
        sent = np.where((due | ~self._live)[part, None], wanted, before)
        # A value of 255 suits firmware that honours it, too.
        report = np.column_stack((sent.clip(min=0), np.full(len(sent), 255)))
        self.keyboard.set_colors(run.start, report.astype(np.uint8).tobytes())
        self._color_sent_at[part][(sent != before).any(axis=1)] = self._clock.now()
        self._sent_colors[part] = sent
        self._shown_colors[self._live] = self._sent_colors[self._live]

    def _send_brightness(self, level: int) -> None:
        self.keyboard.set_brightness(level)
        self._brightness = level
        self._note_drawn(self._live)

    def _send_regions(self, run: range, live: _Mask) -> None:
        held_at, before = self._clock.now(), self._live.copy()
        self.keyboard.set_regions(run.start, (~live).tobytes())
        self._live[run.start : run.stop] = live
        self._half_drawn |= before & ~self._live & (held_at < self._color_sent_at + self.keyboard.draw_s)
        if (woken := self._live & ~before).any():
            self._note_drawn(woken)

    def _send_all_regions(self) -> None:
        for first in range(0, len(self._live), REGIONS_PER_REPORT):
            self.keyboard.set_regions(first, (~self._live[first : first + REGIONS_PER_REPORT]).tobytes())

    def _note_drawn(self, leds: _Mask) -> None:
        self._drawn_at = self._clock.now() + self.keyboard.draw_s
        self._shown_levels[leds], self._shown_colors[leds] = self._brightness, self._sent_colors[leds]
        self._unsure[leds] = self._half_drawn[leds] = False
        self._wrong_since[leds] = math.inf
        # A fade goes on from here, and never back.
        self._lowest[leds] = np.maximum(self._lowest, np.minimum(self._levels, self._brightness))[leds]
        self._highest[leds] = np.minimum(self._highest, np.maximum(self._levels, self._brightness))[leds]

    def _note_waiting(self, wrong: _Mask) -> None:
        now, switching = self._clock.now(), (self._levels == 0) != (self._shown_levels == 0)
        self._wrong_since = np.where(wrong | self._unsure, np.minimum(self._wrong_since, now), math.inf)
        self._switch_since = np.where(switching, np.minimum(self._switch_since, now), math.inf)

    def _unsent_colors(self) -> _Mask:
        unsent: _Mask = (self._sent_colors != self._colors).any(axis=1) & (self._levels > 0)
        return unsent

    def _errors(self) -> NDArray[np.float64]:
        """How wrong each LED looks, in levels squared. Any light where there should be none is as bad as it gets."""
        off = np.where((self._levels == 0) & (self._shown_levels > 0), 255, self._levels - self._shown_levels)
        off = np.where((self._levels > 0) & (self._shown_levels == 0), np.maximum(off, _STILL_DARK), off)
        tint = _color_distance(self._shown_colors, self._colors, np.minimum(self._levels, self._shown_levels))
        errors: NDArray[np.float64] = off**2 + tint**2 + self._half_drawn
        return errors

    def _urgency(self) -> NDArray[np.float64]:
        now = self._clock.now()
        waited = (now - self._wrong_since).clip(0, _LONGEST_WAIT_S) / _DOUBLING_S
        switching = ((now - self._switch_since) / _SWITCH_DOUBLING_S).clip(0, _SWITCH_DOUBLINGS)
        urgency: NDArray[np.float64] = np.exp2(waited + switching)
        return urgency


def _color_distance(one: _Integers, other: _Integers, level: _Integers | int) -> NDArray[np.float64]:
    """Roughly how far apart two colours look at this level, in levels. It is 0 only for equal colours, or black."""
    hue, saturation = np.abs(one - other).T
    distance: NDArray[np.float64] = np.minimum(3 * np.minimum(hue, 256 - hue) + saturation, 255) * level / 255
    return distance
