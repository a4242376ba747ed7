"""Processes of low priority that draw thumbnails, so that the player hardly shares its time with them."""

import asyncio
import os
import pickle
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ledfx.errors import InputError
from ledfx.service.control.worker import ServiceStopping
from ledfx.service.thumbnails import drawing
from ledfx.service.thumbnails.drawing import REPLY_HEADER, ThumbnailJob

_NICENESS = 10  # a tenth of a busy core; at 19 it would get so little that the gallery stayed empty
_JOB_TIMEOUT_S = 60.0
_SLOW_JOB_S = 0.75  # the longest that a user's effect keeps other thumbnails waiting
_MAX_SLOW_WORKERS = 3
_IDLE_TIMEOUT_S = 15.0


class ThumbnailWorkers:
    """One process does the jobs in turn. It is started for the first, and ends when it has had none for a while."""

    def __init__(self, effect_folders: Sequence[Path]) -> None:
        self._effect_folders = effect_folders
        self._lock = asyncio.Lock()
        self._worker: asyncio.subprocess.Process | None = None
        self._slow_workers: set[asyncio.subprocess.Process] = set()
        """Each is finishing one slow job, and is killed afterwards."""
        self._idle_timer: asyncio.TimerHandle | None = None
        self._closed = False

    async def run(self, job: ThumbnailJob, may_hang: bool) -> bytes:
        """A job that `may_hang` and is slow keeps its worker, and the next job gets a new one."""
        async with self._lock:
            worker = await self._spawn()
            working = asyncio.create_task(self._run_job(worker, job))
            may_detach = may_hang and len(self._slow_workers) < _MAX_SLOW_WORKERS
            await asyncio.wait([working], timeout=_SLOW_JOB_S if may_detach else None)
            if working.done():
                self._idle_timer = asyncio.get_running_loop().call_later(_IDLE_TIMEOUT_S, self._kill, worker)
            else:
                self._worker = None
                self._slow_workers.add(worker)
                working.add_done_callback(lambda _: self._kill(worker))
        return await working

    async def close(self) -> None:
        """Requests that still wait are refused, or they would start a process that outlives the service."""
        self._closed = True
        for worker in filter(None, [self._worker, *self._slow_workers]):
            self._kill(worker)
            await worker.wait()

    async def _spawn(self) -> asyncio.subprocess.Process:
        """The current worker, which is started if there is none."""
        if self._idle_timer:
            self._idle_timer.cancel()
        if self._worker is None and not self._closed:
            command = [sys.executable, "-P", "-m", drawing.__name__, *map(str, self._effect_folders)]
            pipe = asyncio.subprocess.PIPE
            self._worker = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._worker.pid, min(19, os.nice(0) + _NICENESS))
        if self._closed and self._worker:
            self._kill(self._worker)
        if self._worker is None:
            raise ServiceStopping
        return self._worker

    async def _run_job(self, worker: asyncio.subprocess.Process, job: ThumbnailJob) -> bytes:
        stdin, stdout = worker.stdin, worker.stdout
        assert stdin
        assert stdout
        try:
            async with asyncio.timeout(_JOB_TIMEOUT_S):
                stdin.write(pickle.dumps(job))
                is_result, size = REPLY_HEADER.unpack(await stdout.readexactly(REPLY_HEADER.size))
                data = await stdout.readexactly(size)
        except (TimeoutError, asyncio.IncompleteReadError):
            self._kill(worker)
            if self._closed:
                raise ServiceStopping from None
            raise InputError(f"{job.kind} {job.name}: it crashed or took too long over its thumbnail") from None
        if not is_result:
            raise pickle.loads(data)
        return data

    def _kill(self, worker: asyncio.subprocess.Process) -> None:
        with suppress(ProcessLookupError):
            worker.kill()
        self._slow_workers.discard(worker)
        if worker is self._worker:
            self._worker = None
