"""Moving thumbnails, drawn by a process of low priority so that the player hardly shares its time with them."""

import asyncio
import hashlib
import io
import logging
import os
import struct
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ledfx.errors import InputError, log
from ledfx.model.frames import to_bytes
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.parsing.files import write_atomically
from ledfx.parsing.stamps import stamp
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import is_ours, run_effect

COLUMNS, ROWS = 24, 12
FPS, FRAMES = 12, 36

_START_S = 2.0  # so that fire has caught and rain has fallen
_NICENESS = 10  # a tenth of a busy core; at 19 it would get so little that the gallery stayed empty
_PATIENCE_S = 60.0
_TURN_S = 0.75  # the longest that a user's effect keeps other thumbnails waiting
_MAX_LAGGARDS = 3
_IDLE_S = 15.0
_REPLY = struct.Struct("<?I")  # whether it is a picture rather than an error's text, and its length


def draw(effect: Effect) -> bytes:
    """A looping WebP of the effect with its defaults, while keys are pressed and a value is fed."""
    from PIL import Image

    context = SourceContext(Pixels.at((x, y) for y in range(ROWS) for x in range(COLUMNS)))
    context.live.hurried = context.live.last_frame = True  # so a frame is waited for, but not for ever
    source, chance, pictures = run_effect(effect, context, {}), np.random.default_rng(1), []
    for number in range(FRAMES):
        context.live.now = t = _START_S + number / FPS
        context.live.feed(55 - 35 * np.cos(2 * np.pi * number / FRAMES))
        if number % 3 == 0:
            context.live.press([int(chance.integers(COLUMNS * ROWS))], t)
        context.live.hold({f"#{press.pixels[0]}": press.pixels for press in context.live.presses if t - press.time < 1})
        pictures.append(Image.fromarray(to_bytes(source.frame(t)).reshape(ROWS, COLUMNS, 3)))
    file = io.BytesIO()
    pictures[0].save(file, "WEBP", save_all=True, append_images=pictures[1:], duration=1000 // FPS, lossless=True)
    return file.getvalue()


class Thumbnails:
    """The effects' thumbnails, each kept in `folder` until the effect's file, or a helper beside it, changes."""

    def __init__(self, folder: Path, effect_folders: Sequence[Path]) -> None:
        self._folder, self._effect_folders = folder, effect_folders
        self._turn = asyncio.Lock()
        self._painter: asyncio.subprocess.Process | None = None
        self._laggards: set[asyncio.subprocess.Process] = set()
        """Painters that were left to finish one slow thumbnail each, while a new one draws the rest."""
        self._dismissal: asyncio.TimerHandle | None = None
        self._closed = False

    async def get(self, effect: Effect) -> bytes:
        path = await asyncio.to_thread(self._path, effect)
        if picture := await asyncio.to_thread(_cached, path):
            return picture
        async with self._turn:
            if picture := await asyncio.to_thread(_cached, path):
                return picture
            painter = await self._hire()
            painting = asyncio.create_task(self._paint(painter, effect, path))
            may_lag = not is_ours(effect.function.__code__.co_filename) and len(self._laggards) < _MAX_LAGGARDS
            await asyncio.wait([painting], timeout=_TURN_S if may_lag else None)
            if painting.done():
                self._dismissal = asyncio.get_running_loop().call_later(_IDLE_S, self._dismiss, painter)
            else:
                self._painter = None
                self._laggards.add(painter)
                painting.add_done_callback(lambda _: self._dismiss(painter))
        return await painting

    async def close(self) -> None:
        """Requests that still wait are refused, or they would start a process that outlives the service."""
        self._closed = True
        for painter in filter(None, [self._painter, *self._laggards]):
            self._dismiss(painter)
            await painter.wait()

    async def _hire(self) -> asyncio.subprocess.Process:
        if self._dismissal:
            self._dismissal.cancel()
        if self._painter is None and not self._closed:
            command, pipe = [sys.executable, "-P", "-m", __name__, *self._effect_folders], asyncio.subprocess.PIPE
            self._painter = await asyncio.create_subprocess_exec(*map(str, command), stdin=pipe, stdout=pipe)
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._painter.pid, min(19, os.nice(0) + _NICENESS))
        if self._closed and self._painter:
            self._dismiss(self._painter)
        if self._painter is None:
            raise InputError("the service is stopping")
        return self._painter

    async def _paint(self, painter: asyncio.subprocess.Process, effect: Effect, path: Path) -> bytes:
        asking, answer = painter.stdin, painter.stdout
        assert asking
        assert answer
        try:
            async with asyncio.timeout(_PATIENCE_S):
                asking.write(f"{effect.name}\n".encode())
                is_picture, size = _REPLY.unpack(await answer.readexactly(_REPLY.size))
                data = await answer.readexactly(size)
        except (TimeoutError, asyncio.IncompleteReadError):
            self._dismiss(painter)
            raise InputError(f"effect {effect.name}: it crashed or took too long over its thumbnail") from None
        if not is_picture:
            raise InputError(data.decode())
        await asyncio.to_thread(self._keep, effect, path, data)
        return data

    def _dismiss(self, painter: asyncio.subprocess.Process) -> None:
        with suppress(ProcessLookupError):
            painter.kill()
        self._laggards.discard(painter)
        if painter is self._painter:
            self._painter = None

    def _path(self, effect: Effect) -> Path:
        file = Path(effect.function.__code__.co_filename)
        stamps = [stamp(path) for path in (Path(__file__), file, *sorted(file.parent.glob("_*.py")))]
        return self._folder / f"{effect.name}.{hashlib.sha256(repr(stamps).encode()).hexdigest()[:12]}.webp"

    def _keep(self, effect: Effect, path: Path, picture: bytes) -> None:
        with suppress(OSError, InputError):  # on a full disk it is drawn again next time
            self._folder.mkdir(exist_ok=True)
            for stale in self._folder.glob(f"{effect.name}.*.webp"):
                stale.unlink()
            with write_atomically(path) as file:
                file.write(picture)


def _cached(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _paint_on_request() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # an effect may print
    log.addHandler(logging.NullHandler())
    catalog = Catalog(map(Path, sys.argv[1:]))
    for name in sys.stdin:
        catalog.forget()
        try:
            is_picture, data = True, draw(catalog.get(name))
        except InputError as error:
            is_picture, data = False, str(error).encode(errors="replace")
        replies.write(_REPLY.pack(is_picture, len(data)) + data)
        replies.flush()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):
        _paint_on_request()
