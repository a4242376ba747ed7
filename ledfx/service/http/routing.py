"""Declare a route by the types of its handler. The same types describe it in `openapi.json`.

    @route("PUT", "/api/shows/{name}")
    async def save_show(self, name: str, body: SaveShow) -> ShowFile:
        'Save a show.'

A handler names the arguments that it wants: the parts of its path, `body` and `query` as structs, and `request`.
It returns a struct, which is sent as JSON, or a response of its own.
"""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_type_hints

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from ledfx.service.http.requests import read, read_query
from ledfx.service.http.responses import reply

F = TypeVar("F", bound=Callable[..., Awaitable[object]])


class Empty(msgspec.Struct):
    """An answer that has nothing to say."""


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    function: Callable[..., Awaitable[object]]
    arguments: dict[str, Any]
    """The type of each, by its name."""
    upload: bool
    """Whether the body is a file, which the handler reads itself."""
    answer: type[msgspec.Struct] | str
    """A struct, a media type, or `websocket`."""

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())


ROUTES: list[Route] = []
"""Every route that has been declared."""


def route(
    method: str, path: str, *, upload: bool = False, answer: type[msgspec.Struct] | str | None = None
) -> Callable[[F], F]:
    """Give `answer` if the handler makes its own response."""

    def declare(function: F) -> F:
        types = get_type_hints(function)
        returned = types.pop("return")
        ROUTES.append(Route(method, path, function, types, upload, answer or returned))
        return function

    return declare


def routes_of(api: object) -> list[web.RouteDef]:
    """The routes that are declared on this object's methods."""
    methods = vars(type(api)).values()
    return [
        web.route(one.method, one.path.replace("}", ":[^/]+}"), _handler(one, api))  # a name may hold braces
        for one in ROUTES
        if one.function in methods
    ]


def _handler(route: Route, api: object) -> Handler:
    async def handle(request: web.Request) -> web.StreamResponse:
        arguments: dict[str, object] = dict(request.match_info)
        if "request" in route.arguments:
            arguments["request"] = request
        if "query" in route.arguments:
            arguments["query"] = read_query(request, route.arguments["query"])
        if "body" in route.arguments:
            arguments["body"] = await read(request, route.arguments["body"])
        answer = await route.function(api, **arguments)
        return answer if isinstance(answer, web.StreamResponse) else reply(answer)

    return handle
