"""Processes of low priority that draw thumbnails, so that the player hardly shares its time with them."""

import asyncio
import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ledfx.errors import InputError
from ledfx.service.stopping import ServiceStopping
from ledfx.service.thumbnails import drawing
from ledfx.service.thumbnails.drawing import REPLY, ThumbnailJob

_NICENESS = 10  # a tenth of a busy core; at 19 it would get so little that the gallery stayed empty
_PATIENCE_S = 60.0
_TURN_S = 0.75  # the longest that a user's effect keeps other thumbnails waiting
_MAX_LAGGARDS = 3
_IDLE_S = 15.0


class ThumbnailWorkers:
    """One process does the jobs in turn. It is started for the first, and ends when it has had none for a while."""

    def __init__(self, effect_folders: Sequence[Path]) -> None:
        self._effect_folders = effect_folders
        self._turn = asyncio.Lock()
        self._worker: asyncio.subprocess.Process | None = None
        self._laggards: set[asyncio.subprocess.Process] = set()
        """Those that were left to finish one slow thumbnail each, while a new one draws the rest."""
        self._dismissal: asyncio.TimerHandle | None = None
        self._closed = False

    async def do(self, job: ThumbnailJob, may_hang: bool) -> bytes:
        async with self._turn:
            worker = await self._hire()
            working = asyncio.create_task(self._ask(worker, job))
            may_lag = may_hang and len(self._laggards) < _MAX_LAGGARDS
            await asyncio.wait([working], timeout=_TURN_S if may_lag else None)
            if working.done():
                self._dismissal = asyncio.get_running_loop().call_later(_IDLE_S, self._dismiss, worker)
            else:
                self._worker = None
                self._laggards.add(worker)
                working.add_done_callback(lambda _: self._dismiss(worker))
        return await working

    async def close(self) -> None:
        """Requests that still wait are refused, or they would start a process that outlives the service."""
        self._closed = True
        for worker in filter(None, [self._worker, *self._laggards]):
            self._dismiss(worker)
            await worker.wait()

    async def _hire(self) -> asyncio.subprocess.Process:
        if self._dismissal:
            self._dismissal.cancel()
        if self._worker is None and not self._closed:
            command = [sys.executable, "-P", "-m", drawing.__name__, *map(str, self._effect_folders)]
            pipe = asyncio.subprocess.PIPE
            self._worker = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._worker.pid, min(19, os.nice(0) + _NICENESS))
        if self._closed and self._worker:
            self._dismiss(self._worker)
        if self._worker is None:
            raise ServiceStopping
        return self._worker

    async def _ask(self, worker: asyncio.subprocess.Process, job: ThumbnailJob) -> bytes:
        asking, answer = worker.stdin, worker.stdout
        assert asking
        assert answer
        try:
            async with asyncio.timeout(_PATIENCE_S):
                asking.write(pickle.dumps(job))
                is_result, size = REPLY.unpack(await answer.readexactly(REPLY.size))
                data = await answer.readexactly(size)
        except (TimeoutError, asyncio.IncompleteReadError):
            self._dismiss(worker)
            if self._closed:
                raise ServiceStopping from None
            raise InputError(f"{job.work} {job.name}: it crashed or took too long over its thumbnail") from None
        if not is_result:
            raise InputError(data.decode())
        return data

    def _dismiss(self, worker: asyncio.subprocess.Process) -> None:
        with suppress(ProcessLookupError):
            worker.kill()
        self._laggards.discard(worker)
        if worker is self._worker:
            self._worker = None
