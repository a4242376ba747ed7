"""The routes by which a client paints, and chooses keys on a picture of the board."""

import asyncio
from typing import Annotated, Any

import msgspec
from aiohttp import web

from ledfx.errors import InputError, at
from ledfx.model.pixels import Pixels
from ledfx.service.http.requests import read
from ledfx.service.http.responses import reply
from ledfx.service.library.key_names import colors_of_scheme, held_pixels, names_of, scheme_for
from ledfx.service.library.painted_pictures import MAX_FRAMES, PaintedFrame
from ledfx.service.library.paintings import read_painting, save_painting
from ledfx.service.service import Service
from ledfx.sources.shows.zones import zone_members


class SchemeFrame(msgspec.Struct):
    scheme: dict[str, Any]
    duration_s: Annotated[float, msgspec.Meta(ge=0.01, le=600)] | None = None


class SavePainting(msgspec.Struct):
    frames: Annotated[list[SchemeFrame], msgspec.Meta(min_length=1, max_length=MAX_FRAMES)]
    revision: str | None = None
    overwrite: bool = False


class LookUp(msgspec.Struct):
    zone: Any = None
    held: Any = None
    scheme: dict[str, Any] | None = None
    like: dict[str, Any] = {}


class PaintingApi:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._saving = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/paintings/{name:[^/]+}", self.painting),
            web.put("/api/paintings/{name:[^/]+}", self.save),
            web.post("/api/lookup", self.look_up),
        ]

    async def painting(self, request: web.Request) -> web.Response:
        return reply(await asyncio.to_thread(read_painting, self._service, request.match_info["name"]))

    async def save(self, request: web.Request) -> web.Response:
        body = await read(request, SavePainting)
        async with self._saving:
            return reply({"revision": await asyncio.to_thread(self._save, request.match_info["name"], body)})

    def _save(self, name: str, body: SavePainting) -> str:
        frames, pixels = [], self._service.runtime.layout.pixels
        for number, frame in enumerate(body.frames, 1):
            with at(f"frame {number}", "frames", number - 1):
                frames.append(PaintedFrame(colors_of_scheme(frame.scheme, pixels), frame.duration_s))
        return save_painting(self._service, name, frames, body.revision, body.overwrite)

    async def look_up(self, request: web.Request) -> web.Response:
        body = await read(request, LookUp)
        return reply(await asyncio.to_thread(_look_up, body, self._service.runtime.layout.pixels))


def _look_up(body: LookUp, pixels: Pixels) -> dict[str, Any]:
    board = pixels.board
    if [body.zone, body.held, body.scheme].count(None) != 2:
        raise InputError("expected one of zone, held and scheme")
    if body.scheme is not None:
        colors = colors_of_scheme(body.scheme, pixels)
        return {"colors": colors, "scheme": scheme_for(colors, pixels, body.like)}
    if body.held is not None:
        members = held_pixels(body.held, board)
    else:
        members = zone_members(body.zone, pixels, board, skip_missing=True).tolist()
    return {"pixels": members, "names": names_of(members, board)}
