"""JSON responses."""

import msgspec
from aiohttp import web


def reply(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")
