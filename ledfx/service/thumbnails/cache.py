"""Moving thumbnails, and how well each effect suits the board: made when first asked for, and kept on the disk."""

import asyncio
import pickle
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
from ledfx.service.library.contents import revision_of_file
from ledfx.service.library.files import kind_of
from ledfx.service.revisions import revision_of
from ledfx.service.thumbnails import drawing
from ledfx.service.thumbnails.drawing import Likeness, ThumbnailJob
from ledfx.service.thumbnails.workers import ThumbnailWorkers
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import is_ours

_SCORES = "*suitability"  # which no effect is named, and no file


class _BoardCopy(NamedTuple):
    revision: str
    likeness: bytes


class Thumbnails:
    """Each is kept in `folder` until the board changes, or a file that it was drawn from."""

    def __init__(self, folder: Path, effect_folders: Sequence[Path]) -> None:
        self._folder, self._workers = folder, ThumbnailWorkers(effect_folders)
        self._making: dict[Path, asyncio.Task[bytes]] = {}

    async def of_effect(self, effect: Effect, layout: Layout) -> bytes:
        board = await asyncio.to_thread(_copy_of, layout)
        draw = partial(
            self._workers.do, ThumbnailJob("effect", effect.name, board.likeness, Path()), not _is_ours(effect)
        )
        return await self._kept(effect.name, [board.revision, await asyncio.to_thread(_stamps, [effect])], draw)

    async def of_file(self, path: Path, layout: Layout) -> bytes:
        if (kind := kind_of(path.name)) not in ("show", "media"):
            raise InputError(f"{path.name}: only pictures, videos and shows have thumbnails")
        board, is_show = await asyncio.to_thread(_copy_of, layout), kind == "show"
        draw = partial(self._workers.do, ThumbnailJob(str(kind), path.name, board.likeness, path.parent), is_show)
        revision = await asyncio.to_thread(revision_of_file, path)
        return await self._kept(path.name, [board.revision if is_show else "", revision], draw)

    async def suitability(self, effects: Mapping[str, Effect], layout: Layout) -> dict[str, float]:
        """Of our effects. Each is a job of its own, so that thumbnails are drawn in between."""
        board, ours = await asyncio.to_thread(_copy_of, layout), list(filter(_is_ours, effects.values()))

        async def judge() -> bytes:
            jobs = (ThumbnailJob("suitability", effect.name, board.likeness, Path()) for effect in ours)
            return msgspec.json.encode({job.name: float(await self._workers.do(job, False)) for job in jobs})

        versions = [board.revision, [effect.name for effect in ours], await asyncio.to_thread(_stamps, ours)]
        return msgspec.json.decode(await self._kept(_SCORES, versions, judge), type=dict[str, float])

    def forget(self, name: str) -> None:
        with suppress(OSError):
            for stale in self._folder.glob(f"{_stem(name)}.*"):
                stale.unlink()

    async def close(self) -> None:
        await self._workers.close()

    async def _kept(self, name: str, versions: object, make: Callable[[], Awaitable[bytes]]) -> bytes:
        """All who ask at once share one making, which is finished even if they leave."""
        path = self._folder / f"{_stem(name)}.{revision_of(repr(versions).encode())}"

        async def read_or_make() -> bytes:
            try:
                with suppress(OSError):
                    return await asyncio.to_thread(path.read_bytes)
                data = await make()
                await asyncio.to_thread(self._keep, name, path, data)
                return data
            finally:
                del self._making[path]

        if path not in self._making:
            self._making[path] = asyncio.create_task(read_or_make())
        return await asyncio.shield(self._making[path])

    def _keep(self, name: str, path: Path, data: bytes) -> None:
        self.forget(name)
        with suppress(OSError, InputError):  # on a full disk it is made again next time
            self._folder.mkdir(exist_ok=True)
            with write_atomically(path) as file:
                file.write(data)


@lru_cache(maxsize=1)
def _copy_of(layout: Layout) -> _BoardCopy:
    seen = msgspec.json.encode([layout.pixel_tables, layout.output, stamp(Path(drawing.__file__))])
    return _BoardCopy(revision_of(seen), pickle.dumps(Likeness.of(layout)))


def _stem(name: str) -> str:
    return name if name.isidentifier() else revision_of(ascii(name).encode())


def _is_ours(effect: Effect) -> bool:
    return is_ours(effect.function.__code__.co_filename)


def _stamps(effects: Sequence[Effect]) -> list[object]:
    """Of their files, and of the helpers beside those."""
    files = {Path(effect.function.__code__.co_filename) for effect in effects}
    helpers = {helper for folder in {file.parent for file in files} for helper in folder.glob("_*.py")}
    return [stamp(path) for path in sorted(files | helpers)]
