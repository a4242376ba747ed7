"""A board that is typed on: its keys, its indicators and its idle time, for whichever source plays."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ledfx.errors import Error, log
from ledfx.inputs.keys.places import PlacedKey, real_key
from ledfx.layout.model import Layout
from ledfx.model.source import LiveInputs, Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, Indicators, LockColor
from ledfx.player.key_events import KeyEvent, KeyEvents
from ledfx.player.stage import Scene, Stage

if TYPE_CHECKING:
    from ledfx.inputs.keys.evdev import KeyReader

MAX_HELD = 256


@dataclass(frozen=True, kw_only=True)
class KeyboardOptions:
    device: str | None = None
    """Part of an input device's name, its path, or `usb` for the keyboards that the layout lights."""
    idle_s: float | None = None
    idle_brightness: float = 0.0
    idle_unless: str | None = None
    lock_color: LockColor = DEFAULT_LOCK_COLOR


class Keyboard:
    """Making one checks its options and opens nothing; `listening` does.

    `on_press` gets the pixels under each key that goes down, and `wake` is called when the picture may have changed.
    With `follow_own` and no device, the keyboards that the layout lights are read once `want_keys` is called.
    """

    def __init__(
        self,
        layout: Layout,
        options: KeyboardOptions,
        on_press: Callable[[list[int]], None],
        wake: Callable[[], None],
        follow_own: bool = True,
    ) -> None:
        self._pixels, self._on_press, self._wake = layout.pixels, on_press, wake
        self.changes_by_itself = options.device is not None or bool(options.idle_s)
        self.idle = Idle(options.idle_s, options.idle_brightness, options.idle_unless)
        self.indicators = Indicators(layout.pixels.board, wake, options.lock_color)
        self.events = KeyEvents()
        self.held: Mapping[str, list[int]] = {}
        """The pixels under each key that is down, by its label. It is replaced, never changed."""
        self._lock = threading.RLock()
        self._reader: KeyReader | None = None
        self._listeners: ExitStack | None = None
        self._starting = threading.Lock()
        self._keys_wanted = bool(options.idle_s)
        self._unread = _own_keyboards(layout, "usb") if follow_own and options.device is None else None
        """The layout's own keyboards, until something needs their keys."""
        if options.device is not None:
            self._reader = self._make_reader(
                _own_keyboards(layout, options.device) or options.device, self.indicators.set_locks
            )

    @property
    def wants_own_keys(self) -> bool:
        """Before `listening`: whether it will try to read the layout's own keyboards, unasked."""
        return self._keys_wanted and self._unread is not None

    def want_keys(self) -> None:
        """Something reacts to typing, so a lit USB keyboard is read from now on. Any thread may call this."""
        self._keys_wanted = True
        if not self._unread:
            return
        with self._starting:
            if self._listeners is None or not (device := self._unread):
                return
            self._unread = None
            try:
                self._reader = self._listeners.enter_context(self._make_reader(device, lambda locks: None))
            except Error as error:
                log.warning("the keyboard is lit, but its typing cannot be followed: %s", error)

    def above(self, source: Source, live: LiveInputs) -> Stage:
        """The source with the idle fade and the indicators over it."""
        scene = Scene(source)
        return Stage(lambda: scene, live, len(self._pixels), self)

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

    def _make_reader(self, device: str, on_locks: Callable[[frozenset[str]], None]) -> "KeyReader":
        from ledfx.inputs.keys.evdev import KeyReader

        return KeyReader(device, self._hold_real, on_locks, self.release)

    def _set_held(self, held: Mapping[str, list[int]]) -> None:
        self.held, self.idle.keys_down = held, bool(held)

    def _hold_real(self, label: str) -> None:
        self.press(real_key(self._pixels, label), hold=True)

    def _tap_in_terminal(self, label: str) -> None:
        """Beside a device, each key would count twice. They are still read, to keep them from the shell."""
        if not (self._reader and self._reader.connected):
            self.press(real_key(self._pixels, label))

    @contextmanager
    def listening(self, terminal: int | None = None) -> Iterator[None]:
        """Read the device, or else the terminal with this descriptor."""
        with ExitStack() as listeners:
            if self._reader:
                listeners.enter_context(self._reader)
            if terminal is not None:
                from ledfx.inputs.keys.terminal import TerminalKeys

                listeners.enter_context(TerminalKeys(terminal, self._tap_in_terminal))
            self._listeners = listeners
            try:
                if self._keys_wanted or self.events.handler:
                    self.want_keys()
                yield
            finally:
                with self._starting:
                    self._listeners = None


def _own_keyboards(layout: Layout, device: str) -> str | None:
    """For `usb` or `usb:NAME`: those of the layout's USB devices, as a key reader is told them."""
    word, _, name = device.strip().casefold().partition(":")
    tables = (one.table for one in layout.usb if word == "usb" and name in one.table.name.casefold())
    return " ".join(f"usb:{table.vendor:04x}:{table.product:04x}" for table in tables) or None
