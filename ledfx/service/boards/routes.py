"""The routes under /api/board."""

import asyncio
from typing import Annotated

import msgspec
from aiohttp import web

from ledfx.layout.importers.formats import MAX_BOARD_BYTES
from ledfx.layout.turning import QuarterTurn
from ledfx.parsing.files import MAX_TEXT_BYTES
from ledfx.parsing.tables import doc
from ledfx.service.boards.boards import Aim, Boards, BoardStatus, WiringStep
from ledfx.service.boards.offers import BoardChoices
from ledfx.service.control.commands import ViewerName
from ledfx.service.http.requests import READ_TIMEOUT_S
from ledfx.service.http.routing import route


class ChooseBoard(Aim, kw_only=True):
    """A board, and where it is to play."""

    layout: Annotated[
        str,
        msgspec.Meta(max_length=200),
        doc("a bundled name, a chip's type, one of a listed device's `layouts`, `default` or `uploaded`. Never a path"),
    ]


class UploadBoard(Aim, kw_only=True, forbid_unknown_fields=True):
    """Where an uploaded layout is to play, and for a map its chips. An `address` is in decimal."""

    chip: str | None = None
    order: str | None = None


class TurnBoard(msgspec.Struct):
    """How the board is mounted. It is mirrored first."""

    rotate: Annotated[QuarterTurn | None, doc("degrees clockwise")] = None
    mirror: bool | None = None


class ShowWiring(msgspec.Struct):
    """A step of the wiring test."""

    step: int
    viewer: Annotated[ViewerName | None, doc("the test ends when this viewer has left, as a preview does")] = None


class WiringSteps(msgspec.Struct):
    """The whole wiring test."""

    steps: list[WiringStep]


class BoardApi:
    def __init__(self, boards: Boards) -> None:
        self._boards = boards
        self._upload_slot = asyncio.Semaphore(1)  # as each is held in memory

    @route("GET", "/api/board")
    async def board(self) -> BoardStatus:
        """Say which board the service has."""
        return self._boards.status()

    @route("GET", "/api/board/choices")
    async def choices(self) -> BoardChoices:
        """Look for devices, and list what can be chosen."""
        return await self._boards.offers()

    @route("PUT", "/api/board")
    async def choose(self, body: ChooseBoard) -> BoardStatus:
        """[Change the board](choosing.md)."""
        await self._boards.choose(body.layout, body)
        return self._boards.status()

    @route("PUT", "/api/board/upload/{name}", upload=True)
    async def upload(self, request: web.Request, name: str, query: UploadBoard) -> BoardStatus:
        """Change to a layout file, a map or a circuit board's file."""
        most_bytes = MAX_BOARD_BYTES if name.lower().endswith((".kicad_pcb", ".brd")) else MAX_TEXT_BYTES
        async with self._upload_slot:
            async with asyncio.timeout(READ_TIMEOUT_S):
                data = await request.clone(client_max_size=most_bytes).read()
            await self._boards.upload(name, data, query.chip, query.order, query)
        return self._boards.status()

    @route("PATCH", "/api/board")
    async def turn(self, body: TurnBoard) -> BoardStatus:
        """Turn or mirror the board."""
        await self._boards.turn(body.rotate, body.mirror)
        return self._boards.status()

    @route("GET", "/api/board/wiring")
    async def wiring_steps(self) -> WiringSteps:
        """List the steps of the wiring test."""
        return WiringSteps(await self._boards.wiring_steps())

    @route("PUT", "/api/board/wiring")
    async def show_wiring(self, body: ShowWiring) -> BoardStatus:
        """Show a step, as a notification named `wiring test`."""
        await self._boards.show_wiring(body.step, body.viewer)
        return self._boards.status()

    @route("DELETE", "/api/board/wiring")
    async def end_wiring(self) -> BoardStatus:
        """End the wiring test."""
        await self._boards.end_wiring()
        return self._boards.status()

    @route("POST", "/api/board/doctor")
    async def examine(self) -> BoardStatus:
        """Run the [doctor](doctor.md)."""
        await self._boards.examine()
        return self._boards.status()

    @route("DELETE", "/api/board/doctor")
    async def forget_findings(self) -> BoardStatus:
        """Forget the doctor's report."""
        await self._boards.forget_findings()
        return self._boards.status()
