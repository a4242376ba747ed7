"""The routes that list, upload, edit, rename and delete the files of the library."""

import asyncio
import mimetypes
from typing import Annotated, Any

from aiohttp import web
from msgspec import Struct

from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.control.tracks import Choice
from ledfx.service.http.requests import READ_TIMEOUT_S
from ledfx.service.http.routing import route
from ledfx.service.library.contents import FileInfo, describe_files
from ledfx.service.library.files import kind_of
from ledfx.service.library.references import References, users_of
from ledfx.service.library.shows import ShowFile, check_not_inside_itself, read_show, save_show
from ledfx.service.library.toml_edit import without_ids
from ledfx.service.thumbnails.cache import Thumbnails

MAX_UPLOADS = 4


class Files(Struct):
    files: Annotated[list[FileInfo], doc("sorted by name")]


class UploadOptions(Struct):
    replace: Annotated[str, doc("`true` replaces a file of that name")] = "false"


class ReplaceFile(Struct):
    by: Annotated[str, doc("the file that takes its place")]


class RenameFile(Struct):
    to: Annotated[str, doc("the new name, with an extension of the same kind")]


class SaveShow(Struct):
    show: Annotated[dict[str, Any], doc("as it was read, with your changes. Null leaves a key out")]
    revision: Annotated[str | None, doc("the one that was read. Leave it out to make a new file")] = None
    text: Annotated[str | None, doc("the file that was read, so that a copy under another name keeps its comments")] = (
        None
    )
    overwrite: Annotated[bool, doc("replace whatever has the name, even a file that cannot be read")] = False
    name: Annotated[str | None, doc("ignored, so that what was read can be sent back as it is")] = None


class FilesApi:
    def __init__(self, controller: Controller, thumbnails: Thumbnails) -> None:
        self._controller, self._library, self._thumbnails = controller, controller.library, thumbnails
        self._uploads = asyncio.Semaphore(MAX_UPLOADS)

    @route("GET", "/api/files")
    async def files(self) -> Files:
        """List the files."""
        return Files(await asyncio.to_thread(describe_files, self._library))

    @route("GET", "/api/files/{name}", answer="*/*")
    async def download(self, name: str) -> web.StreamResponse:
        """Download a file."""
        path = await asyncio.to_thread(self._library.existing, name)
        kind = mimetypes.guess_type(f"file{path.suffix}")[0] if kind_of(path.name) == "media" else None
        headers = {"Content-Type": kind or "application/octet-stream", "Content-Security-Policy": "sandbox"}
        return web.FileResponse(path, headers=headers)

    @route("PUT", "/api/files/{name}", upload=True)
    async def upload(self, request: web.Request, name: str, query: UploadOptions) -> Files:
        """Upload a file. It is kept only if it opens as the kind that its extension says."""
        replace = query.replace == "true"
        if request.content_length is None or "Content-Encoding" in request.headers:
            raise web.HTTPLengthRequired(text="an upload needs a Content-Length, and no Content-Encoding")
        await asyncio.to_thread(self._library.path if replace else self._library.check_free, name)
        async with self._uploads:
            await asyncio.to_thread(self._library.check_room, name, request.content_length)
            with self._library.draft() as draft:
                while chunk := await asyncio.wait_for(request.content.readany(), READ_TIMEOUT_S):
                    await asyncio.to_thread(draft.write, chunk)
                await self._controller.in_turn(self._library.accept, draft, name, replace)
        return await self.files()

    @route("DELETE", "/api/files/{name}")
    async def delete(self, name: str) -> Files:
        """Delete a file. What plays goes on [without it](service.md#missing-files)."""
        await self._controller.delete(name)
        await asyncio.to_thread(self._thumbnails.forget, name)
        return await self.files()

    @route("GET", "/api/files/{name}/users")
    async def references(self, name: str) -> References:
        """Find what uses a file."""
        controller = self._controller
        rules, playing = controller.store.state.schedules, controller.state.track.choice
        return await asyncio.to_thread(users_of, controller.opener, name, rules, playing)

    @route("POST", "/api/files/{name}/replace")
    async def replace(self, name: str, body: ReplaceFile) -> Files:
        """Make all that uses a picture or a show use another, and delete it."""
        await self._controller.replace_file(name, body.by)
        await asyncio.to_thread(self._thumbnails.forget, name)
        return await self.files()

    @route("POST", "/api/files/{name}/rename")
    async def rename(self, name: str, body: RenameFile) -> Files:
        """Rename a file. Shows, schedules, favourites and what plays follow."""
        await self._controller.rename_file(name, body.to)
        await asyncio.to_thread(self._thumbnails.forget, name)
        return await self.files()

    @route("GET", "/api/shows/{name}")
    async def show(self, name: str) -> ShowFile:
        """Read a show to [edit](#editing-shows)."""
        return await asyncio.to_thread(read_show, self._library, name)

    @route("PUT", "/api/shows/{name}")
    async def save_show(self, name: str, body: SaveShow) -> ShowFile:
        """Save a show."""
        return await self._controller.in_turn(self._save_show, name, body)

    def _save_show(self, name: str, body: SaveShow) -> ShowFile:
        """Only a show that plays is saved."""
        opener = self._controller.opener
        check_not_inside_itself(self._library, opener.catalog, name, body.show)
        opener.check(Choice(without_ids(body.show)))
        save_show(self._library, name, body.show, body.revision, body.text, body.overwrite)
        return read_show(self._library, name)
