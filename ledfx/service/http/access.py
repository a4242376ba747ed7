"""Access control: the Host and Origin checks, the token, and signing in and out."""

import asyncio
import hmac
import re
import secrets
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated
from weakref import WeakKeyDictionary

from aiohttp import WSCloseCode, web
from msgspec import Struct

from ledfx.errors import Error
from ledfx.network.sockets import is_address
from ledfx.parsing.tables import doc
from ledfx.service.http.errors import failure_of
from ledfx.service.http.responses import reply
from ledfx.service.http.routing import route

_LOCAL_DOMAINS = ("", ".local", ".lan", ".home.arpa")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::([0-9]{1,5}))?")
_SIGN_OUT_DELAY_S = 0.5
_YEAR_S = 365 * 86400
_SIGN_IN = Path(__file__).parents[1] / "static" / "sign-in.html"
_SIGN_IN_NEEDS = ("/logo.svg", "/css/base.css", "/css/fields.css", "/css/sign-in.css")


class Session(Struct):
    signed_in: Annotated[bool, doc("whether the request has the token's cookie")]


class Access:
    """Decides which requests the web server takes.

    Without a `token` it is for a service on loopback. `names` are further host names that it answers to.
    """

    def __init__(self, token: str | None = None, names: Iterable[str] = ()) -> None:
        self.token = token
        self._names = {"localhost", *(name.lower().removesuffix(".") for name in names)}
        self._websockets: WeakKeyDictionary[web.WebSocketResponse, str | None] = WeakKeyDictionary()
        self._closing: set[asyncio.Task[None]] = set()
        if token:
            own = socket.gethostname().lower()
            self._names |= {own, *(own.partition(".")[0] + domain for domain in _LOCAL_DOMAINS)}

    def check_site(self, request: web.Request) -> None:
        """Refuse what another site's page asks for, whether under its own name (DNS rebinding) or under ours."""
        host = request.headers.get("Host", "").lower()
        match = _HOST.fullmatch(host)
        if not match or not self._answers_to(match[1] or match[2]):
            raise web.HTTPForbidden(text="this service does not answer to that host name; see --allow-host")
        origin = request.headers.get("Origin", f"http://{host}").lower()
        is_link = request.method == "GET" and request.path == "/"
        elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not is_link
        if elsewhere or origin not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="pages of other sites may not use this service")

    def challenge(self, request: web.Request) -> web.Response | None:
        """None if the request may go on. `/?token=...` signs a browser in, and takes the token out of its address."""
        if self.token is None or (request.method == "GET" and request.path in _SIGN_IN_NEEDS):
            return None
        if request.path == "/" and self._is_token(request.query.get("token")):
            response = web.Response(status=303, headers={"Location": "/"})
            browser_id = _browser_id(request) or secrets.token_hex(8)
            for name, value in (_cookie_name(request), self.token), (_id_cookie_name(request), browser_id):
                response.set_cookie(name, value, max_age=_YEAR_S, httponly=True, samesite="Lax")
            return response
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        if (scheme.lower() == "bearer" and self._is_token(bearer)) or self._has_cookie(request):
            return None
        headers = {"WWW-Authenticate": "Bearer"}
        if request.path == "/" and "token" in request.query:
            return web.Response(status=303, headers={"Location": "/#wrong-token"})
        if request.path == "/":
            return web.Response(status=401, body=_SIGN_IN.read_bytes(), content_type="text/html", headers=headers)
        message = "this needs the token, which is in the file `token` in the service's folder"
        response = reply(failure_of(Error(message, code="unauthorized")), 401)
        response.headers.update(headers)
        return response

    async def note_websocket(self, request: web.Request, response: web.StreamResponse) -> None:
        """For `on_response_prepare`: remember which browser opened a WebSocket, so that signing out can close it."""
        if (
            isinstance(response, web.WebSocketResponse)
            and request.path.startswith("/api/")
            and self._has_cookie(request)
        ):
            self._websockets[response] = _browser_id(request)

    @route("GET", "/api/session")
    async def session(self, request: web.Request) -> Session:
        """Whether this browser is signed in."""
        return Session(self._has_cookie(request))

    @route("DELETE", "/api/session", answer=Session)
    async def sign_out(self, request: web.Request) -> web.Response:
        """Sign this browser out, and close the WebSockets of all its tabs."""
        response = reply(Session(signed_in=False))
        response.del_cookie(_cookie_name(request))
        response.del_cookie(_id_cookie_name(request))
        if self._has_cookie(request):
            own = [one for one, browser in self._websockets.items() if browser == _browser_id(request)]
            self._closing.add(task := asyncio.create_task(_close_after_sign_out(own)))
            task.add_done_callback(self._closing.discard)
        return response

    def _has_cookie(self, request: web.Request) -> bool:
        return self._is_token(request.cookies.get(_cookie_name(request)))

    def _is_token(self, given: str | None) -> bool:
        return bool(given and self.token and given.isascii() and hmac.compare_digest(given.strip(), self.token))

    def _answers_to(self, name: str) -> bool:
        return is_address(name) or name in self._names  # DNS rebinding needs a name


async def _close_after_sign_out(websockets: list[web.WebSocketResponse]) -> None:
    """The browser has to drop its cookie first, or its tabs would connect again with it."""
    await asyncio.sleep(_SIGN_OUT_DELAY_S)
    await asyncio.gather(*(one.close(code=WSCloseCode.POLICY_VIOLATION, message=b"signed out") for one in websockets))


def _cookie_name(request: web.Request) -> str:
    port = request.headers["Host"].rpartition("]")[2].partition(":")[2]
    return f"ledfx-{port or 80}"  # browsers share cookies between the ports of a host


def _id_cookie_name(request: web.Request) -> str:
    return f"{_cookie_name(request)}-browser"


def _browser_id(request: web.Request) -> str | None:
    """Tells browsers apart, as they all have the same token. It grants nothing."""
    return request.cookies.get(_id_cookie_name(request))
