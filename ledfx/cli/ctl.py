"""`ledfx ctl`: the API for scripts. It needs no extra, and imports nothing heavy."""

import json
import re
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from http.client import HTTPConnection, HTTPException
from typing import Any

import click

from ledfx.cli.console import say, say_error
from ledfx.cli.picture_options import picture_options
from ledfx.cli.uploads import at_service
from ledfx.errors import Error, InputError, shorten
from ledfx.parsing.durations import seconds
from ledfx.service.folder import DEFAULT_PORT, default_folder, read_token

_PATIENCE_S = 60
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")

_fit = click.option("--fit", type=str.lower, metavar="M", help="For a picture: contain, cover, stretch or pixel.")
_settings = click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="An effect's setting.")


@dataclass
class ApiClient:
    host: str
    port: int
    token: str | None

    def ask(self, method: str, route: str, **body: object) -> Any:
        return self._decoded(self.exchange(method, route, json.dumps(body).encode() if body else None))

    def exchange(self, method: str, route: str, data: bytes | None = None) -> bytes:
        status, answer = self._send(method, route, data)
        if status == 401 and not self.token and self.host in _THIS_MACHINE:
            with suppress(ImportError, InputError):
                self.token = read_token(default_folder())
                status, answer = self._send(method, route, data)
        if status == 200:
            return answer
        advice = "; give it as LEDFX_TOKEN or --token" if status == 401 else ""
        raise (InputError if status < 500 else Error)(f"{self._decoded(answer).get('error', status)}{advice}")

    def _decoded(self, answer: bytes) -> dict[str, Any]:
        try:
            return dict(json.loads(answer))
        except (ValueError, TypeError):
            raise self._stranger() from None

    def _stranger(self) -> Error:
        return Error(f"{self.host} port {self.port} is not a ledfx service; see --host and --port")

    def _send(self, method: str, route: str, data: bytes | None) -> tuple[int, bytes]:
        place = f"{self.host} port {self.port}"
        headers = {"Content-Type": "application/json"}
        if self.token:
            if not (self.token.isascii() and self.token.strip().isprintable()):
                raise InputError("a token has only letters and digits")
            headers["Authorization"] = f"Bearer {self.token.strip()}"
        try:
            with closing(HTTPConnection(self.host, self.port, timeout=_PATIENCE_S)) as connection:
                connection.request(method, f"/api/{route}", data, headers)
                response = connection.getresponse()
                return response.status, response.read()
        except OSError as error:
            raise Error(f"no answer from {place}: {error.strerror or error}; is `ledfx serve` running?") from None
        except (HTTPException, ValueError):
            raise self._stranger() from None


@click.group()
@click.option("--host", envvar="LEDFX_HOST", default="127.0.0.1", show_default=True, show_envvar=True)
@click.option(
    "--port",
    envvar="LEDFX_PORT",
    type=click.IntRange(1, 65_535),
    default=DEFAULT_PORT,
    show_default=True,
    show_envvar=True,
)
@click.option("--token", envvar="LEDFX_TOKEN", show_envvar=True, help="For a service that listens beyond loopback.")
@click.pass_context
def ctl(context: click.Context, host: str, port: int, token: str | None) -> None:
    """Control a running `ledfx serve`."""
    context.obj = ApiClient(host, port, token)


@ctl.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.pass_obj
def status(client: ApiClient, as_json: bool) -> None:
    """What plays, and how the board is doing."""
    now = client.ask("GET", "status")
    if as_json:
        click.echo(json.dumps(now, indent=1))
        return
    playing = now["source"] or "an unsaved show"
    if now["item"] is not None:
        playing += f", item {now['item'] + 1} of {len(now['items'])} ({now['items'][now['item']]['label']})"
    state = "playing"
    if now["paused"]:
        state = "paused"
    elif now["ended"]:
        state = "ended"
    say(f"{state}: {playing}, at {now['position_s']:.1f} s")
    say(f"power {'on' if now['power'] else 'off'}, brightness {now['brightness']:g}")
    limiting = " (limiting)" if now["limiting"] else ""
    say(f"{now['fps']} fps, bus {now['bus_load']:.0%}, {now['current_ma']:.0f} mA{limiting}")
    if now["stream"]["protocol"]:
        say(f"stream: {now['stream']['protocol']} from {now['stream']['sender']}")
    if now["error"]:
        say(f"error: {now['error']}")
    for setback in now.get("setbacks", ()):
        if setback != now["error"]:
            say(f"setback: {setback}")
    for fault in now["faults"]:
        say(f"fault: {fault['chip']} is {fault['kind']}")
    for warning in now["warnings"][-3:]:
        say(f"warning at {datetime.fromtimestamp(warning['time']):%Y-%m-%d %H:%M:%S}: {warning['text']}")


@ctl.command()
@click.argument("source")
@_settings
@click.option("--start", type=seconds, metavar="T", default=0, help="Begin this far in.")
@_fit
@picture_options
@click.pass_obj
def play(client: ApiClient, /, source: str, settings: Sequence[str], start: float, **picture: object) -> None:
    """Play an effect, a file in the service's folder, or a file here, which is uploaded."""
    given = {key: value for key, value in picture.items() if value}
    client.ask("POST", "play", source=at_service(client, source), params=_params(settings), position_s=start, **given)


