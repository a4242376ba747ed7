"""`ledfx serve`."""

import secrets
import signal
import sys
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ledfx.cli import options
from ledfx.cli.console import STOP_SIGNALS, ignore_signals, say
from ledfx.cli.hotkeys import HotkeyRunner, read_hotkeys
from ledfx.cli.run import PlayFlags
from ledfx.cli.streams import stream_options, take_inputs
from ledfx.errors import InputError, missing_extra
from ledfx.inputs.desktop import require_desktop_extra
from ledfx.layout.default import default_layout
from ledfx.model.clock import SYSTEM_CLOCK, Clock
from ledfx.network.protocols import WLED_PORT
from ledfx.service.folder import DEFAULT_PORT, default_folder

if TYPE_CHECKING:
    from ledfx.service.app import App, Settings


@click.command()
@click.argument("source", required=False)
@options.layout("the studio's choice, or the one that `ledfx setup` saved")
@options.place
@options.sim
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. With 0.0.0.0, other machines can connect with the token.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    default=DEFAULT_PORT,
    show_default=True,
    help="The web port. 0 picks a free one.",
)
@click.option("--require-token", is_flag=True, help="Ask for the token on this machine too, as behind a proxy.")
@click.option("--allow-host", multiple=True, metavar="NAME", help="Answer to this host name too; repeatable.")
@click.option(
    "--allow-output",
    multiple=True,
    metavar="PLACE",
    help="Let the studio choose a board at i2c-1, i2c-1:0x74, HOST or HOST:PORT; repeatable.",
)
@click.option(
    "--folder", type=click.Path(path_type=Path), help="For state and uploads; ~/.local/share/ledfx-i2c by default."
)
@options.source
@options.light
@options.keys
@options.screen
@options.music
@click.option("--hotkey", multiple=True, metavar="CHORD=COMMAND", help="A hotkey, as Ctrl+Alt+Right=next; repeatable.")
@click.option("--hotkeys", type=click.Path(path_type=Path), metavar="FILE", help="A TOML file of chords and commands.")
@click.option("--notifications", is_flag=True, help="Flash the board at each notification of the desktop.")
@options.chips
@stream_options
@click.option("--mqtt", metavar="URL", help="Connect to a broker: mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS.")
@click.option("--mqtt-topic", metavar="BASE", help="What its topics begin with: ledfx/HOSTNAME by default.")
@click.option("--mqtt-group", multiple=True, metavar="BASE", help="Obey the topics under this too; repeatable.")
@click.option("--mqtt-feed", multiple=True, metavar="NAME=TOPIC", help="Feed a topic's messages; repeatable.")
@click.pass_context
def serve(context: click.Context, /, **flags: Any) -> None:
    """Keep playing, with a web studio and an API. Without SOURCE, it plays what played last."""
    if not all(map(find_spec, ["aiohttp", "astral", "platformdirs", *(["zeroconf"] if flags["wled"] else [])])):
        raise missing_extra("serve", "ledfx serve")
    if flags["mqtt"] and not find_spec("paho"):
        raise missing_extra("serve", "--mqtt")
    import asyncio

    sys.setswitchinterval(0.001)  # each wait for a socket or a file costs this long while an effect spins
    with closing(app_from_flags(context, records_crashes=True)) as app:
        asyncio.run(_serve(app))
        ignore_signals()


def app_from_flags(context: click.Context, clock: Clock = SYSTEM_CLOCK, records_crashes: bool = False) -> "App":
    """The service that a parsed `ledfx serve` asks for."""
    from ledfx.cli.local_client import LocalClient
    from ledfx.service.app import create_app

    flags = dict(context.params)
    chords, chords_file = flags.pop("hotkey"), flags.pop("hotkeys")
    given = {name for name in flags if context.get_parameter_source(name) != ParameterSource.DEFAULT}
    settings = _settings(flags, given)
    owners_files = [file for file in (settings.board.layout, default_layout(), chords_file) if file]
    app = create_app(replace(settings, owners_files=owners_files, records_crashes=records_crashes), clock)
    with ExitStack() as on_failure:
        on_failure.callback(app.close)
        runtime = app.controller.runtime
        if hotkeys := read_hotkeys(chords, chords_file, runtime.layout.pixels.board):
            runtime.keyboard.events.handler = HotkeyRunner(hotkeys, LocalClient(app.controller))
        on_failure.pop_all()
    return app


def _settings(all_flags: Mapping[str, Any], given: set[str]) -> "Settings":
    from ledfx.service.app import Settings
    from ledfx.service.boards.choice import BoardFlags
    from ledfx.service.boards.places import read_place
    from ledfx.service.control.tracks import Choice
    from ledfx.service.mqtt.settings import read_settings

    flags = dict(all_flags)
    inputs = take_inputs(flags)
    mqtt = read_settings(*(flags.pop(name) for name in ("mqtt", "mqtt_topic", "mqtt_group", "mqtt_feed")))
    places = [read_place(place) for place in flags.pop("allow_output")]
    board = BoardFlags(**{name: flags.pop(name) for name in ("layout", "bus", "address", "sim")}, allowed=places)
    source, host, port, allowed_hosts, require_token, folder, sound = (
        flags.pop(name) for name in ("source", "host", "port", "allow_host", "require_token", "folder", "sound")
    )
    if notifications := flags.pop("notifications"):
        require_desktop_extra("--notifications")
    screen = flags.pop("screen")
    play = PlayFlags(layout=None, allow_missing=True, **flags)
    params = play.params_for(source)
    if params and source is None:
        raise InputError("--set is for an effect; name one as the source")
    if source is None and (keys := sorted(play.picture.keys() - {"fit", "focus"})):
        raise InputError(f"--{keys[0].replace('_', '-')} is for one source; name it")
    return Settings(
        folder=folder or default_folder(),
        host=host,
        port=port,
        play=lambda layout, sim, clock: replace(play, layout=layout, sim=sim, clock=clock),
        board=board,
        inputs=inputs,
        mqtt=mqtt,
        allowed_hosts=allowed_hosts,
        require_token=require_token,
        source=None if source is None else Choice(source, params, play.picture, trusted=True),
        brightness=play.brightness if "brightness" in given else None,
        sound=sound,
        screen=screen,
        notifications=notifications,
        shuffle_salt=0 if "seed" in given else secrets.randbits(64),
    )


async def _serve(app: "App") -> None:
    import asyncio

    from ledfx.service.systemd import reporting

    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(number, app.controller.ended.set)
    async with app.running(), reporting(app.controller.is_alive):
        _greet(app)
        await app.controller.ended.wait()


def _greet(app: "App") -> None:
    from ledfx.network.sockets import is_loopback

    (host, port), board, token = app.address, app.boards.choice, app.access.token
    say(f"Serving on http://{f'[{host}]' if ':' in host else host}:{port}/")
    if board.layout is None and not board.flags.fixed:
        say("No board is chosen yet. Open that page to choose one")
    if token:
        say(f"Clients need the token in {app.settings.folder / 'token'}")
    if app.wled_mac and (is_loopback(host) or port != WLED_PORT):
        say(f"Home Assistant reaches WLED's API only on port {WLED_PORT}: --host 0.0.0.0 --port {WLED_PORT}")
    if not app.controller.state.power:
        say("The power is off, as it was left; `ledfx ctl on` switches it on")
