"""`ledfx render`."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.cli.run import PlayFlags
from ledfx.errors import InputError, at, choose, missing_extra, plural, shorten
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.source import LiveInputs, Source
from ledfx.player.timing import Timing
from ledfx.sources.media.source import Media
from ledfx.sources.shows.adjusting import Toned
from ledfx.tools.preview.recording import save_animation, save_frames

if TYPE_CHECKING:
    from PIL.Image import Image

USUAL_FPS = {".gif": 25, ".mp4": 30}
VIDEO_ROOM = (960, 540)
EFFECT_S = 5.0
MAX_RENDERED_FRAMES = 1_000_000
MAX_NPY_GB = 4


@click.command()
@click.argument("source")
@options.layout()
@click.option(
    "--output", "-o", "path", required=True, type=click.Path(path_type=Path), help=".mp4, .gif, .webp, .png or .npy"
)
@click.option("--width", type=int, help="The picture's width in pixels.")
@click.option("--at", "moment", metavar="'DATE TIME'", help="What the clock shows at time 0, as '2027-03-14 09:30'.")
@click.option("--sim", is_flag=True, expose_value=False, hidden=True)
@options.source
@options.light
@options.overlay
def render(source: str, path: Path, width: int | None, moment: str | None, **flags: Any) -> None:
    """Save a picture or a video of the lit board, or the framebuffer."""
    with at(path):
        suffix = choose("file type", path.suffix, (".mp4", ".gif", ".webp", ".png", ".npy"))
        if path.is_file() and Path(source).is_file() and path.samefile(source):
            raise InputError("this is the source itself; choose another name")
    run = PlayFlags(sim=True, refresh=0, realtime=False, **flags)
    if not run.fps and suffix in USUAL_FPS:
        run.fps = USUAL_FPS[suffix]
    run.player.live.wall_clock = None if moment is None else _clock_from(moment, run.player.live)
    with closing(run.open(source)) as opened:
        timing = run.timing
        if run.frames is None and run.duration is None and source != "-":
            timing = _one_pass(timing, opened, still=suffix == ".png")
        _check_size(timing.count(opened) or 0, 3 * len(run.context.pixels) if suffix == ".npy" else 0)
        with closing(_CountedFrames(run.player.frames(opened, timing), timing.count(opened))) as frames:
            if suffix == ".npy":
                save_frames(path, frames, len(run.context.pixels))
            elif suffix == ".mp4":
                _save_video(run, frames, path, width, opened.music_at(timing.start_s))
            else:
                with _pictures(run, frames, width) as pictures:
                    save_animation(path, pictures, timing.rate)
    say(f"{path}: {plural(frames.done, 'frame')}")


def _clock_from(moment: str, live: LiveInputs) -> Callable[[], float]:
    try:
        start = datetime.fromisoformat(re.sub(r"(?<=[ T])(?=[0-9]:)", "0", moment.strip()))
        if not 1970 < start.year < 9000:
            raise ValueError
    except ValueError:
        raise InputError(f"--at {shorten(moment)}: expected a date and a time, such as '2027-03-14 09:30'") from None
    return lambda: start.timestamp() + live.now


def _one_pass(timing: Timing, source: Source, still: bool) -> Timing:
    is_picture = isinstance(source.inner if isinstance(source, Toned) else source, Media)
    if still or (is_picture and source.duration is None and source.next_change(0) == math.inf):
        return replace(timing, frames=1)
    return replace(timing, duration_s=source.duration or EFFECT_S)


def _check_size(frames: int, frame_bytes: int) -> None:
    cure = "give a shorter --duration, or a lower --fps"
    if frames > MAX_RENDERED_FRAMES:
        raise InputError(f"{frames:,} frames: more than the limit of {MAX_RENDERED_FRAMES:,} in a render; {cure}")
    if (size_gb := frames * frame_bytes / 1e9) > MAX_NPY_GB:
        raise InputError(f"{size_gb:.1f} GB: more than the limit of {MAX_NPY_GB} GB in a .npy; {cure}")


def _save_video(
    run: PlayFlags, frames: Iterable[Frame], path: Path, width: int | None, music: MusicPosition | None
) -> None:
    try:
        from ledfx.tools.preview.video import save_video
    except ImportError:
        raise missing_extra("video", "an .mp4") from None
    with _pictures(run, frames, width, VIDEO_ROOM) as pictures:
        save_video(path, pictures, run.timing.rate, music)


@contextmanager
def _pictures(
    run: PlayFlags, frames: Iterable[Frame], width: int | None, room: tuple[int, int] | None = None
) -> Iterator[Iterator["Image"]]:
    from ledfx.tools.preview.picture import BoardPicture

    output, picture = run.runtime.output, BoardPicture(run.context.pixels, width, room)

    def pictures() -> Iterator["Image"]:
        for frame in frames:
            output.send(frame)
            yield picture.draw(output.light())

    with closing(run.runtime.open(realtime=False, twin_time=lambda: run.player.live.now)):
        yield pictures()


class _CountedFrames:
    """Counts frames as they are taken, with a bar if there is a terminal to draw it on."""

    def __init__(self, frames: Iterator[Frame], total: int | None) -> None:
        self._frames, self.done, self._bar = frames, 0, None
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True)
            self._task = self._bar.add_task("Rendering", total=total)
            self._bar.start()

    def __iter__(self) -> Iterator[Frame]:
        for frame in self._frames:
            self.done += 1
            if self._bar:
                self._bar.advance(self._task)
            yield frame

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
