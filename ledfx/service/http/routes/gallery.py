"""The routes behind the gallery: thumbnails, how well each effect suits the board, and favourites."""

import asyncio
from typing import Annotated

from aiohttp import web
from msgspec import Struct

from ledfx.errors import NotFound, unknown
from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.http.requests import parse
from ledfx.service.http.routing import route
from ledfx.service.revisions import revision_of
from ledfx.service.thumbnails.cache import Thumbnails
from ledfx.sources.effect.effect import Effect


class Suitability(Struct):
    effects: Annotated[dict[str, float], doc("from 0 for a bundled effect that is dark or flat on this board, to 1")]


class Favorites(Struct):
    favorites: Annotated[list[str], doc("the names of effects and files")]


class _EffectParams(Struct):
    params: dict[str, object]


class ThumbnailOptions(Struct):
    params: Annotated[str, doc("an effect's settings, as JSON")] = "{}"


class GalleryApi:
    def __init__(self, controller: Controller, thumbnails: Thumbnails) -> None:
        self._controller, self._thumbnails = controller, thumbnails
        self._effects: dict[str, Effect] = {}

    async def close(self, app: web.Application) -> None:
        await self._thumbnails.close()

    @route("GET", "/api/thumbnails/{name}", answer="image/webp")
    async def thumbnail(self, request: web.Request, name: str, query: ThumbnailOptions) -> web.Response:
        """A [thumbnail](#files) of an effect or a file."""
        layout = self._controller.runtime.layout
        if "." in name:
            path = await asyncio.to_thread(self._controller.library.existing, name)
            picture = await self._thumbnails.of_file(path, layout)
        else:
            params = parse(f'{{"params": {query.params}}}', _EffectParams).params
            root = self._controller.library.root
            picture = await self._thumbnails.of_effect(await self._effect(name), layout, params, root)
        tag = f'"{revision_of(picture)}"'
        if request.headers.get("If-None-Match") == tag:
            return web.Response(status=304, headers={"ETag": tag})
        return web.Response(body=picture, content_type="image/webp", headers={"ETag": tag})

    @route("GET", "/api/suitability")
    async def suitability(self) -> Suitability:
        """How well each effect suits the board. The first answer for a board takes a while."""
        effects = await asyncio.to_thread(self._controller.opener.effects)
        return Suitability(await self._thumbnails.suitability(effects, self._controller.runtime.layout))

    @route("GET", "/api/favorites")
    async def favorites(self) -> Favorites:
        """List the favourites."""
        return Favorites(self._controller.store.favorites)

    @route("PUT", "/api/favorites/{name}")
    async def add_favorite(self, name: str) -> Favorites:
        """Make an effect or a file a favourite."""
        if "." in name:
            name = (await asyncio.to_thread(self._controller.library.existing, name)).name
        else:
            await self._effect(name)
        await self._controller.store.favor(name, True)
        return await self.favorites()

    @route("DELETE", "/api/favorites/{name}")
    async def remove_favorite(self, name: str) -> Favorites:
        """Remove a favourite."""
        await self._controller.store.favor(name, False)
        return await self.favorites()

    async def _effect(self, name: str) -> Effect:
        if name not in self._effects:  # only then, as a user's effect may be slow to import
            self._effects = await asyncio.to_thread(self._controller.opener.effects)
        if name not in self._effects:
            raise NotFound(unknown("effect", name, self._effects).reason)
        return self._effects[name]
