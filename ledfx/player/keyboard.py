"""A board that is typed on: its keys, its indicators and its idle time, for whichever source plays."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ledfx.inputs.keys.places import PlacedKey, real_key
from ledfx.model.pixels import Pixels
from ledfx.model.source import LiveInputs, Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, Indicators, LockColor
from ledfx.player.key_events import KeyEvent, KeyEvents
from ledfx.player.overlay import Overlay

MAX_HELD = 256


@dataclass(frozen=True, kw_only=True)
class KeyboardOptions:
    device: str | None = None
    """Part of an input device's name, or its path."""
    idle_s: float | None = None
    lock_color: LockColor = DEFAULT_LOCK_COLOR


class Keyboard:
    """Making one checks its options and opens nothing; `listening` does.

    `on_press` gets the pixels under each key that goes down, and `wake` is called when the picture may have changed.
    """

    def __init__(
        self, pixels: Pixels, options: KeyboardOptions, on_press: Callable[[list[int]], None], wake: Callable[[], None]
    ) -> None:
        self._pixels, self._on_press, self._wake = pixels, on_press, wake
        self.changes_by_itself = options.device is not None or bool(options.idle_s)
        self.idle = Idle(options.idle_s)
        self.indicators = Indicators(pixels.board, wake, options.lock_color)
        self.events = KeyEvents()
        self.held: Mapping[str, list[int]] = {}
        """The pixels under each key that is down, by its label. It is replaced, never changed."""
        self._lock = threading.RLock()
        self._reader = None
        if options.device is not None:
            from ledfx.inputs.keys.evdev import KeyReader

            self._reader = KeyReader(options.device, self._hold_real, self.indicators.set_locks, self.release)

    def above(self, source: Source, live: LiveInputs) -> Overlay:
        return Overlay(source, self.idle, self.indicators, live)

    def press(self, key: PlacedKey, hold: bool = False) -> None:
        """A tap, or with `hold` a key that stays down until `release`. Any thread may call this."""
        with self._lock:
            if hold and key.label in self.held:  # as when the studio is typed at on the keyboard that is followed
                return
            self.idle.note_key()
            if key.pixels:
                self._on_press(key.pixels)
            if key.label not in self.held:
                others = frozenset(self.held)
                if hold:
                    self._set_held({**self.held, key.label: key.pixels})
                self.events.post(KeyEvent(key.label, True, others))
                if not hold:
                    self.events.post(KeyEvent(key.label, False, others))
            if len(self.held) > MAX_HELD:
                self.release(next(iter(self.held)))
        self._wake()

    def release(self, label: str) -> None:
        """Does nothing if the key is not down. Any thread may call this."""
        with self._lock:
            if label not in self.held:
                return
            self.idle.note_key()
            self._set_held({other: pixels for other, pixels in self.held.items() if other != label})
            self.events.post(KeyEvent(label, False, frozenset(self.held)))
        self._wake()

    def _set_held(self, held: Mapping[str, list[int]]) -> None:
        self.held, self.idle.keys_down = held, bool(held)

    def _hold_real(self, label: str) -> None:
        self.press(real_key(self._pixels, label), hold=True)

    def _tap_real(self, label: str) -> None:
        self.press(real_key(self._pixels, label))

    @contextmanager
    def listening(self, terminal: int | None = None) -> Iterator[None]:
        """Read the device, or else the terminal with this descriptor."""
        with ExitStack() as listeners:
            if self._reader:
                listeners.enter_context(self._reader)
            if terminal is not None:
                from ledfx.inputs.keys.terminal import TerminalKeys

                # Beside a device, each key would count twice. They are still read, to keep them from the shell.
                listeners.enter_context(TerminalKeys(terminal, (lambda _: None) if self._reader else self._tap_real))
            yield
