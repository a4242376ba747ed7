"""The JSON API, as docs/reference/api.md gives it."""

import asyncio
import mimetypes
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import msgspec
from aiohttp import web

from ledfx.errors import InputError
from ledfx.parsing.durations import seconds
from ledfx.service import requests
from ledfx.service.contents import describe_files
from ledfx.service.library import kind_of
from ledfx.service.previews import Previews
from ledfx.service.responses import describe_catalog, describe_layout
from ledfx.service.runner import Runner
from ledfx.service.schedules import revision_of_rules
from ledfx.service.thumbnails import Thumbnails
from ledfx.service.viewers import Viewers

MAX_UPLOADS = 4
PATIENCE_S = 30

T = TypeVar("T")


def reply(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


async def read(request: web.Request, kind: type[requests.S]) -> requests.S:
    async with asyncio.timeout(PATIENCE_S):
        return requests.parse(await request.read(), kind)


class Api:
    def __init__(self, runner: Runner, thumbnails: Thumbnails) -> None:
        self._runner, self._service, self._library = runner, runner.service, runner.service.library
        self._previews = Previews(lambda viewer: self._opening.submit(self._service.end_preview, viewer))
        self._thumbnails, self._viewers = thumbnails, Viewers(runner)
        self._opening = ThreadPoolExecutor(1, "ledfx-opening")
        self._switching = ThreadPoolExecutor(1, "ledfx-switching")
        self._notifying = ThreadPoolExecutor(1, "ledfx-notifying")
        self._uploads = asyncio.Semaphore(MAX_UPLOADS)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/status", self.status),
            web.patch("/api/status", self.change),
            web.post("/api/play", self.play),
            web.post("/api/{step:next|previous}", self.step),
            web.post("/api/toggle", self.toggle),
            web.post("/api/{way:brighter|dimmer}", self.brighten),
            web.post("/api/indicate", self.indicate),
            web.post("/api/notify", self.notify),
            web.post("/api/press", self.press),
            web.post("/api/feed", self.feed),
            web.get("/api/live", self.live),
            web.get("/api/layout", self.layout),
            web.get("/api/catalog", self.catalog),
            web.get("/api/fonts", self.fonts),
            web.get("/api/files", self.files),
            web.get("/api/files/{name:[^/]+}", self.download),
            web.put("/api/files/{name:[^/]+}", self.upload),
            web.delete("/api/files/{name:[^/]+}", self.delete),
            web.get("/api/files/{name:[^/]+}/users", self.users),
            web.get("/api/shows/{name:[^/]+}", self.show),
            web.put("/api/shows/{name:[^/]+}", self.save_show),
            web.get("/api/schedules", self.schedules),
            web.put("/api/schedules", self.set_schedules),
        ]

    async def close(self, app: web.Application) -> None:
        self._previews.close()
        await self._viewers.close()
        await self._thumbnails.close()
        for executor in (self._opening, self._switching, self._notifying):
            executor.shutdown(wait=False, cancel_futures=True)

    async def _in_turn(self, work: Callable[..., T], *args: Any) -> T:
        """Slow work, in the order in which it was asked for."""
        return await asyncio.wrap_future(self._opening.submit(work, *args))

    async def _switch(self, power: bool | None, brightness: float | None = None) -> None:
        await asyncio.wrap_future(self._switching.submit(self._service.switch, power=power, brightness=brightness))

    def _changed(self) -> web.Response:
        self._viewers.status_changed()
        return reply(self._runner.status())

    async def status(self, request: web.Request) -> web.Response:
        return reply(self._runner.status())

    async def change(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Change)
        if body.params is not None:
            await self._in_turn(self._service.retune, body.params)
        if body.position_s is not None:
            await self._in_turn(self._service.seek, body.position_s, body.paused)
        elif body.paused is not None:
            await self._in_turn(self._service.pause, body.paused)
        await self._switch(body.power, body.brightness)
        return self._changed()

    async def play(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Play)
        if body.source is not None and body.show is not None:
            raise InputError("source and show exclude each other; keep one")
        if body.source is not None:
            await self._in_turn(
                self._service.play, body.source, body.params, body.position_s, body.paused, body.picture
            )
        elif body.params:
            raise InputError("params need a source; to change what plays, PATCH /api/status")
        elif body.show is not None:
            await self._in_turn(
                self._service.preview, body.show, body.position_s, body.paused, body.viewer, body.picture
            )
            self._previews.expect(body.viewer or "")
        elif body.picture:
            raise InputError(f"{min(body.picture)} needs a source or a show; name one")
        else:
            await self._in_turn(self._service.resume, body.position_s, body.paused)
        await self._switch(True)
        return self._changed()

    async def step(self, request: web.Request) -> web.Response:
        body, by = await read(request, requests.SourceList), 1 if request.match_info["step"] == "next" else -1
        if body.sources is None:
            await self._in_turn(self._service.step, by)
        else:
            await self._in_turn(self._service.step_through, body.sources, by)
        return self._changed()

    async def toggle(self, request: web.Request) -> web.Response:
        await asyncio.wrap_future(self._switching.submit(self._service.toggle))
        return self._changed()

    async def brighten(self, request: web.Request) -> web.Response:
        step = (await read(request, requests.BrightnessStep)).step
        by = step if request.match_info["way"] == "brighter" else -step
        await asyncio.wrap_future(self._switching.submit(self._service.brighten, by))
        return self._changed()

    async def indicate(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Indicate)
        self._service.indicate(body.target(), body.color)
        return reply({})

    async def notify(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Notify)
        duration_s = seconds(body.duration)
        notice = body.source, body.params, body.text, body.color, duration_s, body.picture
        await asyncio.wrap_future(self._notifying.submit(self._service.notify, *notice))
        return self._changed()

    async def press(self, request: web.Request) -> web.Response:
        body = await read(request, requests.PressKey)
        self._service.press(body.target(), body.down)
        return reply({})

    async def feed(self, request: web.Request) -> web.Response:
        body = await read(request, requests.FeedValue)
        self._service.feed(body.value, body.name)
        return reply({})

    async def live(self, request: web.Request) -> web.WebSocketResponse:
        with self._previews.attended_by(request.query.get("viewer", "")):
            return await self._viewers.serve(request)

    async def layout(self, request: web.Request) -> web.Response:
        return reply(await asyncio.to_thread(describe_layout, self._service.runtime.layout))

    async def catalog(self, request: web.Request) -> web.Response:
        effects = await asyncio.to_thread(self._service.effects)
        return reply(await asyncio.to_thread(describe_catalog, effects))

    async def fonts(self, request: web.Request) -> web.Response:
        from ledfx.sources.text.installed import font_names

        return reply({"fonts": await asyncio.to_thread(font_names)})

    async def files(self, request: web.Request) -> web.Response:
        return reply({"files": await asyncio.to_thread(describe_files, self._library)})

    async def download(self, request: web.Request) -> web.StreamResponse:
        path = await asyncio.to_thread(self._library.existing, request.match_info["name"])
        kind = mimetypes.guess_type(f"file{path.suffix}")[0] if kind_of(path.name) == "media" else None
        headers = {"Content-Type": kind or "application/octet-stream", "Content-Security-Policy": "sandbox"}
        return web.FileResponse(path, headers=headers)

    async def upload(self, request: web.Request) -> web.Response:
        name, replace = request.match_info["name"], request.query.get("replace") == "true"
        if request.content_length is None or "Content-Encoding" in request.headers:
            raise web.HTTPLengthRequired(text="an upload needs a Content-Length, and no Content-Encoding")
        await asyncio.to_thread(self._library.path if replace else self._library.check_free, name)
        async with self._uploads:
            await asyncio.to_thread(self._library.check_room, name, request.content_length)
            with self._library.draft() as draft:
                while chunk := await asyncio.wait_for(request.content.readany(), PATIENCE_S):
                    await asyncio.to_thread(draft.write, chunk)
                await self._in_turn(self._library.accept, draft, name, replace)
        return await self.files(request)

    async def delete(self, request: web.Request) -> web.Response:
        await self._in_turn(self._service.delete, request.match_info["name"])
        await asyncio.to_thread(self._thumbnails.forget, request.match_info["name"])
        self._viewers.status_changed()
        return await self.files(request)

    async def users(self, request: web.Request) -> web.Response:
        return reply(await asyncio.to_thread(self._service.users_of, request.match_info["name"]))

    async def show(self, request: web.Request) -> web.Response:
        return reply(await self._in_turn(self._service.read_show, request.match_info["name"]))

    async def save_show(self, request: web.Request) -> web.Response:
        body = await read(request, requests.SaveShow)
        save, name = self._service.save_show, request.match_info["name"]
        return reply(await self._in_turn(save, name, body.show, body.revision, body.text, body.overwrite))

    async def schedules(self, request: web.Request) -> web.Response:
        rules = self._service.schedules
        return reply({"schedules": rules, "revision": revision_of_rules(rules)})

    async def set_schedules(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Schedules)
        await self._in_turn(self._service.set_schedules, body.schedules, body.revision)
        return await self.schedules(request)
