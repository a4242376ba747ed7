"""`ledfx serve`."""

import math
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager, ExitStack, closing, nullcontext
from importlib.util import find_spec
from pathlib import Path
from socket import socket
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ledfx.cli import options
from ledfx.cli.console import STOP_SIGNALS, ignore_signals, say
from ledfx.cli.ctl import ApiClient
from ledfx.cli.hotkeys import HotkeyRunner, read_hotkeys
from ledfx.cli.run import PlayFlags
from ledfx.cli.streams import Inputs, stream_options
from ledfx.errors import InputError, log, missing_extra
from ledfx.layout.default import default_layout
from ledfx.layout.model import Layout
from ledfx.network.protocols import WLED_PORT
from ledfx.network.sockets import is_loopback
from ledfx.network.streams import Streams
from ledfx.service.folder import DEFAULT_PORT, default_folder, own_token
from ledfx.sources.supervised import Supervised

if TYPE_CHECKING:
    from ledfx.service.boards.choice import BoardChoice
    from ledfx.service.http.access import Access
    from ledfx.service.runner import Warnings
    from ledfx.service.service import Service


@click.command()
@click.argument("source", required=False)
@options.layout("the studio's choice, or the one that `ledfx setup` saved")
@options.place
@options.sim
@click.option("--host", default="127.0.0.1", show_default=True, help="Beyond loopback, clients need the token.")
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=DEFAULT_PORT, show_default=True, help="0 is any free one."
)
@click.option("--allow-host", multiple=True, metavar="NAME", help="Answer to this host name too; repeatable.")
@click.option(
    "--allow-output",
    multiple=True,
    metavar="PLACE",
    help="Let the studio choose a board at i2c-1, i2c-1:0x74, HOST or HOST:PORT; repeatable.",
)
@click.option("--folder", type=click.Path(path_type=Path), help="For state and uploads: ~/.local/share/ledfx-i2c.")
@options.source
@options.light
@options.keys
@options.music
@click.option("--hotkey", multiple=True, metavar="CHORD=ORDER", help="Such as Ctrl+Alt+Right=next; repeatable.")
@click.option("--hotkeys", type=click.Path(path_type=Path), metavar="FILE", help="A TOML file of chords and orders.")
@options.chips
@stream_options
def serve(
    source: str | None,
    host: str,
    port: int,
    allow_host: Sequence[str],
    allow_output: Sequence[str],
    folder: Path | None,
    hotkey: Sequence[str],
    hotkeys: Path | None,
    inputs: Inputs,
    **flags: Any,
) -> None:
    """Play for good, with a web studio and an API. Without SOURCE, what played last."""
    needed = ["aiohttp", "astral", "platformdirs"]
    if inputs.wled:
        needed.append("zeroconf")
    if not all(map(find_spec, needed)):
        raise missing_extra("serve", "ledfx serve")
    import asyncio

    from ledfx.service.boards.choice import BoardChoice, BoardFlags
    from ledfx.service.boards.places import read_place
    from ledfx.service.http.access import Access
    from ledfx.service.http.server import web_port
    from ledfx.service.runner import Warnings
    from ledfx.service.wled.device import mdns_name, own_mac

    folder, warnings = folder or default_folder(), Warnings()
    log.addHandler(warnings)
    given = {name: flags.pop(name) for name in ("layout", "bus", "address", "sim")}
    board = BoardChoice(BoardFlags(**given, allowed=list(map(read_place, allow_output))), folder)
    if board.layout is None and source == "-":
        raise InputError(board.problem or "standard input needs a board; name one with --layout")
    run = PlayFlags(layout=board.mounted(board.layout), sim=board.begins_emulated, allow_missing=True, **flags)
    chords = read_hotkeys(hotkey, hotkeys, run.context.pixels.board)
    streams = Streams(run.context.pixels, run.player.live)
    sys.setswitchinterval(0.001)  # each wait for a socket or a file costs this long while an effect spins
    service = _service(run, source, folder, streams)
    for file in filter(None, (given["layout"], default_layout(), hotkeys)):
        service.library.reserve(file)
    with closing(service.store), web_port(host, port) as listener:
        token = None if is_loopback(listener.getsockname()[0]) else own_token(folder)
        mac = own_mac(folder) if inputs.wled else None
        access = Access(token, [host, *allow_host, *([mdns_name(mac)] if mac and token else [])])
        if chords:
            run.runtime.keyboard.events.handler = HotkeyRunner(chords, _own_client(listener, token))
        asyncio.run(_serve(run, board, service, listener, access, inputs, streams, warnings, mac))
    _leave_slow_work()


