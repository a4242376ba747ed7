"""What clients send."""

import asyncio
from typing import Annotated, Any, TypeVar

import msgspec
from aiohttp import web

from ledfx.errors import InputError
from ledfx.parsing.tables import convert
from ledfx.player.timing import MAX_TIME_S
from ledfx.service.picture_keys import PictureKeys
from ledfx.service.schedules import Brightness
from ledfx.service.service import BRIGHTNESS_STEP, DEFAULT_NOTICE_S

READ_TIMEOUT_S = 30

S = TypeVar("S", bound=msgspec.Struct)
Position = Annotated[float, msgspec.Meta(ge=0, le=MAX_TIME_S)]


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


class Play(PictureKeys):
    source: str | None = None
    params: dict[str, Any] = msgspec.field(default_factory=dict)
    show: dict[str, Any] | None = None
    viewer: Annotated[str, msgspec.Meta(max_length=64)] | None = None
    position_s: Position = 0.0
    paused: bool = False


class Change(msgspec.Struct):
    power: bool | None = None
    brightness: Brightness | None = None
    paused: bool | None = None
    position_s: Position | None = None
    params: dict[str, Any] | None = None


class Notify(PictureKeys):
    text: str | None = None
    color: str | None = None
    source: str | None = None
    params: dict[str, Any] = msgspec.field(default_factory=dict)
    duration: float | str = DEFAULT_NOTICE_S


class SourceList(msgspec.Struct):
    sources: Annotated[list[str], msgspec.Meta(min_length=1, max_length=1000)] | None = None


class BrightnessStep(msgspec.Struct):
    step: Annotated[float, msgspec.Meta(gt=0, le=1)] = BRIGHTNESS_STEP


class _KeyOrPixel(msgspec.Struct):
    key: str | None = None
    pixel: int | None = None

    def target(self) -> str | int:
        if self.pixel is not None and self.key is None:
            return self.pixel
        if self.pixel is None and self.key and len(self.key) <= 64:
            return self.key
        raise InputError("expected either a key, of up to 64 characters, or a pixel")


class PressKey(_KeyOrPixel):
    down: bool | None = None


class Indicate(_KeyOrPixel, kw_only=True):
    color: str | None


class FeedValue(msgspec.Struct):
    value: float | str
    name: str = "value"


class Schedules(msgspec.Struct):
    schedules: list[Any]
    revision: str | None = None
