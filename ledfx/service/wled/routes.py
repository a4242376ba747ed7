"""WLED's JSON API and its WebSocket, as docs/reference/home-assistant.md gives them."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

from ledfx.errors import InputError
from ledfx.service.control.controller import Controller
from ledfx.service.http.requests import READ_TIMEOUT_S
from ledfx.service.http.responses import reply
from ledfx.service.wled import requests
from ledfx.service.wled.device import WledDevice
from ledfx.service.wled.live import apply_live, pixel_spans

MAX_LISTENERS = 8
MAX_REQUEST_BYTES = 16_384

_WRITABLE = ("/json", "/json/{part:state|si|}", "/json/{part:state|si}/")
_LOOK_S = 0.5  # for changes that came from elsewhere
_REPEAT_S = 30  # for the current and the frame rate; above 10 s, as each message puts off Home Assistant's poll


class WledApi:
    def __init__(self, controller: Controller, mac: str) -> None:
        self._streams = controller.streams
        self._device = WledDevice(controller, mac)
        self._wled_state = self._device.wled_state
        self._turn = asyncio.Lock()  # a request may step from the value that the one before it set
        self._listeners: dict[web.WebSocketResponse, asyncio.Event] = {}
        """Each with what wakes its sender."""

    def routes(self) -> list[web.RouteDef]:
        return [
            *(web.get(path, self.read) for path in ("/json", r"/json/{part:\w*}", r"/json/{part:\w+}/")),
            *(web.route(method, path, self.write) for method in ("POST", "PUT", "PATCH") for path in _WRITABLE),
            web.get("/presets.json", self.presets),
            web.get("/ws", self.listen),
        ]

    async def close(self, app: web.Application) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(0.5):
                await asyncio.gather(*(one.close(code=WSCloseCode.GOING_AWAY) for one in self._listeners))

    async def read(self, request: web.Request) -> web.Response:
        if (document := await self._document(request, request.match_info.get("part", ""))) is None:
            raise web.HTTPNotFound
        return reply(document)

    async def write(self, request: web.Request) -> web.Response:
        async with asyncio.timeout(READ_TIMEOUT_S):
            change = requests.parse(await request.clone(client_max_size=MAX_REQUEST_BYTES).read())
        await self._apply(change, request)
        return await self.read(request) if change.wants_state else reply({"success": True})

    async def presets(self, request: web.Request) -> web.Response:
        async with self._refreshed():
            return reply(self._wled_state.presets.describe())

    async def listen(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._listeners) >= MAX_LISTENERS:
            raise web.HTTPServiceUnavailable(text=f"there are already {MAX_LISTENERS} listeners, which is the limit")
        connection = web.WebSocketResponse(timeout=0.5, heartbeat=30, compress=False, max_msg_size=MAX_REQUEST_BYTES)
        if not connection.can_prepare(request):
            raise InputError("this route is a WebSocket")
        await connection.prepare(request)
        self._listeners[connection] = asyncio.Event()
        telling = asyncio.create_task(self._tell(request, connection))
        try:
            async for message in connection:
                if message.type == WSMsgType.TEXT:
                    await self._answer(request, connection, message.data)
                await asyncio.sleep(0.01)  # a flood waits in its own socket
        finally:
            del self._listeners[connection]
            telling.cancel()
        return connection

    async def _answer(self, request: web.Request, connection: web.WebSocketResponse, message: str) -> None:
        try:
            if message in ("p", "ping"):
                await connection.send_str("pong")
            else:
                await self._apply(requests.parse(message), request)
        except InputError as error:
            await connection.send_json({"error": str(error)})

    async def _tell(self, request: web.Request, connection: web.WebSocketResponse) -> None:
        """At first, after every request, and when something has changed. A slow listener holds up only itself."""
        ordered, clock = self._listeners[connection], asyncio.get_running_loop().time
        told, told_s = None, 0.0
        with suppress(OSError):
            while True:
                asked = ordered.is_set()
                ordered.clear()
                document = await self._document(request, "si")
                news = document["state"], document["info"]["fs"], document["info"]["lm"]
                if asked or news != told or clock() - told_s > _REPEAT_S:
                    told, told_s = news, clock()
                    await connection.send_frame(msgspec.json.encode(document), WSMsgType.TEXT)
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_S):
                        await ordered.wait()

    async def _apply(self, change: requests.StateChange, request: web.Request) -> None:
        spans = pixel_spans(change)
        async with self._refreshed():
            await self._wled_state.apply(change)
        apply_live(self._streams, change, spans, request.remote or "")
        for ordered in self._listeners.values():
            ordered.set()

    async def _document(self, request: web.Request, part: str) -> Any:
        address = request.get_extra_info("sockname", [""])[0]
        async with self._refreshed():
            return self._device.document(part, address, len(self._listeners))

    @asynccontextmanager
    async def _refreshed(self) -> AsyncIterator[None]:
        async with self._turn:
            await self._wled_state.refresh()
            yield
