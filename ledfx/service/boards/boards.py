"""Choosing, turning and checking the board of a running service."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Annotated

import msgspec

from ledfx.errors import Error, HardwareError, InputError, at, log, shorten
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.single_chip import moved
from ledfx.layout.turning import QuarterTurn
from ledfx.model.source import Still
from ledfx.model.worker import DeviceWorker
from ledfx.parsing.tables import doc
from ledfx.player.notifications import Notification
from ledfx.service.boards.choice import BoardChoice
from ledfx.service.boards.offers import BoardChoices, named_layout, uploaded_layout
from ledfx.service.boards.saved import FILE_NAME, SavedBoard
from ledfx.service.control.controller import Controller
from ledfx.tools.doctor.checkup import check_board
from ledfx.tools.doctor.report import Report
from ledfx.tools.mapper.walk import views

DEFAULT, UPLOADED = "default", "uploaded"
WIRING_TEST = "wiring test"
WIRING_STEP_S = 600

_FINISH_S = 5.0


class Aim(msgspec.Struct, kw_only=True):
    """Where a chosen layout is to play."""

    bus: int | None = None
    address: int | None = None
    emulated: bool = False


class BoardStatus(msgspec.Struct, kw_only=True):
    """The board that the service has."""

    name: Annotated[str | None, doc("null while there is no board")]
    description: str | None
    fixed: Annotated[bool, doc("whether the command line named it")]
    emulated: bool
    rotate: QuarterTurn
    mirror: bool
    notes: Annotated[list[str], doc("what was held back")]
    problem: Annotated[str | None, doc("why a stand-in plays")]
    wiring_step: Annotated[int | None, doc("while the wiring test runs")]
    doctor: Annotated[Report | None, doc("the last [report](doctor.md)")]


class WiringStep(msgspec.Struct):
    """One picture of the wiring test."""

    expected: Annotated[str, doc("what should be seen")]
    pixels: list[int]


class Boards:
    """For the event loop. A change that fails raises, and leaves the board as it was."""

    def __init__(self, controller: Controller, choice: BoardChoice) -> None:
        self._controller, self._worker, self.choice = controller, controller.board_worker, choice
        self._report: Report | None = None
        self._wiring_step: int | None = None

    def status(self) -> BoardStatus:
        choice, controller = self.choice, self._controller
        is_testing = any(entry.name == WIRING_TEST for entry in controller.state.notifications.entries)
        return BoardStatus(
            name=choice.layout.name if choice.layout else None,
            description=choice.layout.description if choice.layout else None,
            fixed=choice.flags.fixed,
            emulated=controller.runtime.options.sim,
            rotate=choice.mounting.rotate,
            mirror=choice.mounting.mirror,
            notes=choice.notes,
            problem=choice.problem and controller.for_clients(choice.problem),
            wiring_step=self._wiring_step if is_testing else None,
            doctor=self._report,
        )

    async def offers(self) -> BoardChoices:
        async with self._worker.turn:
            return await self._worker.run(self.choice.offers)

    async def choose(self, name: str, aim: Aim) -> None:
        async with self._changing():
            self.choice.check_free()
            await self._take(await self._worker.run(self._layout_named, name), aim, [])

    def _layout_named(self, name: str) -> Layout:
        choice = self.choice
        if name == DEFAULT and choice.default:
            return choice.default
        if name == UPLOADED and choice.saved.uploaded:
            return build_layout(choice.saved.uploaded)
        return named_layout(name, choice.connected)

    async def upload(self, name: str, data: bytes, chip: str | None, order: str | None, aim: Aim) -> None:
        async with self._changing():
            self.choice.check_free()
            notes: list[str] = []
            await self._take(await self._worker.run(uploaded_layout, name, data, chip, order, notes), aim, notes)
            await self._save(msgspec.structs.replace(self.choice.saved, uploaded=self.choice.saved.layout))

    async def turn(self, rotate: QuarterTurn | None, mirror: bool | None) -> None:
        async with self._changing():
            choice = self.choice
            if choice.layout is None:
                raise InputError("there is no board to turn yet")
            mounting = choice.mounting._replace(
                rotate=choice.mounting.rotate if rotate is None else rotate,
                mirror=choice.mounting.mirror if mirror is None else mirror,
            )
            if mounting != choice.mounting:
                layout = await self._worker.run(choice.mounted, choice.layout, mounting)
                await self._controller.change_board(layout, sim=self._controller.runtime.options.sim, whole=False)
                await self._save(choice.with_mounting(choice.layout.name, mounting))

    async def wiring_steps(self) -> list[WiringStep]:
        pictures = await self._worker.run(views, self._controller.runtime.layout)
        return [WiringStep(view.expected, view.lit.tolist()) for view in pictures]

    async def show_wiring(self, step: int, viewer: str | None) -> None:
        """Show one picture of `ledfx layout test`, as a notification."""
        async with self._changing():
            layout = self._controller.runtime.layout
            pictures = await self._worker.run(views, layout)
            if not 0 <= step < len(pictures):
                raise InputError(f"there is no step {shorten(step)}; they run from 0 to {len(pictures) - 1}")
            picture = Still(pictures[step].frame(len(layout.pixels)))
            self._controller.show_notification(
                Notification(
                    source=picture, label=WIRING_TEST, name=WIRING_TEST, duration_s=WIRING_STEP_S, viewer=viewer
                )
            )
            self._wiring_step = step
            await self._controller.switch(power=True)

    async def end_wiring(self) -> None:
        async with self._changing():
            await self._controller.dismiss(WIRING_TEST)

    async def examine(self) -> None:
        """Run the doctor. The board is dark meanwhile."""
        async with self._changing():
            layout = self._controller.runtime.layout
            if not layout.chips:
                raise InputError("the doctor checks I2C chips, and this board has none")
            sim = self.choice.emulated or self.choice.layout is None  # not the stand-in of a board that fails
            self._report = await self._controller.while_dark(lambda: check_board(layout, sim))

    async def forget_findings(self) -> None:
        async with self._changing():
            self._report = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Take up the real board, where the service has begun on an emulated one."""
        choice, controller = self.choice, self._controller
        waiter = DeviceWorker(
            choice.flags.layout or "the board", connect=self._retry_open, clock=controller.runtime.clock
        )
        if choice.layout is None and choice.flags.fixed:
            waiter.start(HardwareError(choice.problem))
        elif choice.restored and not choice.emulated:
            async with self._changing():
                try:
                    await controller.change_board(controller.runtime.layout, sim=False, whole=False)
                except Error as error:
                    choice.problem = str(error)
                    log.warning("%s; an emulated board stands in for the one that was chosen in the studio", error)
        try:
            yield
        finally:
            waiter.stop(wait=False)

    async def finish_change(self) -> None:
        """As the service stops: wait for a change that is under way, or a board might be left open. No more begin."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._worker.turn.acquire(), _FINISH_S)

    def _retry_open(self) -> None:
        """On the waiter's thread: open the board that the command line names."""
        try:
            self._controller.call(self._join(self.choice.flags.find()))
        except Error as error:
            self._controller.call(self._note_problem(str(error)))
            raise

    async def _join(self, layout: Layout) -> None:
        async with self._changing():
            choice = self.choice
            mounted = await self._worker.run(choice.mounted, layout)
            await self._controller.change_board(mounted, sim=choice.flags.sim, whole=False)
            choice.layout, choice.problem, self._report = layout, None, None

    async def _note_problem(self, problem: str) -> None:
        if problem != self.choice.problem:
            self.choice.problem = problem
            self._controller.note_change("board")

    async def _take(self, layout: Layout, aim: Aim, notes: list[str]) -> None:
        choice = self.choice
        layout, saved = await self._worker.run(self._admit, layout, aim, notes)
        mounted = await self._worker.run(choice.mounted, layout)
        try:
            await self._controller.change_board(mounted, sim=saved.emulated, whole=True)
        except HardwareError as error:
            raise InputError(
                f"{layout.name} cannot be lit, so the board stays as it was: {error}", code=error.code
            ) from None
        choice.layout, choice.emulated, choice.notes, choice.problem = layout, saved.emulated, notes, None
        self._report = None
        await self._save(saved)

    def _admit(self, layout: Layout, aim: Aim, notes: list[str]) -> tuple[Layout, SavedBoard]:
        if aim.bus is not None or aim.address is not None:
            with at(layout.name):
                layout = build_layout(moved(layout, aim.bus, aim.address), layout.folder / "layout")
        return self.choice.admit(layout, aim.emulated, notes)

    @asynccontextmanager
    async def _changing(self) -> AsyncIterator[None]:
        async with self._worker.turn:
            try:
                yield
            finally:
                choice, runtime = self.choice, self._controller.runtime
                if choice.layout and runtime.options.sim and not (choice.emulated or choice.problem):
                    choice.problem = "the board could not be started again"
                self._controller.note_change("board")

    async def _save(self, saved: SavedBoard) -> None:
        self.choice.saved = saved
        await self._controller.store.save_file(FILE_NAME, msgspec.json.encode(saved) + b"\n")
