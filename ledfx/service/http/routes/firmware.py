"""The route that bakes what plays into a download."""

import asyncio
from dataclasses import replace
from typing import Annotated
from urllib.parse import quote

from aiohttp import web
from msgspec import Meta, Struct

from ledfx.errors import Conflict, InputError
from ledfx.parsing.tables import doc
from ledfx.player.timing import Overload, Timing
from ledfx.service.control.controller import Controller
from ledfx.service.http.routing import route
from ledfx.tools.bake.options import DEFAULT_FPS, DEFAULT_MAX_WRITE, BakeOptions, Platform


class Bake(Struct, forbid_unknown_fields=True):
    """The flags of `ledfx bake`."""

    platform: Annotated[Platform, doc("as `--for`")] = "c"
    duration_s: Annotated[Annotated[float, Meta(gt=0, le=86400)] | None, doc("one pass if left out")] = None
    fps: Annotated[float, Meta(ge=0.1, le=1000)] = DEFAULT_FPS
    max_write: Annotated[int, Meta(ge=2, le=255)] = DEFAULT_MAX_WRITE
    max_bytes: Annotated[int, Meta(ge=1)] | None = None
    overload: Annotated[Overload | None, doc("if left out, a show that the bus cannot carry is refused")] = None


class FirmwareApi:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._baking = controller, asyncio.Lock()

    @route("POST", "/api/bake", answer="application/zip")
    async def bake(self, body: Bake) -> web.Response:
        """[Bake](#baking) what plays into firmware."""
        from ledfx.service.firmware import BakeJob, bake_in_process

        state, opener, output = self._controller.state, self._controller.opener, self._controller.runtime.output
        if state.track.kind == "stdin":
            raise InputError("a baked show cannot have standard input; play something else", code="needs_host")
        if self._baking.locked():
            raise Conflict("another show is being baked; ask again when that is done", code="busy")
        options = BakeOptions(
            platform=body.platform,
            timing=Timing(fps=body.fps, duration_s=body.duration_s),
            output=replace(output.options, brightness=state.brightness),
            max_write=body.max_write,
            max_bytes=body.max_bytes,
            overload=body.overload,
        )
        job = BakeJob(
            choice=state.track.choice,
            layout=output.layout,
            options=options,
            seed=opener.context.seed,
            shuffle_salt=opener.context.shuffle_salt,
            fit=opener.context.fit,
            focus=opener.context.focus,
            library_root=opener.library.root,
            effect_folders=opener.catalog.given_folders,
        )
        async with self._baking:
            firmware = await bake_in_process(job)
        headers = {
            "Content-Disposition": f'attachment; filename="{firmware.name}.zip"',
            "Ledfx-Report": quote(firmware.report),
        }
        return web.Response(body=firmware.zipped, content_type="application/zip", headers=headers)