@ctl.command("set")
@click.argument("settings", nargs=-1, required=True, metavar="NAME=VALUE...")
@click.pass_obj
def set_(client: ApiClient, settings: Sequence[str]) -> None:
    """Change settings of the effect that plays."""
    client.ask("PATCH", "status", params=_params(settings))


class _Level(click.FloatRange):
    """A sign looks like a step, and is none."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if re.fullmatch(r"-0?\.\d*[1-9]\d*", str(value)):
            raise InputError(f"a brightness runs from 0 to 1; to step down, use `ledfx ctl dimmer {value[1:]}`")
        level = super().convert(value, param, ctx)
        if str(value).startswith("+"):
            say_error(f"this sets the brightness to {level:g}; to step up, use `ledfx ctl brighter {level:g}`")
        return level


@ctl.command(context_settings={"ignore_unknown_options": True})  # so that -0.1 is a value
@click.argument("level", type=_Level(0, 1), required=False)
@click.pass_obj
def brightness(client: ApiClient, level: float | None) -> None:
    """Set the brightness, from 0 to 1, or print it."""
    if level is None:
        say(f"{client.ask('GET', 'status')['brightness']:g}")
    else:
        client.ask("PATCH", "status", brightness=level)


@ctl.command()
@click.argument("time", type=seconds)
@click.pass_obj
def seek(client: ApiClient, time: float) -> None:
    """Go to a time in what plays."""
    client.ask("PATCH", "status", position_s=time)


@ctl.command()
@click.argument("text", required=False)
@click.option("--color", help="Of the text, or without one of the whole board.")
@click.option("--source", help="An effect or a file, in place of a text.")
@_settings
@click.option("--duration", metavar="T", default="5s", show_default=True)
@_fit
@picture_options
@click.pass_obj
def notify(client: ApiClient, /, settings: Sequence[str], **flags: object) -> None:
    """Show a text, a colour or a source for a while, above whatever plays."""
    given = {key: value for key, value in flags.items() if value is not None and value is not False}
    client.ask("POST", "notify", params=_params(settings), **given)


@ctl.command()
@click.argument("key")
@click.option("--hold", is_flag=True, help="Keep it down until `release`.")
@click.pass_obj
def press(client: ApiClient, key: str, hold: bool) -> None:
    """Press a key, for the effects that react."""
    client.ask("POST", "press", key=key, **({"down": True} if hold else {}))


@ctl.command()
@click.argument("key")
@click.pass_obj
def release(client: ApiClient, key: str) -> None:
    """Let go of a key that is held."""
    client.ask("POST", "press", key=key, down=False)


@ctl.command()
@click.argument("key")
@click.argument("color")
@click.pass_obj
def indicate(client: ApiClient, key: str, color: str) -> None:
    """Light a key above whatever plays, or with `off` stop."""
    client.ask("POST", "indicate", key=key, color=color)


@ctl.command(context_settings={"ignore_unknown_options": True})  # so that -5 is a value
@click.argument("value")
@click.option("--name", default="value", show_default=True)
@click.pass_obj
def feed(client: ApiClient, value: str, name: str) -> None:
    """Give meters and readouts a new number, or new words."""
    client.ask("POST", "feed", value=value, name=name)


def _add(name: str, help: str, method: str, route: str, **body: object) -> None:
    @ctl.command(name, help=help)
    @click.pass_obj
    def command(client: ApiClient) -> None:
        client.ask(method, route, **body)


def _add_step(name: str, help: str) -> None:
    @ctl.command(name, help=help)
    @click.argument("sources", nargs=-1, metavar="[SOURCE]...")
    @click.pass_obj
    def command(client: ApiClient, sources: Sequence[str]) -> None:
        names = [at_service(client, source) for source in sources]
        client.ask("POST", name, **({"sources": names} if names else {}))


def _add_brightness_step(name: str, help: str) -> None:
    @ctl.command(name, help=help)
    @click.argument("step", type=click.FloatRange(0, 1, min_open=True), required=False)
    @click.pass_obj
    def command(client: ApiClient, step: float | None) -> None:
        client.ask("POST", name, **({"step": step} if step else {}))


_add_step("next", "Go to the next item, effect or picture, or to the next of these sources.")
_add_step("previous", "Go to the one before.")
_add_brightness_step("brighter", "Raise the brightness by 0.1, or by STEP.")
_add_brightness_step("dimmer", "Lower the brightness by 0.1, or by STEP.")
_add("toggle", "Switch the lights off if they are on, and on if they are off.", "POST", "toggle")
_add("pause", "Hold the picture.", "PATCH", "status", paused=True)
_add("resume", "Go on after a pause.", "PATCH", "status", paused=False)
_add("on", "Switch the lights on.", "PATCH", "status", power=True)
_add("off", "Switch the lights off.", "PATCH", "status", power=False)


def _params(settings: Sequence[str]) -> dict[str, str]:
    for text in settings:
        if "=" not in text:
            raise InputError(f"{shorten(text)}: expected NAME=VALUE, such as speed=2")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in settings)}
