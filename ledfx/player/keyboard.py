"""A board that is typed on: its keys, its indicators and its idle time, for whichever source plays."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ledfx.inputs.keys.places import pressed_pixels
from ledfx.model.pixels import Pixels
from ledfx.model.source import LiveInputs, Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, Indicators, LockColor
from ledfx.player.overlay import Overlay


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
        self._reader = None
        if options.device is not None:
            from ledfx.inputs.keys.evdev import KeyReader

            self._reader = KeyReader(options.device, self.key_down, self.indicators.set_locks)

    def above(self, source: Source, live: LiveInputs) -> Overlay:
        return Overlay(source, self.idle, self.indicators, live)

    def key_down(self, label: str) -> None:
        """A real key, which the board need not have. Any thread may call this."""
        self.press(pressed_pixels(self._pixels, label))

    def press(self, pixels: list[int]) -> None:
        """The key over these pixels went down. Any thread may call this."""
        self.idle.note_key()
        if pixels:
            self._on_press(pixels)
        self._wake()

    @contextmanager
    def listening(self, terminal: int | None = None) -> Iterator[None]:
        """Read the device, or else the terminal with this descriptor."""
        with ExitStack() as listeners:
            if self._reader:
                listeners.enter_context(self._reader)
            if terminal is not None:
                from ledfx.inputs.keys.terminal import TerminalKeys

                # Beside a device, each key would count twice. They are still read, to keep them from the shell.
                listeners.enter_context(TerminalKeys(terminal, (lambda _: None) if self._reader else self.key_down))
            yield
