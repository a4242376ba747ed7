"""The Python API: a board to draw on and to play on."""

import atexit
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

from numpy.typing import ArrayLike

from ledfx.devices.layouts import find_layout
from ledfx.errors import InputError, log, shorten
from ledfx.inputs.keys.places import PlacedKey, find_key, key_over
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.frames import Frame, Light
from ledfx.model.pixels import Pixels
from ledfx.model.source import Fit, SourceContext
from ledfx.output.output import OutputOptions
from ledfx.parsing.durations import seconds
from ledfx.playback import Playback, Prepared
from ledfx.player.framebuffer import Where
from ledfx.player.indicators import DEFAULT_LOCK_COLOR, LockColor
from ledfx.player.keyboard import KeyboardOptions
from ledfx.player.music import MusicOptions
from ledfx.player.notifications import open_notification
from ledfx.player.player import Player
from ledfx.player.status import Meter, Status
from ledfx.player.timing import DEFAULT_FPS, Overload, Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.adjustments import PICTURE_KEYS, PictureOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.live_inputs import listening
from ledfx.sources.opening.opener import SourceLike, source_name
from ledfx.sources.opening.reloading import warmed_up
from ledfx.sources.opening.tunable import Tunable

if TYPE_CHECKING:
    from PIL.Image import Image

    from ledfx.devices.i2c.raw_registers import Registers
    from ledfx.sources.effect.effect import Effect
    from ledfx.sources.shows.show import Show


def open(
    layout: str | Path | Mapping[str, Any] | None = None,
    *,
    bus: int | None = None,
    address: int | None = None,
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
    idle_brightness: float = 0.0,
    idle_unless: str | None = None,
    feed: str | Path | list[str | Path] | tuple[str | Path, ...] = (),
    screen: bool = False,
    mute: bool = False,
    speaker_delay: float | str = 0,
) -> "Display":
    """Start a board, dark. The arguments are those of `ledfx play`.

    `layout` is a file, a bundled layout, the type of a bare chip, `usb`, `openrgb:NAME`, or a dict of a file's keys.
    Without one, it is what LEDFX_LAYOUT names, or else the one that `ledfx setup` saved.
    """
    loaded = find_layout(layout, bus=bus, address=address)
    refresh_s = None if refresh is None else seconds(refresh)
    output = OutputOptions(gamma=gamma, brightness=brightness, limit_ma=limit_ma, refresh_s=refresh_s, dither=dither)
    keyboard = KeyboardOptions(
        device=None if keys is None else str(keys),
        idle_s=None if idle is None else seconds(idle),
        idle_brightness=idle_brightness,
        idle_unless=idle_unless,
        lock_color=lock_color,
    )
    catalog = Catalog([] if effects_dir is None else [Path(effects_dir)])
    music = MusicOptions(mute, seconds(speaker_delay))
    runtime = Runtime(loaded, RuntimeOptions(output=output, keyboard=keyboard, music=music, sim=sim, keep=keep))
    with ExitStack() as on_failure:
        on_failure.enter_context(closing(runtime.open()))
        runtime.redraw()
        runtime.listen()
        if feed:
            runtime.follow(feed if isinstance(feed, list | tuple) else [feed])
        if screen:
            runtime.capture_screen()
        on_failure.pop_all()
    return Display(runtime, catalog)


