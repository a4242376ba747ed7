"""The WebSocket: the chips' light and the status, each encoded once for all who watch."""

import asyncio
import socket
from contextlib import suppress

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

from ledfx.errors import InputError
from ledfx.model.frames import to_bytes
from ledfx.service.control.commands import PressKey
from ledfx.service.control.controller import Controller
from ledfx.service.http import requests
from ledfx.service.http.errors import failure_of
from ledfx.tools.preview.shapes import encoded

MAX_VIEWERS = 32
MAX_MESSAGE_BYTES = 1024
VIEW_FPS = 30

_STATUS_S = 0.5
_STILL_LOOK_S = 0.25
_SETTLING_LOOKS = 4  # a frame may reach the chips some time after it was sent
_SLOWEST_LOOK_S = 3  # at a large folder, on a slow host
_BUFFER_BYTES = 8192  # what may queue for a slow viewer; beyond it, frames are dropped


class Viewer:
    """One WebSocket client. It holds only the newest message of each kind, so a slow client delays nobody."""

    def __init__(self, connection: web.WebSocketResponse) -> None:
        self.connection = connection
        self.held: set[str] = set()
        """The labels of the keys that it has put down, which go up when it leaves."""
        self._waiting: dict[str, bytes] = {}
        self._ready = asyncio.Event()

    def offer(self, kind: str, message: bytes) -> None:
        self._waiting[kind] = message
        self._ready.set()

    async def send_on(self) -> None:
        with suppress(ConnectionError):
            while await self._ready.wait():
                self._ready.clear()
                for kind in list(self._waiting):
                    opcode = WSMsgType.BINARY if kind == "light" else WSMsgType.TEXT
                    await self.connection.send_frame(self._waiting.pop(kind), opcode)


class Viewers:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._viewers: set[Viewer] = set()
        self._watching: asyncio.Task[None] | None = None
        self._light, self._status_at = b"", 0.0
        self._revisions: dict[str, str] = {}

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._viewers) >= MAX_VIEWERS:
            raise web.HTTPServiceUnavailable(text=f"there are already {MAX_VIEWERS} viewers, which is the limit")
        connection = web.WebSocketResponse(
            timeout=0.5, heartbeat=30, compress=False, max_msg_size=MAX_MESSAGE_BYTES, writer_limit=_BUFFER_BYTES
        )
        if not connection.can_prepare(request) or request.transport is None:
            raise InputError("this route is a WebSocket")
        request.transport.set_write_buffer_limits(_BUFFER_BYTES)
        request.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        viewer = Viewer(connection)
        await connection.prepare(request)
        sending = asyncio.create_task(viewer.send_on())
        self._viewers.add(viewer)
        self._light, self._status_at = b"", 0.0
        if self._watching is None or self._watching.done():
            self._watching = asyncio.create_task(self._watch())
        try:
            await self._listen(viewer)
        finally:
            self._viewers.discard(viewer)
            sending.cancel()
            for label in viewer.held:
                self._controller.runtime.keyboard.release(label)
        return connection

    async def close(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(0.5):
                await asyncio.gather(*(one.connection.close(code=WSCloseCode.GOING_AWAY) for one in self._viewers))

    async def _listen(self, viewer: Viewer) -> None:
        async for message in viewer.connection:
            if message.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
                return
            try:
                self._press(viewer, requests.parse(message.data, PressKey))
            except InputError as error:
                viewer.offer("error", msgspec.json.encode(failure_of(error)))
            await asyncio.sleep(0.002)  # a flood of presses waits in its own socket

    def _press(self, viewer: Viewer, body: PressKey) -> None:
        label = self._controller.press(body)
        if body.down:
            viewer.held.add(label)
        viewer.held &= self._controller.runtime.keyboard.held.keys()

    async def _watch(self) -> None:
        controller, clock = self._controller, asyncio.get_running_loop().time
        revising = asyncio.create_task(self._watch_revisions())
        told_state, seen_frame, looks_left, looked_at = None, None, 0, 0.0
        while self._viewers:
            began, output = clock(), controller.runtime.output
            if began >= self._status_at or controller.state is not told_state:
                self._status_at, told_state, looks_left = began + _STATUS_S, controller.state, max(looks_left, 1)
                self._offer(
                    "status", msgspec.json.encode({"status": controller.status(), "revisions": self._revisions})
                )
            if output.frames != seen_frame or output.breaths_on_chips or not output.settled:
                seen_frame, looks_left = output.frames, _SETTLING_LOOKS
            if looks_left or began - looked_at >= _STILL_LOOK_S:  # working out the light is most of what a viewer costs
                looks_left, looked_at = max(0, looks_left - 1), began
                if (light := to_bytes(encoded(output.light())).tobytes()) != self._light:
                    self._light = light
                    self._offer("light", light)
            spent_s = clock() - began
            await asyncio.sleep(max(1 / VIEW_FPS - spent_s, 4 * spent_s))  # on a slow host, the viewers give way
        revising.cancel()

    async def _watch_revisions(self) -> None:
        """Apart from the light, which must not wait for a slow disk."""
        clock = asyncio.get_running_loop().time
        while True:
            began = clock()
            with suppress(OSError):
                if (revisions := await asyncio.to_thread(self._controller.revisions)) != self._revisions:
                    self._revisions = revisions
                    self._status_at = 0.0
            await asyncio.sleep(min(_SLOWEST_LOOK_S, max(_STATUS_S, 20 * (clock() - began))))

    def _offer(self, kind: str, message: bytes) -> None:
        for viewer in self._viewers:
            viewer.offer(kind, message)
