"""From the shared flags to a runtime and a checked source, with no device touched."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledfx.cli.console import ignore_signals
from ledfx.cli.keyboard import keyboard_options, script_keys, set_indicators
from ledfx.devices.layouts import find_layout
from ledfx.errors import InputError, log, shorten
from ledfx.layout.model import Layout
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.model.frames import Frame
from ledfx.model.source import Fit, Source, SourceContext
from ledfx.output.output import OutputOptions
from ledfx.player.music import MusicOptions
from ledfx.player.player import Player
from ledfx.player.timing import DEFAULT_FPS, Overload, Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.adjustments import PICTURE_KEYS, read_adjustments
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import SourceLike, open_source, source_name

MAX_RASTER_PIXELS = 50_000_000


@dataclass(kw_only=True)
class PlayFlags:
    """The shared flags of the commands that play. Its fields match `options`, so a command passes them straight on."""

    layout: str | Layout | None
    bus: int | None = None
    address: int | None = None
    sim: bool = False
    settings: Sequence[str] = ()
    fps: float | None = None
    fit: Fit = "contain"
    sheet: str | None = None
    crop: str | None = None
    focus: str | None = None
    offset: str | None = None
    zoom: str | None = None
    contrast: str | None = None
    saturation: str | None = None
    auto_levels: bool = False
    frames: int | None = None
    duration: float | None = None
    start: float = 0.0
    seed: int = 0
    press: Sequence[str] = ()
    release: Sequence[str] = ()
    sound: str | None = None
    screen: bool = False
    feed: Sequence[str] = ()
    size: str | None = None
    live: bool = False
    effects_dir: Sequence[Path] = ()
    brightness: float = 1.0
    gamma: str | None = None
    limit_ma: float | None = None
    dither: bool | None = None
    refresh: float | None = None
    keep: bool = False
    allow_missing: bool = False
    """No flag sets this; `serve` does."""
    overload: Overload = "auto"
    realtime: bool = True
    """False for a render, which takes no live sound and reads a feed to its end."""
    keys: str | None = None
    lock_color: Sequence[str] = ()
    indicator: Sequence[str] = ()
    idle: float | None = None
    idle_brightness: float = 0.0
    idle_unless: str | None = None
    mute: bool = False
    speaker_delay: float = 0.0
    clock: Clock = SYSTEM_CLOCK

    @cached_property
    def timing(self) -> Timing:
        fps = DEFAULT_FPS if self.fps is None else self.fps
        return Timing(fps=fps, start_s=self.start, duration_s=self.duration, frames=self.frames, overload=self.overload)

    @cached_property
    def runtime(self) -> Runtime:
        output = OutputOptions(
            gamma=self.gamma,
            brightness=self.brightness,
            limit_ma=self.limit_ma,
            refresh_s=self.refresh,
            dither=self.dither,
            allow_missing=self.allow_missing,
        )
        layout = self.layout
        if not isinstance(layout, Layout):
            layout = find_layout(layout, bus=self.bus, address=self.address)
        keyboard = keyboard_options(self.keys, self.lock_color, self.idle)
        keyboard = replace(keyboard, idle_brightness=self.idle_brightness, idle_unless=self.idle_unless)
        music = MusicOptions(self.mute, self.speaker_delay)
        options = RuntimeOptions(output=output, keyboard=keyboard, music=music, sim=self.sim, keep=self.keep)
        runtime = Runtime(layout, options, self.clock)
        set_indicators(runtime, self.indicator)
        return runtime

    @cached_property
    def player(self) -> Player:
        player = self.runtime.player()
        player.live.realtime = self.realtime and bool(self.timing.fps)
        script_keys(player, self.runtime.layout.pixels, self.press, self.release)
        if self.sound is not None:
            from ledfx.inputs.sound.opening import open_sound

            player.live.sound = open_sound(self.sound, self.realtime)
        if self.screen:
            from ledfx.inputs.screen.capture import ScreenCapture

            player.live.screen = ScreenCapture().picture
        if self.feed:
            from ledfx.inputs.feeds import Feeds

            feeds = self.resources.enter_context(closing(Feeds(self.feed, player.live)))
            (feeds.follow if self.realtime else feeds.drain)()
        return player

    @cached_property
    def resources(self) -> ExitStack:
        """What `player` has started, for `lit` or the service to close."""
        return ExitStack()

    @cached_property
    def catalog(self) -> Catalog:
        return Catalog(self.effects_dir)

    @cached_property
    def context(self) -> SourceContext:
        context = SourceContext(self.runtime.layout.pixels, self.seed, live=self.player.live)
        return read_adjustments(self.picture, context)[0]

    @property
    def picture(self) -> dict[str, object]:
        return {key: value for key in PICTURE_KEYS if (value := getattr(self, key))}

    def params_for(self, source: object) -> dict[str, str]:
        """The `--set` flags, once it is clear that all flags suit this source."""
        params = dict(map(_setting, self.settings))
        if source == "-":
            if "-" in self.feed:
                raise InputError("standard input cannot carry both frames and --feed; feed from a FIFO")
            if params:
                raise InputError("--set is for an effect, not for standard input")
        elif self.size or self.live:
            raise InputError("--size and --live are for standard input; give - as the source")
        return params

    def open(self, source: SourceLike, watch: bool = False) -> Source:
        """The source, with its first frame made."""
        params = self.params_for(source)
        self.player.live.source_name = source_name(source)
        if source == "-":
            opened = self.standard_input()
        else:
            opened = open_source(source, self.context, self.catalog, params, picture=self.picture, watch=watch)
        if self.keys is not None or self.lock_color or self.indicator or self.idle:
            opened = self.runtime.keyboard.above(opened, self.player.live)
        self.player.check(opened, self.timing)
        return opened

    @contextmanager
    def lit(self, realtime: bool = True) -> Iterator[Runtime]:
        """The board, started. On the way out it goes dark, unless `keep`."""
        runtime = self.runtime.open(realtime=realtime and bool(self.timing.fps))
        try:
            if notice := runtime.output.unlimited_notice():
                log.info("%s", notice)
            yield runtime
        finally:
            ignore_signals()
            runtime.close()
            self.resources.close()

    @property
    def terminal(self) -> int | None:
        """The descriptor of the terminal whose keys play an emulated board, or a USB keyboard that cannot be read."""
        stands_in = self.sim or self.runtime.keyboard.wants_own_keys
        typed = stands_in and "-" not in self.feed and sys.stdin is not None and sys.stdin.isatty()
        return sys.stdin.fileno() if typed else None

    def standard_input(self) -> Source:
        from ledfx.sources.media.framing import Projector
        from ledfx.sources.raw import LiveFrames, RawFrames
        from ledfx.sources.shows.adjusting import adjuster

        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("- reads raw RGB24 frames from standard input; pipe some in")
        context, adjustments = read_adjustments(self.picture, self.context)
        if adjustments.sheet or adjustments.auto_levels:
            raise InputError("--sheet and --auto-levels need the whole picture beforehand, so not standard input")
        count, to_frame = len(context.pixels), _in_pixel_order
        if self.size:
            width, height = _size(self.size)
            # Scaling happens as frames come, at no particular time, so any movement is left for afterwards.
            projector = Projector(context, adjustments.at_rest())
            count, to_frame = width * height, lambda data: projector.project(data.reshape(height, width, 3), 0)
            adjustments = replace(adjustments, crop=None)
            if not adjustments.moves:
                adjustments = replace(adjustments, offset=(0.0, 0.0), zoom=1.0)
        raw: Source
        if self.live:
            raw = LiveFrames(sys.stdin.fileno(), 3 * count, to_frame, self.player.live)
        else:
            raw = RawFrames(sys.stdin.fileno(), 3 * count, to_frame, self.timing.rate)
        return adjuster(lambda: raw, lambda: None, context, adjustments)(raw)


def _in_pixel_order(data: NDArray[np.uint8]) -> Frame:
    return data.reshape(-1, 3) / np.float32(255)


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {shorten(text)}: expected NAME=VALUE, such as speed=2")
    return name.strip(), value


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,8})[x×]([0-9]{1,8})", text.strip().lower())
    if not match or not 0 < int(match[1]) * int(match[2]) <= MAX_RASTER_PIXELS:
        raise InputError(f"--size {shorten(text)}: expected WxH, such as 64x32, of at most 50 megapixels")
    return int(match[1]), int(match[2])
