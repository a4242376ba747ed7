"""Bake what plays into a zip.

Each bake has a process of its own, so that it leaves the player its time, can be ended, and gives its memory back.
"""

import asyncio
import io
import logging
import os
import pickle
import re
import signal
import sys
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ledfx.errors import InputError, TooLarge, log
from ledfx.layout.model import Layout
from ledfx.model.source import Fit, Source, SourceContext
from ledfx.player.player import Player
from ledfx.service.control.tracks import Choice, Opener
from ledfx.service.library.files import Library
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import source_name
from ledfx.sources.opening.tunable import Tunable
from ledfx.tools.bake.baking import bake
from ledfx.tools.bake.options import BakeOptions

TIMEOUT_S = 120.0
_NICENESS = 10


class BakeJob(NamedTuple):
    choice: Choice
    layout: Layout
    options: BakeOptions
    seed: int
    shuffle_salt: int
    fit: Fit
    focus: tuple[float, float]
    library_root: Path
    effect_folders: list[Path]


class FirmwareZip(NamedTuple):
    name: str
    """Of the one folder in the zip."""
    zipped: bytes
    report: str
    """What `ledfx bake` would print of the show."""


async def bake_in_process(job: BakeJob) -> FirmwareZip:
    pipe = asyncio.subprocess.PIPE
    command = [sys.executable, "-P", "-m", __name__, str(TIMEOUT_S)]
    process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
    try:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, min(19, os.nice(0) + _NICENESS))
        answer, _ = await process.communicate(await asyncio.to_thread(pickle.dumps, job))
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode in (-signal.SIGALRM, -signal.SIGKILL):
        need = f"{TIMEOUT_S:g} s" if process.returncode == -signal.SIGALRM else "the memory that is free"
        raise TooLarge(f"baking this takes more than {need}; bake less of it, or use `ledfx bake`")
    if process.returncode:
        raise RuntimeError("baking crashed; the service's log says why")
    result = pickle.loads(answer)
    if isinstance(result, InputError):
        raise result
    return FirmwareZip(*result)


def _bake(job: BakeJob) -> FirmwareZip:
    title = source_name(job.choice.source)
    name = re.sub(r"[^A-Za-z0-9]+", "_", Path(title).stem)[:60].strip("_") or "show"  # as Arduino allows

    def open_choice(player: Player) -> Source:
        context = SourceContext(
            job.layout.pixels, job.seed, job.fit, player.live, job.focus, shuffle_salt=job.shuffle_salt
        )
        catalog = Catalog(job.effect_folders)
        catalog.all()  # the opener would not wait for a slow import
        source = Opener(context, catalog, Library(job.library_root, context)).open(job.choice).source
        assert isinstance(source, Tunable)
        return source.source

    baked = bake(job.layout, [(title, open_choice)], replace(job.options, sketch_name=name))
    report = baked.shows[0].describe().encode(errors="replace")  # a file's name may not be valid Unicode
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for file, data in (baked.files | {"ledfx_report.txt": report + b"\n"}).items():
            archive.writestr(f"{name}/{file}", data)
    return FirmwareZip(name, zipped.getvalue(), report.decode())


def _serve_job() -> None:
    signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))  # its own timer ends it even if the service has died
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)  # an effect may print
        log.addHandler(logging.NullHandler())
        try:
            pickle.dump(tuple(_bake(pickle.load(sys.stdin.buffer))), answer)
        except InputError as error:
            pickle.dump(error, answer)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError, EOFError):
        _serve_job()
