"""The routes under /api/board, as docs/reference/api.md gives them."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Any, TypeVar

import msgspec
from aiohttp import web

from ledfx.errors import InputError
from ledfx.layout.turning import QuarterTurn
from ledfx.parsing.files import MAX_TEXT_BYTES
from ledfx.service.boards.boards import Aim, Boards
from ledfx.service.http.requests import READ_TIMEOUT_S, read
from ledfx.service.http.responses import reply

T = TypeVar("T")


class ChooseBoard(Aim, kw_only=True):
    layout: Annotated[str, msgspec.Meta(max_length=200)]


class UploadBoard(Aim, kw_only=True, forbid_unknown_fields=True):
    chip: str | None = None
    order: str | None = None


class TurnBoard(msgspec.Struct):
    rotate: QuarterTurn | None = None
    mirror: bool | None = None


class WiringStep(msgspec.Struct):
    step: int


class BoardApi:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
        self._worker = ThreadPoolExecutor(1, "ledfx-board")
        self._uploading = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/board", self.board),
            web.put("/api/board", self.choose),
            web.patch("/api/board", self.turn),
            web.get("/api/board/choices", self.choices),
            web.put("/api/board/upload/{name:[^/]+}", self.upload),
            web.get("/api/board/wiring", self.wiring_steps),
            web.put("/api/board/wiring", self.show_wiring),
            web.delete("/api/board/wiring", self.end_wiring),
            web.post("/api/board/doctor", self.examine),
            web.delete("/api/board/doctor", self.forget_findings),
        ]

    async def close(self, app: web.Application) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)

    async def _in_turn(self, work: Callable[..., T], *args: Any) -> T:
        return await asyncio.wrap_future(self._worker.submit(work, *args))

    async def _change(self, work: Callable[..., None], *args: Any) -> web.Response:
        await self._in_turn(work, *args)
        return reply(self._boards.describe())

    async def board(self, request: web.Request) -> web.Response:
        return reply(self._boards.describe())

    async def choices(self, request: web.Request) -> web.Response:
        return reply(await self._in_turn(self._boards.offers))

    async def choose(self, request: web.Request) -> web.Response:
        body = await read(request, ChooseBoard)
        return await self._change(self._boards.choose, body.layout, body)

    async def upload(self, request: web.Request) -> web.Response:
        try:
            query = msgspec.convert(dict(request.query), UploadBoard, strict=False)
        except msgspec.ValidationError as error:
            raise InputError(f"the query is wrong: {error}") from None
        async with self._uploading:
            async with asyncio.timeout(READ_TIMEOUT_S):
                data = await request.clone(client_max_size=MAX_TEXT_BYTES).read()
            name = request.match_info["name"]
            return await self._change(self._boards.upload, name, data, query.chip, query.order, query)

    async def turn(self, request: web.Request) -> web.Response:
        body = await read(request, TurnBoard)
        return await self._change(self._boards.turn, body.rotate, body.mirror)

    async def wiring_steps(self, request: web.Request) -> web.Response:
        return reply({"steps": await self._in_turn(self._boards.wiring_steps)})

    async def show_wiring(self, request: web.Request) -> web.Response:
        return await self._change(self._boards.show_wiring, (await read(request, WiringStep)).step)

    async def end_wiring(self, request: web.Request) -> web.Response:
        return await self._change(self._boards.show_wiring, None)

    async def examine(self, request: web.Request) -> web.Response:
        return await self._change(self._boards.examine)

    async def forget_findings(self, request: web.Request) -> web.Response:
        return await self._change(self._boards.forget_findings)