def _leave_slow_work() -> None:
    """Python would wait at exit for a request that still opens something. All that matters is saved by now."""
    for thread in threading.enumerate():
        if thread.name.startswith("ledfx-") and not thread.daemon:
            thread.join(0.3)
            if thread.is_alive():
                os._exit(0)


def _own_client(listener: socket, token: str | None) -> ApiClient:
    host, port = listener.getsockname()[:2]
    return ApiClient({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, token)


def _service(run: PlayFlags, source: str | None, folder: Path, streams: Streams) -> "Service":
    from ledfx.service.service import Service
    from ledfx.service.tracks import Choice, Track

    params, start_s = run.params_for(source), run.timing.start_s
    if params and source is None:
        raise InputError("--set is for an effect; name one as the source")
    if source is None and (flags := sorted(run.picture.keys() - {"fit", "focus"})):
        raise InputError(f"--{flags[0].replace('_', '-')} is for one source; name it")
    choice = None if source is None else Choice(source, params, trusted=True, picture=run.picture)
    first: Choice | Track | None = choice
    if choice and source == "-":
        frames = run.standard_input()
        first = Track(choice, frames if run.live else Supervised(frames, run.context, "standard input", "-", math.inf))
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "files").mkdir(exist_ok=True)
        service = Service(run.runtime, run.context, run.catalog, folder, first, start_s, streams.above)
    except OSError as error:
        raise InputError(f"{folder}: cannot use it: {error.strerror}; choose another with --folder") from None
    if click.get_current_context().get_parameter_source("brightness") != ParameterSource.DEFAULT:
        run.runtime.output.brightness = run.brightness
    return service


async def _serve(
    run: PlayFlags,
    board: "BoardChoice",
    service: "Service",
    listener: socket,
    access: "Access",
    inputs: Inputs,
    streams: Streams,
    warnings: "Warnings",
    mac: str | None,
) -> None:
    import asyncio

    from ledfx.service.boards.boards import Boards
    from ledfx.service.boards.routes import BoardApi
    from ledfx.service.http.server import make_app, serving
    from ledfx.service.runner import Runner
    from ledfx.service.systemd import reporting
    from ledfx.service.thumbnails.cache import Thumbnails
    from ledfx.service.wled.routes import WledApi

    loop, over = asyncio.get_running_loop(), asyncio.Event()
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            loop.add_signal_handler(number, over.set)
    host, port = listener.getsockname()[:2]
    async with inputs.serving(streams, host, run.runtime.layout) as refit:

        async def fit(layout: Layout) -> None:
            refit(layout)

        def fit_streams(layout: Layout) -> None:
            asyncio.run_coroutine_threadsafe(fit(layout), loop).result()

        def close_board() -> None:
            ignore_signals()
            service.runtime.close()

        with ExitStack() as playing:
            playing.enter_context(run.lit())
            playing.callback(close_board)
            run.runtime.listen(run.terminal)
            runner = Runner(service, run.player, run.timing, warnings, streams.status, fit_streams)
            playing.enter_context(runner.running(lambda: loop.call_soon_threadsafe(over.set)))
            boards = Boards(runner, board)
            playing.enter_context(boards.started())
            thumbnails = Thumbnails(service.folder / "thumbnails", run.effects_dir)
            app = make_app(runner, access, thumbnails, BoardApi(boards), WledApi(runner, mac, streams) if mac else None)
            async with (
                serving(app, listener),
                _announcing(host, port, mac if access.token else None),
                reporting(runner.is_alive),
            ):
                say(f"Serving on http://{f'[{host}]' if ':' in host else host}:{port}/")
                if board.layout is None and not board.flags.fixed:
                    say("No board is chosen yet. Open that page to choose one")
                if access.token:
                    say(f"Clients need the token in {service.folder / 'token'}")
                if mac and not (access.token and port == WLED_PORT):
                    say(
                        f"Home Assistant reaches WLED's API only on port {WLED_PORT}: --host 0.0.0.0 --port {WLED_PORT}"
                    )
                if not service.top_layer.power:
                    say("The power is off, as it was left; `ledfx ctl on` switches it on")
                await over.wait()


def _announcing(host: str, port: int, mac: str | None) -> AbstractAsyncContextManager[None]:
    if mac is None:
        return nullcontext()
    from ledfx.service.wled.mdns import announcing

    return announcing(host, port, mac)
