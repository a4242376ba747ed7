"""Builds the whole service. `ledfx serve` and the tests both start it from here."""

import logging
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from socket import socket
from typing import Protocol

from ledfx.errors import InputError, log
from ledfx.layout.model import Layout
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.model.source import Source, SourceContext
from ledfx.network.sockets import is_loopback
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime
from ledfx.service.boards.boards import Boards
from ledfx.service.boards.choice import BoardChoice, BoardFlags
from ledfx.service.control.controller import Controller
from ledfx.service.control.crashes import crashed_in_an_effect
from ledfx.service.control.reporter import WarningLog
from ledfx.service.control.saved_state import Store
from ledfx.service.control.scheduler import Scheduler
from ledfx.service.control.state import first_state
from ledfx.service.control.tracks import Choice, Opener, Track
from ledfx.service.folder import own_token
from ledfx.service.http.access import Access
from ledfx.service.http.server import make_app, serving, web_port
from ledfx.service.inputs import Inputs
from ledfx.service.library.files import Library
from ledfx.service.mqtt.settings import MqttSettings
from ledfx.service.thumbnails.cache import Thumbnails
from ledfx.service.wled.device import mdns_name, own_mac
from ledfx.service.wled.routes import WledApi
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.live_inputs import listening


class PlaySetup(Protocol):
    """What the flags that `serve` shares with `play` come to on one board. No device has been touched yet."""

    live: bool
    effects_dir: Sequence[Path]

    @property
    def runtime(self) -> Runtime: ...
    @property
    def player(self) -> Player: ...
    @property
    def timing(self) -> Timing: ...
    @property
    def context(self) -> SourceContext: ...
    @property
    def catalog(self) -> Catalog: ...
    @property
    def terminal(self) -> int | None: ...
    @property
    def resources(self) -> ExitStack: ...
    def standard_input(self) -> Source: ...


@dataclass(frozen=True, kw_only=True)
class Settings:
    folder: Path
    host: str
    port: int
    play: Callable[[Layout, bool, Clock], PlaySetup]
    """It takes the first board, whether that is emulated, and the clock."""
    board: BoardFlags = field(default_factory=BoardFlags)
    inputs: Inputs = field(default_factory=Inputs)
    mqtt: MqttSettings | None = None
    allowed_hosts: Sequence[str] = ()
    require_token: bool = False
    """Even on loopback."""
    source: Choice | None = None
    brightness: float | None = None
    """This and `source` win over what was saved."""
    sound: str | None = None
    screen: bool = False
    notifications: bool = False
    """Whether those of the desktop flash the board."""
    shuffle_salt: int = 0
    owners_files: Sequence[str | Path] = ()
    """Clients may not touch these, even if they lie in the library."""
    records_crashes: bool = False
    """It takes over Python's fault handler, so it is only for a service that has the process to itself."""


@dataclass(frozen=True, kw_only=True)
class App:
    """A service that has its folder, its port and its first source. `running` lights the board, and `close` lets go."""

    settings: Settings
    setup: PlaySetup
    controller: Controller
    boards: Boards
    access: Access
    listener: socket
    wled_mac: str | None
    resources: ExitStack

    @property
    def address(self) -> tuple[str, int]:
        host, port = self.listener.getsockname()[:2]
        return host, port

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        controller, (host, port), mac = self.controller, self.address, self.wled_mac
        async with AsyncExitStack() as stack:
            listening = self.settings.inputs.serving(controller.streams, host, controller.runtime.layout)
            controller.on_new_layout = await stack.enter_async_context(listening)
            controller.runtime.open(realtime=bool(self.setup.timing.fps))
            stack.callback(lambda: controller.runtime.close())  # by then it may be another
            if notice := controller.runtime.output.unlimited_notice():
                log.info("%s", notice)
            scheduler = Scheduler(controller)
            await scheduler.run_due(timeout_s=None)  # first, so that a missed "off" is not preceded by a flash
            await stack.enter_async_context(controller.running())
            controller.every_tick(scheduler.run_due)
            controller.runtime.listen(self.setup.terminal)
            await stack.enter_async_context(self.boards.running())
            thumbnails = Thumbnails(self.settings.folder / "thumbnails", self.setup.effects_dir)
            wled = WledApi(controller, mac) if mac else None
            routes = make_app(controller, scheduler, self.access, thumbnails, self.boards, wled)
            await stack.enter_async_context(serving(routes, self.listener))
            stack.push_async_callback(self.boards.finish_change)
            if self.settings.mqtt:
                from ledfx.service.mqtt.bridge import MqttBridge

                await stack.enter_async_context(MqttBridge(controller, self.settings.mqtt).running())
            if mac and not is_loopback(host):
                from ledfx.service.wled.mdns import announcing

                await stack.enter_async_context(announcing(host, port, mac))
            if self.settings.notifications:
                from ledfx.service.desktop import flashing_notifications

                await stack.enter_async_context(flashing_notifications(controller))
            yield

    def close(self) -> None:
        self.resources.close()


