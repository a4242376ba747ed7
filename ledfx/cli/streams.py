"""The flags for live streams."""

from collections.abc import Callable
from typing import Any

import click

from ledfx.errors import InputError
from ledfx.network.protocols import PORTS
from ledfx.service.inputs import Inputs

_TITLES = {"ddp": "DDP", "sacn": "sACN", "artnet": "Art-Net", "opc": "Open Pixel Control", "openrgb": "the OpenRGB SDK"}


def take_inputs(flags: dict[str, Any]) -> Inputs:
    """Take the flags of `stream_options` out of a command's flags."""
    ports = {}
    for name, default_port in PORTS.items():
        port = flags.pop(f"{name}_port")
        if flags.pop(name):
            ports[name] = port or default_port
        elif port:
            raise InputError(f"--{name}-port does not turn the input on; add --{name}")
    return Inputs(
        ports, **{name: flags.pop(name) for name in ("sacn_universe", "artnet_universe", "dmx_channels", "wled")}
    )


def stream_options(command: Callable[..., Any]) -> Callable[..., Any]:
    def number(flag: str, low: int, high: int, default: int | None, help: str) -> Callable[[Any], Any]:
        return click.option(flag, type=click.IntRange(low, high), metavar="N", default=default, help=help)

    added = []
    for name, title in _TITLES.items():
        added.append(click.option(f"--{name}", is_flag=True, help=f"Take streams by {title}, with no authentication."))
        added.append(number(f"--{name}-port", 1, 65_535, None, f"The port for {title}: {PORTS[name]} by default."))
    added += [
        number("--sacn-universe", 1, 63_999, Inputs.sacn_universe, "The first pixel's universe: 1 by default."),
        number("--artnet-universe", 0, 32_767, Inputs.artnet_universe, "The first pixel's universe: 0 by default."),
        number("--dmx-channels", 3, 512, Inputs.dmx_channels, "The channels used in each universe: 510 by default."),
        click.option("--wled", is_flag=True, help="Answer WLED's JSON API on the web port, with no authentication."),
    ]
    for option in reversed(added):
        option(command)
    return command
