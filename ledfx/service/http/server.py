"""The web server: its port, its limits, its headers, and errors as JSON."""

import asyncio
import errno
import logging
import os
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from ledfx.errors import InputError
from ledfx.service.boards.boards import Boards
from ledfx.service.boards.routes import BoardApi
from ledfx.service.control.controller import Controller
from ledfx.service.control.scheduler import Scheduler
from ledfx.service.http.access import Access
from ledfx.service.http.errors import explain, failure_of
from ledfx.service.http.openapi import OpenApi
from ledfx.service.http.responses import reply
from ledfx.service.http.routes.catalog import CatalogApi
from ledfx.service.http.routes.files import FilesApi
from ledfx.service.http.routes.firmware import FirmwareApi
from ledfx.service.http.routes.gallery import GalleryApi
from ledfx.service.http.routes.layout import LayoutApi
from ledfx.service.http.routes.paintings import PaintingApi
from ledfx.service.http.routes.playing import PlayingApi
from ledfx.service.http.routes.timeline import TimelineApi
from ledfx.service.http.routing import routes_of
from ledfx.service.thumbnails.cache import Thumbnails
from ledfx.service.wled.routes import WledApi

STATIC = Path(__file__).parents[1] / "static"
MAX_JSON_BYTES = 1_000_000
MAX_CONNECTIONS = 128
IDLE_S = 15

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def make_app(
    controller: Controller,
    scheduler: Scheduler,
    access: Access,
    thumbnails: Thumbnails,
    boards: Boards,
    wled: WledApi | None = None,
) -> web.Application:
    @web.middleware
    async def check_access(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            access.check_site(request)
            challenge = None if request.match_info.route in tokenless else access.challenge(request)
            return await handler(request) if challenge is None else challenge
        except Exception as error:
            status, explained = explain(error)
            return reply(failure_of(explained, controller.for_clients), status)

    app = web.Application(middlewares=[check_access], client_max_size=MAX_JSON_BYTES)
    tokenless: set[web.AbstractRoute] = set()
    if wled:
        tokenless.update(app.add_routes(wled.routes()))
        app.on_shutdown.append(wled.close)
    playing, gallery = PlayingApi(controller, scheduler), GalleryApi(controller, thumbnails)
    library = FilesApi(controller, thumbnails), PaintingApi(controller), TimelineApi(controller), CatalogApi(controller)
    board = LayoutApi(controller), BoardApi(boards), FirmwareApi(controller)
    for api in (access, playing, gallery, *library, *board, OpenApi()):
        app.add_routes(routes_of(api))
    app.add_routes([web.get("/", _static), web.get(r"/{name:(?:[\w-]+/)*[\w-]+\.\w+}", _static)])
    app.on_response_prepare.extend([_add_headers, access.note_websocket])
    app.on_shutdown.extend([playing.close, gallery.close])
    return app


async def _static(request: web.Request) -> web.StreamResponse:
    path = STATIC / request.match_info.get("name", "index.html")
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long)
        raise web.HTTPNotFound
    return web.FileResponse(path)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


@contextmanager
def web_port(host: str, port: int) -> Iterator[socket.socket]:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address[:2], family=family)
    except (OSError, UnicodeError) as error:
        problem = getattr(error, "strerror", None) or str(error)
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            problem = "the port is in use; stop the program that has it, or choose another with --port"
        elif isinstance(error, PermissionError):
            problem = (
                "a port below 1024 needs the capability CAP_NET_BIND_SERVICE; see docs/reference/home-assistant.md"
            )
        raise InputError(f"cannot listen on {host} port {port}: {problem}") from None
    with listener:
        yield listener


class _CloseAtOnce(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


@asynccontextmanager
async def serving(app: web.Application, listener: socket.socket) -> AsyncIterator[None]:
    """Serve the app. Connections are limited in number, and one that sends no request is closed."""
    loop, silent = asyncio.get_running_loop(), set[web.RequestHandler]()

    @web.middleware
    async def note_request(request: web.Request, handler: Handler) -> web.StreamResponse:
        silent.discard(request.protocol)
        return await handler(request)

    def drop_if_silent(connection: web.RequestHandler) -> None:
        if connection in silent:
            silent.discard(connection)
            connection.force_close()

    def accept() -> asyncio.Protocol:
        assert runner.server
        if len(runner.server.connections) >= MAX_CONNECTIONS:
            return _CloseAtOnce()
        connection = runner.server()
        silent.add(connection)
        loop.call_later(IDLE_S, drop_if_silent, connection)
        return connection

    app.middlewares.insert(0, note_request)
    logging.getLogger("aiohttp").addHandler(logging.NullHandler())  # it logs a traceback for each malformed request
    runner = web.AppRunner(app, access_log=None, keepalive_timeout=IDLE_S, shutdown_timeout=0.5)
    await runner.setup()
    server = await loop.create_server(accept, sock=listener)
    try:
        yield
    finally:
        server.close()
        await runner.cleanup()