def create_app(settings: Settings, clock: Clock = SYSTEM_CLOCK) -> App:
    """Raises what is wrong with the settings, before any device is touched."""
    folder = settings.folder
    with ExitStack() as resources:
        warnings = WarningLog(folder)
        _add_log_handler(warnings, resources)
        board = BoardChoice(settings.board, folder)
        if board.layout is None and settings.source and settings.source.source == "-":
            raise InputError(board.problem or "standard input needs a board; name one with --layout")
        setup = settings.play(board.mounted(board.layout), board.begins_emulated, clock)
        resources.enter_context(setup.resources)
        context = replace(setup.context, shuffle_salt=settings.shuffle_salt)
        context.live.realtime = True
        resources.enter_context(listening(context.live, settings.sound, wait=True))
        if settings.screen:
            from ledfx.inputs.screen.capture import ScreenCapture

            context.live.screen = resources.enter_context(closing(ScreenCapture(wait=True))).picture
        store = resources.enter_context(closing(_open_store(settings)))
        opener = Opener(context, setup.catalog, Library(folder / "files", context))
        for file in settings.owners_files:
            opener.library.reserve(file)
        state = first_state(opener, store, _open_given(settings.source, opener, setup), setup.timing.start_s)
        if settings.brightness is not None:
            state = replace(state, brightness=settings.brightness)
        controller = Controller(state, opener, store, setup.runtime, setup.player, setup.timing, warnings)
        listener = resources.enter_context(web_port(settings.host, settings.port))
        is_local = is_loopback(listener.getsockname()[0])
        token = own_token(folder) if settings.require_token or not is_local else None
        mac = own_mac(folder) if settings.inputs.wled else None
        return App(
            settings=settings,
            setup=setup,
            controller=controller,
            boards=Boards(controller, board),
            access=Access(
                token, [settings.host, *settings.allowed_hosts, *([mdns_name(mac)] if mac and not is_local else [])]
            ),
            listener=listener,
            wled_mac=mac,
            resources=resources.pop_all(),
        )


def _add_log_handler(handler: logging.Handler, resources: ExitStack) -> None:
    log.addHandler(handler)
    resources.callback(log.removeHandler, handler)


def _open_store(settings: Settings) -> Store:
    folder = settings.folder
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "files").mkdir(exist_ok=True)
        store = Store(folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot use it: {error.strerror}; choose another with --folder") from None
    if settings.records_crashes and store.saved and crashed_in_an_effect(folder) and store.state.source:
        log.warning("the service died while it played %s, which is not played again", store.state.source)
        store.forget_source()
    return store


def _open_given(choice: Choice | None, opener: Opener, setup: PlaySetup) -> Track | None:
    if choice is None:
        return None
    if choice.source == "-":
        return opener.standard_input(setup.standard_input(), blocks=not setup.live)
    return opener.open(choice, setup.timing.start_s)
