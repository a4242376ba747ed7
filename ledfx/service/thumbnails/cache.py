"""Thumbnails, and scores for how well each effect suits the board. They are made on demand and cached on the disk."""

import asyncio
import pickle
import zlib
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import msgspec

from ledfx.errors import InputError
from ledfx.layout.model import Layout
from ledfx.parsing.files import write_atomically
from ledfx.parsing.stamps import stamp
from ledfx.service.library.contents import named_in, revision_of_file
from ledfx.service.library.files import kind_of
from ledfx.service.revisions import revision_of
from ledfx.service.thumbnails import drawing
from ledfx.service.thumbnails.drawing import PicklableLayout, ThumbnailJob
from ledfx.service.thumbnails.workers import ThumbnailWorkers
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import is_ours

_SETTINGS_SLOTS = 256  # thumbnails with settings share so many places on the disk
_SCORES = "*suitability"  # a cache key that no effect or file can have


class _LayoutSnapshot(NamedTuple):
    revision: str
    pickled: bytes


class Thumbnails:
    """A thumbnail stays in `folder` until the board or one of its source files changes."""

    def __init__(self, folder: Path, effect_folders: Sequence[Path]) -> None:
        self._folder, self._workers = folder, ThumbnailWorkers(effect_folders)
        self._in_progress: dict[Path, asyncio.Task[bytes]] = {}

    async def of_effect(self, effect: Effect, layout: Layout, params: dict[str, object], root: Path) -> bytes:
        """The files that `params` name are in `root`."""
        board = await asyncio.to_thread(_snapshot, layout)
        job = ThumbnailJob("effect", effect.name, board.pickled, root, params)
        name, versions = effect.name, [board.revision, await asyncio.to_thread(_stamps, [effect])]
        if params:
            files = await asyncio.to_thread(lambda: [stamp(root / file) for file in sorted(named_in(params))])
            versions += [effect.name, repr(params), files]
            name = f"*settings {zlib.crc32(ascii([effect.name, params]).encode()) % _SETTINGS_SLOTS}"
        return await self._cached(name, versions, partial(self._workers.run, job, bool(params) or not _is_ours(effect)))

    async def of_file(self, path: Path, layout: Layout) -> bytes:
        if (kind := kind_of(path.name)) not in ("show", "media"):
            raise InputError(f"{path.name}: only pictures, videos and shows have thumbnails")
        board, is_show = await asyncio.to_thread(_snapshot, layout), kind == "show"
        draw = partial(self._workers.run, ThumbnailJob(str(kind), path.name, board.pickled, path.parent), is_show)
        revision = await asyncio.to_thread(revision_of_file, path)
        return await self._cached(path.name, [board.revision if is_show else "uncropped", revision], draw)

    async def suitability(self, effects: Mapping[str, Effect], layout: Layout) -> dict[str, float]:
        """A score for each bundled effect. Each is a job of its own, so that thumbnails are drawn in between."""
        board, ours = await asyncio.to_thread(_snapshot, layout), list(filter(_is_ours, effects.values()))

        async def score_all() -> bytes:
            jobs = (ThumbnailJob("suitability", effect.name, board.pickled, Path()) for effect in ours)
            return msgspec.json.encode({job.name: float(await self._workers.run(job, False)) for job in jobs})

        versions = [board.revision, [effect.name for effect in ours], await asyncio.to_thread(_stamps, ours)]
        return msgspec.json.decode(await self._cached(_SCORES, versions, score_all), type=dict[str, float])

    def forget(self, name: str) -> None:
        with suppress(OSError):
            for stale in self._folder.glob(f"{_stem(name)}.*"):
                stale.unlink()

    async def close(self) -> None:
        await self._workers.close()

    async def _cached(self, name: str, versions: object, make: Callable[[], Awaitable[bytes]]) -> bytes:
        """Concurrent requests share one task, which runs to its end even if they are cancelled."""
        path = self._folder / f"{_stem(name)}.{revision_of(repr(versions).encode())}"

        async def read_or_make() -> bytes:
            try:
                with suppress(OSError):
                    return await asyncio.to_thread(path.read_bytes)
                data = await make()
                await asyncio.to_thread(self._store, name, path, data)
                return data
            finally:
                del self._in_progress[path]

        if path not in self._in_progress:
            self._in_progress[path] = asyncio.create_task(read_or_make())
        return await asyncio.shield(self._in_progress[path])

    def _store(self, name: str, path: Path, data: bytes) -> None:
        self.forget(name)
        with suppress(OSError, InputError):  # on a full disk it is made again next time
            self._folder.mkdir(exist_ok=True)
            with write_atomically(path) as file:
                file.write(data)


@lru_cache(maxsize=1)
def _snapshot(layout: Layout) -> _LayoutSnapshot:
    seen = msgspec.json.encode([layout.pixel_tables, layout.output, stamp(Path(drawing.__file__))])
    return _LayoutSnapshot(revision_of(seen), pickle.dumps(PicklableLayout.of(layout)))


def _stem(name: str) -> str:
    return name if name.isidentifier() else revision_of(ascii(name).encode())


def _is_ours(effect: Effect) -> bool:
    return is_ours(effect.function.__code__.co_filename)


def _stamps(effects: Sequence[Effect]) -> list[object]:
    """The stamps of the effects' files, and of the helper modules beside them."""
    files = {Path(effect.function.__code__.co_filename) for effect in effects}
    helpers = {helper for folder in {file.parent for file in files} for helper in folder.glob("_*.py")}
    return [stamp(path) for path in sorted(files | helpers)]
