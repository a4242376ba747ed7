"""`ledfx off`."""

from contextlib import closing
from dataclasses import replace

import click

from ledfx.cli import options
from ledfx.devices.i2c.connection import connect
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.layouts import find_layout
from ledfx.errors import HardwareError
from ledfx.layout.model import Layout
from ledfx.output.output import Output, OutputOptions


@click.command()
@options.layout()
@options.place
@options.sim
def off(layout: str | None, bus: int | None, address: int | None, sim: bool) -> None:
    """Put every chip into shutdown, and make every keyboard dark."""
    loaded = find_layout(layout, bus=bus, address=address)
    try:
        if loaded.chips:
            _shut_down_chips(loaded, sim)
    finally:
        if loaded.peripherals:
            devices = Output(replace(loaded, chips=(), remotes=()), OutputOptions())
            devices.start(sim=sim)
            devices.close(keep=True)


def _shut_down_chips(loaded: Layout, sim: bool) -> None:
    with closing(connect(loaded, sim=sim)) as connection:
        connection.wake()
        faults = []
        for link in connection.links:
            try:
                startup.reset(link)  # which leaves any of these chips in shutdown, and checks what it is first
            except HardwareError as fault:
                faults.append(str(fault))
    if faults:
        raise HardwareError("\n".join(faults))
