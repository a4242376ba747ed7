"""A board that is typed on: its keys, its indicators and its idle time, for whichever source plays."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from ledfx.inputs.keys.places import pressed_pixels
from ledfx.model.source import Source
from ledfx.player.idle import Idle
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, Indicators, LockColor
from ledfx.player.overlay import Overlay
from ledfx.player.player import Player


class Keyboard:
    """Making one checks its arguments and opens nothing; `listening` does."""

    def __init__(
        self,
        player: Player,
        *,
        device: str | None = None,
        idle_s: float | None = None,
        lock_color: LockColor = DEFAULT_LOCK_COLOR,
    ) -> None:
        self._player, self._pixels, live = player, player.output.layout.pixels, player.live
        self.reacting = True
        """Whether presses reach the player. While it plays nothing they would pile up there."""
        self.changes_by_itself = device is not None or bool(idle_s)
        self.idle = Idle(live, idle_s)
        self.indicators = Indicators(self._pixels.board, live.changed, lock_color)
        self._reader = None
        if device is not None:
            from ledfx.inputs.keys.evdev import KeyReader

            self._reader = KeyReader(device, self.press, self.indicators.set_locks)

    def above(self, source: Source) -> Overlay:
        return Overlay(source, self.idle, self.indicators)

    def press(self, label: str) -> None:
        """This key went down. Any thread may call this."""
        if self.reacting and (pixels := pressed_pixels(self._pixels, label)):
            self._player.press(pixels)
        self.idle.wake()

    @contextmanager
    def listening(self, terminal: int | None = None) -> Iterator[None]:
        """Read the device, or else the terminal with this descriptor."""
        with ExitStack() as listeners:
            if self._reader:
                listeners.enter_context(self._reader)
            if terminal is not None:
                from ledfx.inputs.keys.terminal import TerminalKeys

                # Beside a device, each key would count twice. They are still read, to keep them from the shell.
                listeners.enter_context(TerminalKeys(terminal, (lambda _: None) if self._reader else self.press))
            yield
