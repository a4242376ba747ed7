"""The routes that read and change what plays."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from aiohttp import web

from ledfx.errors import InputError
from ledfx.parsing.durations import seconds
from ledfx.service.http import requests
from ledfx.service.http.requests import read
from ledfx.service.http.responses import reply
from ledfx.service.http.websocket import Viewers
from ledfx.service.previews import Previews
from ledfx.service.runner import Runner
from ledfx.service.schedules import revision_of_rules

T = TypeVar("T")


class PlayingApi:
    def __init__(self, runner: Runner) -> None:
        self._runner, self._service = runner, runner.service
        self._previews = Previews(lambda viewer: self._opening.submit(self._service.end_preview, viewer))
        self.viewers = Viewers(runner)
        self._opening = ThreadPoolExecutor(1, "ledfx-opening")
        self._switching = ThreadPoolExecutor(1, "ledfx-switching")
        self._notifying = ThreadPoolExecutor(1, "ledfx-notifying")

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
            web.get("/api/schedules", self.schedules),
            web.put("/api/schedules", self.set_schedules),
        ]

    async def close(self, app: web.Application) -> None:
        self._previews.close()
        await self.viewers.close()
        for executor in (self._opening, self._switching, self._notifying):
            executor.shutdown(wait=False, cancel_futures=True)

    async def in_turn(self, work: Callable[..., T], *args: Any) -> T:
        """Slow work, in the order in which it was asked for."""
        return await asyncio.wrap_future(self._opening.submit(work, *args))

    async def _switch(self, power: bool | None, brightness: float | None = None) -> None:
        await asyncio.wrap_future(self._switching.submit(self._service.switch, power=power, brightness=brightness))

    def _changed(self) -> web.Response:
        self.viewers.status_changed()
        return reply(self._runner.status())

    async def status(self, request: web.Request) -> web.Response:
        return reply(self._runner.status())

    async def change(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Change)
        if body.params is not None:
            await self.in_turn(self._service.retune, body.params)
        if body.position_s is not None:
            await self.in_turn(self._service.seek, body.position_s, body.paused)
        elif body.paused is not None:
            await self.in_turn(self._service.pause, body.paused)
        await self._switch(body.power, body.brightness)
        return self._changed()

    async def play(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Play)
        if body.source is not None and body.show is not None:
            raise InputError("source and show exclude each other; keep one")
        if body.source is not None:
            await self.in_turn(self._service.play, body.source, body.params, body.position_s, body.paused, body.picture)
        elif body.params:
            raise InputError("params need a source; to change what plays, PATCH /api/status")
        elif body.show is not None:
            await self.in_turn(
                self._service.preview, body.show, body.position_s, body.paused, body.viewer, body.picture
            )
            self._previews.expect(body.viewer or "")
        elif body.picture:
            raise InputError(f"{min(body.picture)} needs a source or a show; name one")
        else:
            await self.in_turn(self._service.resume, body.position_s, body.paused)
        await self._switch(True)
        return self._changed()

    async def step(self, request: web.Request) -> web.Response:
        body, by = await read(request, requests.SourceList), 1 if request.match_info["step"] == "next" else -1
        if body.sources is None:
            await self.in_turn(self._service.step, by)
        else:
            await self.in_turn(self._service.step_through, body.sources, by)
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
            return await self.viewers.serve(request)

    async def schedules(self, request: web.Request) -> web.Response:
        rules = self._service.schedules
        return reply({"schedules": rules, "revision": revision_of_rules(rules)})

    async def set_schedules(self, request: web.Request) -> web.Response:
        body = await read(request, requests.Schedules)
        await self.in_turn(self._service.set_schedules, body.schedules, body.revision)
        return await self.schedules(request)
