"""`ledfx setup --systemd`: a unit with this install's real paths."""

import getpass
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

import ledfx
from ledfx.cli.console import say_error
from ledfx.cli.serve import serve
from ledfx.devices.layouts import find_layout
from ledfx.errors import missing_extra
from ledfx.layout.default import default_layout
from ledfx.layout.gpio_lines import declared
from ledfx.layout.model import Layout
from ledfx.parsing.files import config_folder
from ledfx.tools.setup.units import isolated_unit, system_unit, user_unit

_HOMES = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")  # what an isolated service cannot see


def print_unit(scope: str, arguments: Sequence[str]) -> None:
    """`arguments` are those of `ledfx serve`, and may name files in the current folder."""
    if not find_spec("aiohttp"):
        raise missing_extra("serve", "the service")
    flags = serve.make_context("serve", list(arguments), click.get_current_context().parent).params
    layout = find_layout(flags["layout"], bus=flags["bus"], address=flags["address"])
    command = [*_program(), "serve", *arguments]
    named = [Path(text) for text in (word.rpartition("=")[2] for word in arguments) if os.path.lexists(text)]
    folder = Path.cwd() if any(not path.is_absolute() for path in named) else None
    paths = [*named, Path(ledfx.__file__), Path(command[0]), Path(sys.executable), config_folder()]
    name = flags["layout"] or default_layout() or ""
    if os.path.isfile(name):  # noqa: PTH113, as Path.is_file raises on an overlong name
        name = str(Path(name).absolute())
        paths.append(Path(name))
    if not flags["layout"]:
        command += ["--layout", name]
    config_home = config_folder().parent.absolute()
    if scope == "user":
        unit = user_unit(command, config_home, folder, desktop=_needs_desktop(flags))
    elif flags["folder"] or layout.leds or any(map(_is_private, paths)):
        # The udev rule for Linux's LEDs gives them to this user alone.
        unit = system_unit(command, config_home, getpass.getuser(), folder)
    else:
        unit = isolated_unit(command, config_home, _groups(layout, flags), folder)
    if scope == "system" and (layout.usb or layout.framework):
        kind = "a USB keyboard" if layout.usb else "a Framework matrix"
        say_error(f"{kind} is opened only to whoever is logged in, so `--systemd user` suits it better")
    if scope == "system" and _needs_desktop(flags):
        say_error("a system unit cannot see your desktop, so `--systemd user` suits these flags better")
    click.echo(unit, nl=False)


def _program() -> list[str]:
    script = Path(sys.executable).with_name("ledfx")
    return [str(script)] if script.is_file() else [sys.executable, "-P", "-m", "ledfx"]


def _needs_desktop(flags: dict[str, Any]) -> bool:
    return bool(
        "desktop" in flags["feed"] or flags["notifications"] or flags.get("screen") or flags["sound"] == "output"
    )


def _is_private(path: Path) -> bool:
    return any(path.resolve().is_relative_to(home) for home in (*_HOMES, Path.home()))


def _groups(layout: Layout, flags: dict[str, Any]) -> list[str]:
    needs = {
        "i2c": layout.chips,
        "gpio": list(declared(layout.chips)),
        "input": flags["keys"],
        "audio": flags["sound"],
    }
    return [group for group, needed in needs.items() if needed]