class Display:
    """A board, from `ledfx.open`. What is drawn on it reaches the LEDs on `show`. Any thread may call any method."""

    def __init__(self, runtime: Runtime, catalog: Catalog) -> None:
        self._runtime, self._catalog = runtime, catalog
        self._framebuffer, self._meter = runtime.framebuffer, Meter(runtime.output)
        self._lock = threading.RLock()
        self._players: set[Player] = set()
        """Of every `play` and `start` that has begun and not ended."""
        self._newest: Prepared | None = None
        """The last `play` or `start` that got the board."""
        self._stop_next_play = False
        atexit.register(self.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End whatever plays and let go of the board. It goes dark, unless the display was opened with `keep`."""
        atexit.unregister(self.close)
        self._runtime.close()

    def __len__(self) -> int:
        return len(self.pixels)

    @property
    def width(self) -> int:
        """The width of a picture that has about one of its pixels for each LED."""
        return self.pixels.columns

    @property
    def height(self) -> int:
        return self.pixels.rows

    @property
    def pixels(self) -> Pixels:
        """Where the pixels are, as an effect sees them."""
        return self._runtime.layout.pixels

    @property
    def frame(self) -> Frame:
        """The framebuffer: shape (pixels, 3), sRGB from 0 to 1. Write into it, or assign to it; uint8 runs to 255."""
        return self._framebuffer.frame

    @frame.setter
    def frame(self, colors: Frame) -> None:
        self._framebuffer.assign(colors)

    @property
    def brightness(self) -> float:
        """From 0 to 1. A change shows with the next frame."""
        return self._runtime.output.brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._runtime.output.brightness = value
        self._runtime.wake()

    def fill(self, color: ColorLike) -> None:
        self._framebuffer.fill(color)

    def image(self, picture: "Image | ArrayLike", fit: Fit = "contain", **adjustments: Unpack[PictureOptions]) -> None:
        """Draw a Pillow image, or an array of shape (height, width, 3), over the whole framebuffer."""
        self._framebuffer.draw_image(picture, _picture(fit, adjustments))

    def __setitem__(self, where: Where, color: ColorLike | Sequence[ColorLike]) -> None:
        self._framebuffer.paint(where, color)

    def __getitem__(self, where: Where) -> Color:
        """The colour of the first such pixel in the framebuffer."""
        return self._framebuffer.read(where)

    def show(self) -> None:
        """End whatever plays, send what changed, and return once the board has it."""
        self._runtime.show(self._framebuffer.snapshot())

    def indicate(self, where: Where, color: ColorLike | None) -> None:
        """Light these pixels above all that is shown or played, from now on. None takes the indicator away."""
        self._runtime.check_open()
        self._runtime.keyboard.indicators.set(self._framebuffer.find(where), color)
        self._runtime.redraw()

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
        **adjustments: Unpack[PictureOptions],
    ) -> None:
        """Play an effect, a media file or a show, to its end or until `stop`. Its last frame stays in `frame`."""
        timing = _timing(duration, frames, start, fps, overload)
        self._prepare(source, params, timing, seed, _picture(fit, adjustments), sound, blocking=True).run()

    def start(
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
        **adjustments: Unpack[PictureOptions],
    ) -> Playback:
        """As `play`, but in the background. It returns as soon as the source is checked."""
        timing = _timing(duration, frames, start, fps, overload)
        return Playback(self._prepare(source, params, timing, seed, _picture(fit, adjustments), sound, blocking=False))

    def stop(self) -> None:
        """End whatever plays. If nothing does, the next `play` ends at once, as it may be about to begin."""
        with self._lock:
            players = list(self._players)
            self._stop_next_play = not players
        for player in players:
            self._runtime.stop(player)

    def pause(self) -> None:
        """Hold the picture of whatever plays. This and the next four do nothing if nothing plays."""
        self._steer(lambda playing: playing.pause(True))

    def resume(self) -> None:
        self._steer(lambda playing: playing.pause(False))

    def seek(self, time: float | str) -> None:
        self._steer(lambda playing: playing.seek(time))

    def next(self) -> None:
        """Go to the next item of the show that plays, or from the last to the first."""
        self._steer(lambda playing: playing.step(1))

    def previous(self) -> None:
        self._steer(lambda playing: playing.step(-1))

    def notify(
        self,
        text: str | None = None,
        *,
        color: ColorLike | None = None,
        source: "str | Path | Effect | Show | None" = None,
        params: Mapping[str, object] | None = None,
        duration: float | str | None = None,
        loops: int | None = None,
        queue: bool = False,
        priority: int = 0,
        wake: bool = False,
        name: str | None = None,
        fit: Fit = "contain",
        **adjustments: Unpack[PictureOptions],
    ) -> None:
        """Show a text, a colour or a source above all else, for 5 s, a `duration` or some `loops`. Returns at once."""
        runtime, picture, live = self._runtime, _picture(fit, adjustments), self._runtime.live_inputs()
        live.realtime, live.in_background, live.wall_clock = True, True, runtime.clock.unix_time

        def open_source(source: SourceLike, params: Mapping[str, object]) -> Tunable:
            context = SourceContext(self.pixels, live=live)
            opened = Tunable(source, context, self._catalog, params, picture=picture, polls=False)
            warmed_up(opened, 0.0)
            return opened

        notification = open_notification(
            open_source,
            self.pixels,
            text=text,
            color=color,
            source=source,
            params=params or {},
            duration=duration,
            loops=loops,
            priority=priority,
            wake=wake,
            name=name,
        )
        notification = replace(notification, own_inputs=live)
        with self._lock:
            runtime.set_notifications(runtime.notifications.add(runtime.clock.now(), notification, queue))
        if notification.note:
            log.warning("%s", notification.note)

    def dismiss(self, name: str | None = None) -> None:
        """End the notification that shows, or the one of this name."""
        runtime = self._runtime
        with self._lock:
            runtime.set_notifications(runtime.notifications.dismiss(runtime.clock.now(), name))

    def press(self, where: Where, *, hold: bool = False) -> None:
        """Tap a key, for the effects that react. With `hold` it stays down until `release`."""
        self._runtime.keyboard.press(self._key(where, may_lack=hold), hold)

    def release(self, where: Where) -> None:
        """Let go of a key, if it is down."""
        self._runtime.keyboard.release(self._key(where, may_lack=True).label)

    @property
    def held(self) -> frozenset[str]:
        """The names of the keys that are down."""
        self._runtime.keyboard.want_keys()
        return frozenset(self._runtime.keyboard.held)

    def on_key(self, callback: Callable[[str, bool], object] | None) -> None:
        """Call `callback(key, down)`, on a thread of its own, as each key goes down and up. None stops that."""
        self._runtime.check_open()
        if callback is not None and not callable(callback):
            raise InputError(f"expected a function that takes a key and whether it is down, not {shorten(callback)}")
        events = self._runtime.keyboard.events
        events.handler = None if callback is None else lambda event: callback(event.label, event.down)
        if callback is not None:
            self._runtime.keyboard.want_keys()

    def feed(self, value: bool | float | str | None, name: str = "value") -> None:
        """Set a value for `meter`, `readout` or a show's `when`, before it plays or while it does. None removes it."""
        self._runtime.feed(value, name)

    def light(self) -> Light:
        """Shape (pixels, 3): each LED's share of its full current, by the emulated chips or by what was sent."""
        return self._runtime.output.light()

    def status(self) -> Status:
        """Frames, bits and bus load since the last call, and the current now."""
        with self._lock:
            now_s = self._runtime.clock.now()
            setbacks = [text for player in list(self._players) for text in player.live.setbacks.at(now_s)]
            return replace(self._meter.lap(), setbacks=tuple(setbacks))

    def registers(self, chip: str) -> "Registers":
        """Direct access to the chip of this name, for whatever ledfx has no other way to reach."""
        self._runtime.check_open()
        return self._runtime.output.registers(chip)

    def _steer(self, action: Callable[[Prepared], None]) -> None:
        if (playing := self._newest) and not playing.ended:
            action(playing)

    def _key(self, where: Where, may_lack: bool) -> PlacedKey:
        if isinstance(where, str):
            return find_key(self.pixels, where, may_lack)
        return key_over(self.pixels, self._framebuffer.find(where))

    def _prepare(
        self,
        source: "str | Path | Effect | Show",
        params: Mapping[str, object] | None,
        timing: Timing,
        seed: int,
        picture: Mapping[str, object],
        sound: str | Path | None,
        blocking: bool,
    ) -> Prepared:
        runtime = self._runtime
        with ExitStack() as resources:
            with self._lock:
                player = runtime.player()
                self._players.add(player)
                resources.callback(self._players.discard, player)
                if self._stop_next_play and blocking:
                    player.stop()
                self._stop_next_play = False
            live = player.live
            live.realtime, live.in_background, live.source_name = bool(timing.fps), not blocking, source_name(source)
            context = SourceContext(self.pixels, seed, live=player.live)
            opened = resources.enter_context(
                closing(Tunable(source, context, self._catalog, params or {}, picture=picture))
            )
            resources.enter_context(listening(player.live, sound))
            player.check(opened, timing)
            prepared = Prepared(runtime, player, opened, timing, resources.pop_all())
            if not player.stopped:
                self._newest = prepared
            return prepared


def _picture(fit: Fit, adjustments: PictureOptions) -> dict[str, object]:
    if adjustments and (strangers := sorted(adjustments.keys() - PICTURE_KEYS)):
        raise TypeError(f"got an unexpected keyword argument {strangers[0]!r}")
    return {"fit": fit, **adjustments}


def _timing(
    duration: float | str | None, frames: int | None, start: float | str, fps: float, overload: Overload
) -> Timing:
    duration_s = None if duration is None else seconds(duration)
    return Timing(fps=fps, start_s=seconds(start), duration_s=duration_s, frames=frames, overload=overload)
