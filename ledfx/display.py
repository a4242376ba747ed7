"""The Python API: a board to draw on and to play on."""

import atexit
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from ledfx.devices.i2c.raw_registers import Registers
from ledfx.errors import InputError, shorten
from ledfx.layout.loading import load_layout
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.frames import Frame, Light, black
from ledfx.model.pixels import Pixels
from ledfx.model.source import Fit, SourceContext
from ledfx.output.output import Output, OutputOptions
from ledfx.parsing.durations import seconds
from ledfx.player.holder import Holder
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, LockColor
from ledfx.player.keyboard import Keyboard
from ledfx.player.player import Player
from ledfx.player.status import Meter, Status
from ledfx.player.timing import DEFAULT_FPS, Overload, Timing
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.live_inputs import listening
from ledfx.sources.shows.opening import open_source

if TYPE_CHECKING:
    from ledfx.sources.effect.effect import Effect
    from ledfx.sources.shows.show import Show

Where: TypeAlias = str | int | slice | Sequence[float] | list[str]
"""A key or a tag, or a list of them; a pixel's number, or a slice of them; or a position, as `[x, y]`."""


def open(
    layout: str | Path,
    *,
    sim: bool = False,
    gamma: float | str | Path | None = None,
    brightness: float = 1.0,
    limit_ma: float | None = None,
    refresh: float | str | None = None,
    dither: bool | None = None,
    keep: bool = False,
    effects_dir: str | Path | None = None,
    keys: str | Path | None = None,
    lock_color: LockColor = DEFAULT_LOCK_COLOR,
    idle: float | str | None = None,
) -> "Display":
    """Start the chips of a layout file or a bundled layout, dark. The arguments are those of `ledfx play`."""
    loaded = load_layout(layout)
    refresh_s = None if refresh is None else seconds(refresh)
    options = OutputOptions(gamma=gamma, brightness=brightness, limit_ma=limit_ma, refresh_s=refresh_s, dither=dither)
    output, catalog = Output(loaded, options), Catalog([] if effects_dir is None else [Path(effects_dir)])
    player = Player(output)
    device, idle_s = None if keys is None else str(keys), None if idle is None else seconds(idle)
    keyboard = Keyboard(player, device=device, idle_s=idle_s, lock_color=lock_color)
    output.start(sim=sim, realtime=False)
    return Display(player, catalog, keyboard, keep)


