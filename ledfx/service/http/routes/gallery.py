"""The routes by which a client shows what there is to play: thumbnails, their order, and colours as they look."""

import asyncio

from aiohttp import web

from ledfx.errors import NotFound, unknown
from ledfx.model.color.palette import Palette, stops_of
from ledfx.service.http import requests
from ledfx.service.http.requests import read
from ledfx.service.http.responses import reply
from ledfx.service.revisions import revision_of
from ledfx.service.service import Service
from ledfx.service.thumbnails.cache import Thumbnails
from ledfx.sources.effect.effect import Effect


class GalleryApi:
    def __init__(self, service: Service, thumbnails: Thumbnails) -> None:
        self._service, self._thumbnails = service, thumbnails
        self._effects: dict[str, Effect] = {}

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/thumbnails/{name:[^/]+}", self.thumbnail),
            web.get("/api/suitability", self.suitability),
            web.get("/api/favorites", self.favorites),
            web.put("/api/favorites/{name:[^/]+}", self.favor),
            web.delete("/api/favorites/{name:[^/]+}", self.favor),
            web.post("/api/colors", self.colors),
        ]

    async def close(self, app: web.Application) -> None:
        await self._thumbnails.close()

    async def thumbnail(self, request: web.Request) -> web.Response:
        name, layout = request.match_info["name"], self._service.runtime.layout
        if "." in name:
            path = await asyncio.to_thread(self._service.library.existing, name)
            picture = await self._thumbnails.of_file(path, layout)
        else:
            picture = await self._thumbnails.of_effect(await self._effect(name), layout)
        tag = f'"{revision_of(picture)}"'
        if request.headers.get("If-None-Match") == tag:
            return web.Response(status=304, headers={"ETag": tag})
        return web.Response(body=picture, content_type="image/webp", headers={"ETag": tag})

    async def _effect(self, name: str) -> Effect:
        if name not in self._effects:  # only then, as a user's effect may be slow to import
            self._effects = await asyncio.to_thread(self._service.effects)
        if name not in self._effects:
            raise NotFound(unknown("effect", name, self._effects).reason)
        return self._effects[name]

    async def suitability(self, request: web.Request) -> web.Response:
        effects = await asyncio.to_thread(self._service.effects)
        return reply({"effects": await self._thumbnails.suitability(effects, self._service.runtime.layout)})

    async def favorites(self, request: web.Request) -> web.Response:
        return reply({"favorites": self._service.favorites})

    async def favor(self, request: web.Request) -> web.Response:
        name, wanted = request.match_info["name"], request.method == "PUT"
        if wanted and "." in name:
            name = (await asyncio.to_thread(self._service.library.existing, name)).name
        elif wanted:
            await self._effect(name)
        await asyncio.to_thread(self._service.favor, name, wanted)
        return await self.favorites(request)

    async def colors(self, request: web.Request) -> web.Response:
        """A single colour is a palette of one stop."""
        stops = stops_of(Palette((await read(request, requests.Colors)).value))
        return reply({"stops": [{"color": str(color), "place": round(place, 4)} for place, color in stops]})
