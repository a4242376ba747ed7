"""`ledfx ctl`: the API for scripts. It needs no extra, and imports nothing heavy."""

import json
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import click
from click.core import ParameterSource

from ledfx.cli.client import ApiClient, Client
from ledfx.cli.console import say, say_error
from ledfx.cli.picture_options import picture_options
from ledfx.cli.uploads import at_service
from ledfx.errors import InputError, shorten
from ledfx.parsing.durations import seconds
from ledfx.service.folder import DEFAULT_PORT

_fit = click.option("--fit", type=str.lower, metavar="M", help="For a picture: contain, cover, stretch or pixel.")
_settings = click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="An effect's setting.")


@click.group()
@click.option(
    "--host", envvar="LEDFX_HOST", default="127.0.0.1", show_default=True, show_envvar=True, help="The service's host."
)
@click.option(
    "--port",
    envvar="LEDFX_PORT",
    type=click.IntRange(1, 65_535),
    default=DEFAULT_PORT,
    show_default=True,
    show_envvar=True,
    help="The service's port.",
)
@click.option("--token", envvar="LEDFX_TOKEN", show_envvar=True, help="The service's token, if it asks for one.")
@click.pass_context
def ctl(context: click.Context, host: str, port: int, token: str | None) -> None:
    """Control a running `ledfx serve`."""
    context.obj = ApiClient(host, port, token)


@ctl.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.pass_obj
def status(client: Client, as_json: bool) -> None:
    """What plays, and how the board is doing."""
    now = client.send("status")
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
    if notification := now["notification"]:
        waiting = f", and {notification['waiting']} waiting" if notification.get("waiting") else ""
        name = notification.get("name") or notification["source"]
        say(f"notification: {name}, {notification['left_s']:.1f} s left{waiting}")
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
def play(client: Client, /, source: str, settings: Sequence[str], start: float, **picture: object) -> None:
    """Play an effect, a file in the service's folder, or a file here, which is uploaded."""
    given = {key: value for key, value in picture.items() if value}
    client.send("play", source=at_service(client, source), params=_params(settings), position_s=start, **given)


@ctl.command("set")
@click.argument("settings", nargs=-1, required=True, metavar="NAME=VALUE...")
@click.pass_obj
def set_(client: Client, settings: Sequence[str]) -> None:
    """Change settings of the effect that plays."""
    client.send("change", params=_params(settings))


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
def brightness(client: Client, level: float | None) -> None:
    """Set the brightness, from 0 to 1, or print it."""
    if level is None:
        say(f"{client.send('status')['brightness']:g}")
    else:
        client.send("change", brightness=level)


@ctl.command()
@click.argument("time", type=seconds)
@click.pass_obj
def seek(client: Client, time: float) -> None:
    """Go to a time in what plays."""
    client.send("change", position_s=time)


@ctl.command()
@click.argument("text", required=False)
@click.option("--color", help="The text's colour. With no text, it fills the board.")
@click.option("--source", help="An effect or a file, in place of a text.")
@_settings
@click.option("--duration", metavar="T", default="5s", show_default=True, help="How long it shows.")
@click.option("--loops", type=int, metavar="N", help="Passes of a text or an animation, in place of a duration.")
@click.option("--queue", is_flag=True, help="Wait for its turn, and replace nothing.")
@click.option("--priority", type=int, metavar="N", help="A higher one covers a lower one. 0 by default.")
@click.option("--wake", is_flag=True, help="Show it even while the power is off.")
@click.option("--name", help="Replace the one of this name.")
@_fit
@picture_options
@click.pass_obj
def notify(client: Client, /, settings: Sequence[str], **flags: object) -> None:
    """Show a text, a colour or a source for a while, above whatever plays."""
    given = {key: value for key, value in flags.items() if value is not None and value is not False}
    if click.get_current_context().get_parameter_source("duration") == ParameterSource.DEFAULT:
        del given["duration"]
    notification = client.send("notify", params=_params(settings), **given)["notification"] or {}
    for note in notification.get("notes", ()):
        say_error(note)


@ctl.command()
@click.argument("name", required=False)
@click.pass_obj
def dismiss(client: Client, name: str | None) -> None:
    """End the notification that shows, or the one of this name."""
    if name == "":
        raise InputError("the name is empty; leave it out to end the notification that shows")
    client.send("dismiss", **({"name": name} if name else {}))


@ctl.command()
@click.argument("key")
@click.option("--hold", is_flag=True, help="Keep it down until `release`.")
@click.pass_obj
def press(client: Client, key: str, hold: bool) -> None:
    """Press a key, for the effects that react."""
    client.send("press", key=key, **({"down": True} if hold else {}))


@ctl.command()
@click.argument("key")
@click.pass_obj
def release(client: Client, key: str) -> None:
    """Let go of a key that is held."""
    client.send("press", key=key, down=False)


@ctl.command()
@click.argument("key")
@click.argument("color")
@click.pass_obj
def indicate(client: Client, key: str, color: str) -> None:
    """Light a key above whatever plays, or with `off` stop."""
    client.send("indicate", key=key, color=color)


@ctl.command(context_settings={"ignore_unknown_options": True})  # so that -5 is a value
@click.argument("value")
@click.option("--name", default="value", show_default=True, help="The name of the value.")
@click.pass_obj
def feed(client: Client, value: str, name: str) -> None:
    """Give meters and readouts a new number, or new words."""
    client.send("feed", value=value, name=name)


def _add(name: str, help: str, order: str, **body: object) -> None:
    @ctl.command(name, help=help)
    @click.pass_obj
    def command(client: Client) -> None:
        client.send(order, **body)


def _add_step(name: str, help: str) -> None:
    @ctl.command(name, help=help)
    @click.argument("sources", nargs=-1, metavar="[SOURCE]...")
    @click.pass_obj
    def command(client: Client, sources: Sequence[str]) -> None:
        names = [at_service(client, source) for source in sources]
        client.send(name, **({"sources": names} if names else {}))


def _add_brightness_step(name: str, help: str) -> None:
    @ctl.command(name, help=help)
    @click.argument("step", type=click.FloatRange(0, 1, min_open=True), required=False)
    @click.pass_obj
    def command(client: Client, step: float | None) -> None:
        client.send(name, **({"step": step} if step else {}))


_add_step("next", "Go to the next item, effect or picture, or to the next of these sources.")
_add_step("previous", "Go to the one before.")
_add_brightness_step("brighter", "Raise the brightness by 0.1, or by STEP.")
_add_brightness_step("dimmer", "Lower the brightness by 0.1, or by STEP.")
_add("toggle", "Switch the lights off if they are on, and on if they are off.", "toggle")
_add("pause", "Hold the picture.", "change", paused=True)
_add("resume", "Go on after a pause.", "change", paused=False)
_add("on", "Switch the lights on.", "change", power=True)
_add("off", "Switch the lights off.", "change", power=False)


def _params(settings: Sequence[str]) -> dict[str, str]:
    for text in settings:
        if "=" not in text:
            raise InputError(f"{shorten(text)}: expected NAME=VALUE, such as speed=2")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in settings)}