class Display:
    """A board, from `ledfx.open`. What is drawn on it reaches the LEDs on `show`."""

    def __init__(self, player: Player, catalog: Catalog, keyboard: Keyboard, keep: bool) -> None:
        output = player.output
        self._output, self._catalog, self._keep = output, catalog, keep
        self._player, self._meter = player, Meter(output)
        self._keyboard, self._holder = keyboard, Holder(player, keyboard)
        self._threads = ExitStack()
        self._frame = black(len(output.layout.pixels))
        self._closed = False
        atexit.register(self.close)
        self._threads.enter_context(self._holder.following())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the chips. They go dark, unless the display was opened with `keep`."""
        if not self._closed:
            self._closed = True
            atexit.unregister(self.close)
            self._threads.close()
            self._output.close(self._keep)

    def __len__(self) -> int:
        return len(self._frame)

    @property
    def pixels(self) -> Pixels:
        """Where the pixels are, as an effect sees them."""
        return self._output.layout.pixels

    @property
    def frame(self) -> Frame:
        """The framebuffer: shape (pixels, 3), sRGB from 0 to 1. Write into it, or assign to it."""
        return self._frame

    @frame.setter
    def frame(self, colors: Frame) -> None:
        if np.shape(colors) != self._frame.shape:
            raise InputError(f"a frame of shape {np.shape(colors)}: expected {self._frame.shape}")
        self._frame[:] = colors

    @property
    def brightness(self) -> float:
        """From 0 to 1. A change shows with the next frame."""
        return self._output.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._output.brightness = value
        self._player.live.changed.set()

    def fill(self, color: ColorLike) -> None:
        self._frame[:] = Color(color)

    def __setitem__(self, where: Where, color: ColorLike) -> None:
        self._frame[self._find(where)] = Color(color)

    def __getitem__(self, where: Where) -> Color:
        """The colour of the first such pixel in the framebuffer."""
        if not (found := self._find(where)):
            raise _NoSuchPixel(f"{shorten(where)} names no pixel")
        return Color(self._frame[found[0]].clip(0, 1).tolist())

    def show(self) -> None:
        """Send what changed, and return once the chips have it."""
        if not np.isfinite(self._frame).all():
            raise InputError("the framebuffer holds NaN or infinity")
        self._open_output()
        self._holder.show(self._frame.clip(0, 1))

    def indicate(self, where: Where, color: ColorLike | None) -> None:
        """Light these pixels above all that is shown or played, from now on. None takes the indicator away."""
        self._open_output()
        self._keyboard.indicators.set(self._find(where), color)
        self._holder.update()

    def play(
        self,
        source: "str | Path | Effect | Show",
        *,
        params: Mapping[str, object] | None = None,
        duration: float | str | None = None,
        frames: int | None = None,
        start: float | str = 0,
        fps: float = DEFAULT_FPS,
        seed: int = 0,
        fit: Fit = "contain",
        overload: Overload = "auto",
        sound: str | Path | None = None,
    ) -> None:
        """Play an effect, a media file or a show, to its end or until `stop`. Its last frame stays in `frame`."""
        duration_s = None if duration is None else seconds(duration)
        timing = Timing(fps=fps, start_s=seconds(start), duration_s=duration_s, frames=frames, overload=overload)
        self._open_output()
        live = self._player.live
        live.presses.clear()
        context = SourceContext(self.pixels, seed, fit, live)
        with (
            closing(open_source(source, context, self._catalog, params or {}, watch=True)) as opened,
            listening(live, sound),
        ):
            self._player.check(opened, timing)
            try:
                self._holder.play(opened, timing)
            finally:
                self._frame[:] = self._holder.picture

    def stop(self) -> None:
        """End a `play` in another thread, even one that is only about to begin."""
        self._player.stop()

    def press(self, where: Where) -> None:
        """Tell the reactive effects of a `play` in another thread that this key went down."""
        self._player.press(self._find(where))
        self._keyboard.idle.wake()

    def feed(self, value: float, name: str = "value") -> None:
        """Give the `meter` effect a number, before a `play` or from another thread during one."""
        self._player.live.feed(value, name)

    def light(self) -> Light:
        """Shape (pixels, 3): each LED's share of its full current, by the emulated chips or by what was sent."""
        return self._output.light()

    def status(self) -> Status:
        """Frames, bits and bus load since the last call, and the current now."""
        return self._meter.lap()

    def registers(self, chip: str) -> Registers:
        """Direct access to the chip of this name, for whatever ledfx has no other way to reach."""
        return self._open_output().registers(chip)

    def _open_output(self) -> Output:
        if self._closed:
            raise InputError("the display is closed")
        return self._output

    def _find(self, where: Where) -> list[int]:
        numbers = range(len(self))
        if isinstance(where, str):
            return self.pixels.board.find(where)
        if isinstance(where, slice):
            return list(numbers[where])
        if isinstance(where, Integral):
            if not -len(self) <= int(where) < len(self):
                raise _NoSuchPixel(f"there is no pixel {where}; they are numbered from 0 to {len(self) - 1}")
            return [numbers[int(where)]]
        parts: list[Any] = list(where) if isinstance(where, list | tuple) else [None]
        if all(isinstance(part, str) for part in parts):
            return [number for name in parts for number in self._find(name)]
        if len(parts) != 2 or not all(isinstance(part, Real) for part in parts):
            raise InputError(f"{shorten(where)} names no pixel; give a key, a tag, a number or [x, y]")
        offset = np.abs(self.pixels.position - parts)
        covering = np.flatnonzero((offset <= self.pixels.size / 2).all(axis=1))
        if not len(covering):
            raise _NoSuchPixel(f"there is no pixel at x = {parts[0]}, y = {parts[1]}")
        return [int(covering[np.hypot(*offset[covering].T).argmin()])]


class _NoSuchPixel(InputError, IndexError):
    """Also an IndexError, so that a display can be iterated like a list."""
