"""The routes that describe the board, the effects and the fonts."""

import asyncio

from aiohttp import web

from ledfx.service.http.responses import describe_catalog, describe_layout, reply
from ledfx.service.service import Service


class CatalogApi:
    def __init__(self, service: Service) -> None:
        self._service = service

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/api/layout", self.layout),
            web.get("/api/catalog", self.catalog),
            web.get("/api/fonts", self.fonts),
        ]

    async def layout(self, request: web.Request) -> web.Response:
        return reply(await asyncio.to_thread(describe_layout, self._service.runtime.layout))

    async def catalog(self, request: web.Request) -> web.Response:
        effects = await asyncio.to_thread(self._service.effects)
        return reply(await asyncio.to_thread(describe_catalog, effects))

    async def fonts(self, request: web.Request) -> web.Response:
        from ledfx.sources.text.installed import font_names

        return reply({"fonts": await asyncio.to_thread(font_names)})
