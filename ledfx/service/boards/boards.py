"""What can be done to the board of a running service, free of HTTP."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import msgspec

from ledfx.devices.worker import DeviceWorker
from ledfx.errors import Error, HardwareError, InputError, at, log, shorten
from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.single_chip import moved
from ledfx.layout.turning import QuarterTurn
from ledfx.model.source import Still
from ledfx.service.boards.choice import BoardChoice
from ledfx.service.boards.offers import named_layout, uploaded_layout
from ledfx.service.boards.saved import SavedBoard, save_board
from ledfx.service.runner import Runner
from ledfx.service.tracks import Choice, Track
from ledfx.tools.doctor.checkup import check_board
from ledfx.tools.doctor.report import Report
from ledfx.tools.mapper.walk import views

DEFAULT = "default"
WIRING_TEST = "wiring test"
WIRING_STEP_S = 600


class Aim(msgspec.Struct, kw_only=True):
    """Where a chosen layout is to play."""

    bus: int | None = None
    address: int | None = None
    emulated: bool = False


class Boards:
    """Any thread may call any method. A change that fails raises, and leaves the board as it was."""

    def __init__(self, runner: Runner, choice: BoardChoice) -> None:
        self._runner, self._service, self._choice = runner, runner.service, choice
        self._lock = threading.RLock()
        self._report: Report | None = None
        self._wiring_step: int | None = None

    def describe(self) -> dict[str, Any]:
        choice, runtime = self._choice, self._service.runtime
        return {
            "name": choice.layout and choice.layout.name,
            "description": choice.layout and choice.layout.description,
            "fixed": choice.flags.fixed,
            "emulated": runtime.options.sim,
            "rotate": choice.mounting.rotate,
            "mirror": choice.mounting.mirror,
            "notes": choice.notes,
            "problem": choice.problem and self._runner.for_clients(choice.problem),
            "wiring_step": self._wiring_step,
            "doctor": self._report,
        }

    def offers(self) -> dict[str, Any]:
        with self._lock:
            return self._choice.offers()

    def choose(self, name: str, aim: Aim) -> None:
        with self._lock:
            self._choice.check_free()
            default = self._choice.default if name == DEFAULT else None
            self._take(default or named_layout(name, self._choice.connected), aim, [])

    def upload(self, name: str, data: bytes, chip: str | None, order: str | None, aim: Aim) -> None:
        with self._lock:
            self._choice.check_free()
            notes: list[str] = []
            self._take(uploaded_layout(name, data, chip, order, notes), aim, notes)

    def turn(self, rotate: QuarterTurn | None, mirror: bool | None) -> None:
        with self._lock:
            choice = self._choice
            if choice.layout is None:
                raise InputError("there is no board to turn yet")
            mounting = choice.mounting._replace(
                rotate=choice.mounting.rotate if rotate is None else rotate,
                mirror=choice.mounting.mirror if mirror is None else mirror,
            )
            if mounting != choice.mounting:
                with self._changing():
                    layout = choice.mounted(choice.layout, mounting)
                    self._runner.change_board(layout, sim=self._service.runtime.options.sim, whole=False)
                    self._wiring_step = None
                    self._keep(choice.with_mounting(choice.layout.name, mounting))

    def wiring_steps(self) -> list[dict[str, Any]]:
        return [
            {"expected": view.expected, "pixels": view.lit.tolist()} for view in views(self._service.runtime.layout)
        ]

    def show_wiring(self, step: int | None) -> None:
        """One picture of `ledfx layout test`, above whatever plays. None ends the test."""
        with self._lock, self._changing():
            layout, top_layer = self._service.runtime.layout, self._service.top_layer
            if step is None:
                top_layer.dismiss(WIRING_TEST)
            else:
                pictures = views(layout)
                if not 0 <= step < len(pictures):
                    raise InputError(f"there is no step {shorten(step)}; they run from 0 to {len(pictures) - 1}")
                picture = Still(pictures[step].frame(len(layout.pixels)))
                top_layer.notify(Track(Choice(WIRING_TEST), picture), WIRING_STEP_S, opaque=True)
                self._service.switch(power=True)
            self._wiring_step = step

    def examine(self) -> None:
        """Run the doctor. The board is dark meanwhile."""
        with self._lock, self._changing():
            runtime = self._service.runtime
            if not runtime.layout.chips:
                raise InputError("the doctor checks I2C chips, and this board has none")
            sim = self._choice.emulated or self._choice.layout is None  # not the stand-in of a board that fails
            self._report = self._runner.while_dark(lambda: check_board(runtime.layout, sim))

    def forget_findings(self) -> None:
        with self._lock, self._changing():
            self._report = None

    @contextmanager
    def started(self) -> Iterator[None]:
        """Take up the real board, where the service has begun on an emulated one."""
        choice, clock = self._choice, self._service.runtime.clock
        worker = DeviceWorker(choice.flags.layout or "the board", connect=self._retry_open, clock=clock)
        if choice.layout is None and choice.flags.fixed:
            worker.start(HardwareError(choice.problem))
        elif choice.restored and not choice.emulated:
            try:
                self._runner.change_board(self._service.runtime.layout, sim=False, whole=False)
            except Error as error:
                choice.problem = str(error)
                log.warning("%s; an emulated board stands in for the one that was chosen in the studio", error)
        try:
            yield
        finally:
            worker.stop(wait=False)

    def _retry_open(self) -> None:
        """Open the board that the command line names."""
        choice = self._choice
        try:
            layout = choice.flags.find()
            with self._lock, self._changing():
                self._runner.change_board(choice.mounted(layout), sim=choice.flags.sim, whole=False)
                choice.layout, choice.problem, self._report, self._wiring_step = layout, None, None, None
        except Error as error:
            if str(error) != choice.problem:
                choice.problem = str(error)
                self._service.note_change("board")
            raise

    def _take(self, layout: Layout, aim: Aim, notes: list[str]) -> None:
        choice = self._choice
        if aim.bus is not None or aim.address is not None:
            with at(layout.name):
                layout = build_layout(moved(layout, aim.bus, aim.address), layout.folder / "layout")
        layout, saved = choice.admit(layout, aim.emulated, notes)
        with self._changing():
            try:
                self._runner.change_board(choice.mounted(layout), sim=saved.emulated, whole=True)
            except HardwareError as error:
                raise InputError(f"{layout.name} cannot be lit, so the board stays as it was: {error}") from None
            choice.layout, choice.emulated, choice.notes, choice.problem = layout, saved.emulated, notes, None
            self._report = self._wiring_step = None
            self._keep(saved)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            yield
        finally:
            choice = self._choice
            if choice.layout and self._service.runtime.options.sim and not (choice.emulated or choice.problem):
                choice.problem = "the board could not be started again"
            self._service.note_change("board")

    def _keep(self, saved: SavedBoard) -> None:
        self._choice.saved = saved
        try:
            if not self._service.store.saved:
                raise InputError("the service's state is not being saved")
            save_board(self._service.folder, saved)
        except InputError as error:
            log.warning("%s; the board will be as before after a restart", error)
