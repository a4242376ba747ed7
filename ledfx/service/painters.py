"""Processes of low priority that draw thumbnails, so that the player hardly shares its time with them."""

import asyncio
import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ledfx.errors import InputError
from ledfx.service import painting
from ledfx.service.painting import REPLY, PaintJob

_NICENESS = 10  # a tenth of a busy core; at 19 it would get so little that the gallery stayed empty
_PATIENCE_S = 60.0
_TURN_S = 0.75  # the longest that a user's effect keeps other thumbnails waiting
_MAX_LAGGARDS = 3
_IDLE_S = 15.0


class Painters:
    """One process does the jobs in turn. It is started for the first, and ends when it has had none for a while."""

    def __init__(self, effect_folders: Sequence[Path]) -> None:
        self._effect_folders = effect_folders
        self._turn = asyncio.Lock()
        self._painter: asyncio.subprocess.Process | None = None
        self._laggards: set[asyncio.subprocess.Process] = set()
        """Painters that were left to finish one slow thumbnail each, while a new one draws the rest."""
        self._dismissal: asyncio.TimerHandle | None = None
        self._closed = False

    async def do(self, job: PaintJob, may_hang: bool) -> bytes:
        async with self._turn:
            painter = await self._hire()
            working = asyncio.create_task(self._ask(painter, job))
            may_lag = may_hang and len(self._laggards) < _MAX_LAGGARDS
            await asyncio.wait([working], timeout=_TURN_S if may_lag else None)
            if working.done():
                self._dismissal = asyncio.get_running_loop().call_later(_IDLE_S, self._dismiss, painter)
            else:
                self._painter = None
                self._laggards.add(painter)
                working.add_done_callback(lambda _: self._dismiss(painter))
        return await working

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
            command = [sys.executable, "-P", "-m", painting.__name__, *map(str, self._effect_folders)]
            pipe = asyncio.subprocess.PIPE
            self._painter = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._painter.pid, min(19, os.nice(0) + _NICENESS))
        if self._closed and self._painter:
            self._dismiss(self._painter)
        if self._painter is None:
            raise InputError("the service is stopping")
        return self._painter

    async def _ask(self, painter: asyncio.subprocess.Process, job: PaintJob) -> bytes:
        asking, answer = painter.stdin, painter.stdout
        assert asking
        assert answer
        try:
            async with asyncio.timeout(_PATIENCE_S):
                asking.write(pickle.dumps(job))
                is_result, size = REPLY.unpack(await answer.readexactly(REPLY.size))
                data = await answer.readexactly(size)
        except (TimeoutError, asyncio.IncompleteReadError):
            self._dismiss(painter)
            raise InputError(f"{job.work} {job.name}: it crashed or took too long over its thumbnail") from None
        if not is_result:
            raise InputError(data.decode())
        return data

    def _dismiss(self, painter: asyncio.subprocess.Process) -> None:
        with suppress(ProcessLookupError):
            painter.kill()
        self._laggards.discard(painter)
        if painter is self._painter:
            self._painter = None
