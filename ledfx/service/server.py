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

from ledfx.errors import InputError, log
from ledfx.service.access import Access
from ledfx.service.boards.routes import BoardApi
from ledfx.service.gallery import GalleryApi
from ledfx.service.library import Conflict, Forbidden, Missing, TooLarge
from ledfx.service.painting_routes import PaintingApi
from ledfx.service.routes import Api, reply
from ledfx.service.runner import Runner
from ledfx.service.stopping import ServiceStopping
from ledfx.service.thumbnails import Thumbnails
from ledfx.service.wled.routes import WledApi
from ledfx.sources.effect.catalog import StillImporting

STATIC = Path(__file__).with_name("static")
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
_STATUS = {Forbidden: 403, Missing: 404, Conflict: 409, TooLarge: 413, ServiceStopping: 503}
_DISK_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


def make_app(
    runner: Runner, access: Access, thumbnails: Thumbnails, boards: BoardApi, wled: WledApi | None = None
) -> web.Application:
    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            access.check_site(request)
            challenge = None if request.match_info.route in tokenless else access.challenge(request)
            return await handler(request) if challenge is None else challenge
        except Exception as error:
            status, text = _explained(error)
            text = runner.for_clients(text)
            return reply({"error": text.encode(errors="replace").decode()}, status)

    app, api = web.Application(middlewares=[guarded], client_max_size=MAX_JSON_BYTES), Api(runner, thumbnails)
    tokenless: set[web.AbstractRoute] = set()
    if wled:
        tokenless.update(app.add_routes(wled.routes()))
        app.on_shutdown.append(wled.close)
    app.add_routes([*access.routes(), *boards.routes()])
    app.add_routes(PaintingApi(runner.service).routes())
    app.add_routes(GalleryApi(runner.service, thumbnails).routes())
    app.add_routes([*api.routes(), web.get("/", _static), web.get(r"/{name:(?:[\w-]+/)*[\w-]+\.\w+}", _static)])
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.extend([api.close, boards.close])
    return app


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, web.HTTPException):
        return error.status, error.text or error.reason
    if isinstance(error, InputError):
        disk_failed = getattr(error.__context__, "errno", None) in _DISK_FAILURES
        return 507 if disk_failed else _STATUS.get(type(error), 400), str(error)
    if isinstance(error, StillImporting):
        return 503, f"{error}; ask again in a moment"
    if isinstance(error, TimeoutError | ConnectionError | web.RequestPayloadError):
        return 408, "the request did not arrive whole"
    if isinstance(error, OSError):
        return 507, f"the service's folder cannot be used: {error.strerror}"
    log.warning("a request failed: %s: %s", type(error).__name__, error)
    return 500, f"{type(error).__name__}: {error}"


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
            problem = "a port below 1024 needs the capability CAP_NET_BIND_SERVICE; see docs/reference/network.md"
        raise InputError(f"cannot listen on {host} port {port}: {problem}") from None
    with listener:
        yield listener


class _Refusal(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


@asynccontextmanager
async def serving(app: web.Application, listener: socket.socket) -> AsyncIterator[None]:
    """With a limit on connections, of which none may be held by saying nothing."""
    loop, silent = asyncio.get_running_loop(), set[web.RequestHandler]()

    @web.middleware
    async def heard(request: web.Request, handler: Handler) -> web.StreamResponse:
        silent.discard(request.protocol)
        return await handler(request)

    def drop_if_silent(connection: web.RequestHandler) -> None:
        if connection in silent:
            silent.discard(connection)
            connection.force_close()

    def accept() -> asyncio.Protocol:
        assert runner.server
        if len(runner.server.connections) >= MAX_CONNECTIONS:
            return _Refusal()
        connection = runner.server()
        silent.add(connection)
        loop.call_later(IDLE_S, drop_if_silent, connection)
        return connection

    app.middlewares.insert(0, heard)
    logging.getLogger("aiohttp").addHandler(logging.NullHandler())  # it logs a traceback for each malformed request
    runner = web.AppRunner(app, access_log=None, keepalive_timeout=IDLE_S, shutdown_timeout=0.5)
    await runner.setup()
    server = await loop.create_server(accept, sock=listener)
    try:
        yield
    finally:
        server.close()
        await runner.cleanup()
