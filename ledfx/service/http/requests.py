"""What clients send."""

import asyncio
from typing import TypeVar

import msgspec
from aiohttp import web

from ledfx.errors import InputError
from ledfx.parsing.tables import convert

READ_TIMEOUT_S = 30

S = TypeVar("S", bound=msgspec.Struct)


def parse(data: bytes | str, kind: type[S]) -> S:
    try:
        return convert(msgspec.json.decode(data or b"{}"), kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}", code="invalid_json") from None


async def read(request: web.Request, kind: type[S]) -> S:
    async with asyncio.timeout(READ_TIMEOUT_S):
        return parse(await request.read(), kind)


def read_query(request: web.Request, kind: type[S]) -> S:
    try:
        return msgspec.convert(dict(request.query), kind, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"the query is wrong: {error}") from None
