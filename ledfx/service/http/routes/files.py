"""The routes that list, upload, edit and delete the files of the library."""

import asyncio
import mimetypes
from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web

from ledfx.service.http import requests
from ledfx.service.http.requests import READ_TIMEOUT_S, read
from ledfx.service.http.responses import reply
from ledfx.service.library.contents import describe_files
from ledfx.service.library.files import kind_of
from ledfx.service.service import Service
from ledfx.service.thumbnails.cache import Thumbnails

MAX_UPLOADS = 4


class FilesApi:
    def __init__(
        self,
        service: Service,
        thumbnails: Thumbnails,
        in_turn: Callable[..., Awaitable[Any]],
        status_changed: Callable[[], None],
    ) -> None:
        self._service, self._library, self._thumbnails = service, service.library, thumbnails
        self._in_turn, self._status_changed = in_turn, status_changed
        self._uploads = asyncio.Semaphore(MAX_UPLOADS)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/files", self.files),
            web.get("/api/files/{name:[^/]+}", self.download),
            web.put("/api/files/{name:[^/]+}", self.upload),
            web.delete("/api/files/{name:[^/]+}", self.delete),
            web.get("/api/files/{name:[^/]+}/users", self.users),
            web.get("/api/shows/{name:[^/]+}", self.show),
            web.put("/api/shows/{name:[^/]+}", self.save_show),
        ]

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
                while chunk := await asyncio.wait_for(request.content.readany(), READ_TIMEOUT_S):
                    await asyncio.to_thread(draft.write, chunk)
                await self._in_turn(self._library.accept, draft, name, replace)
        return await self.files(request)

    async def delete(self, request: web.Request) -> web.Response:
        await self._in_turn(self._service.delete, request.match_info["name"])
        await asyncio.to_thread(self._thumbnails.forget, request.match_info["name"])
        self._status_changed()
        return await self.files(request)

    async def users(self, request: web.Request) -> web.Response:
        return reply(await asyncio.to_thread(self._service.users_of, request.match_info["name"]))

    async def show(self, request: web.Request) -> web.Response:
        return reply(await self._in_turn(self._service.read_show, request.match_info["name"]))

    async def save_show(self, request: web.Request) -> web.Response:
        body = await read(request, requests.SaveShow)
        save, name = self._service.save_show, request.match_info["name"]
        return reply(await self._in_turn(save, name, body.show, body.revision, body.text, body.overwrite))
