"""`ledfx off`."""

from contextlib import closing

import click

from ledfx.cli import options
from ledfx.devices.i2c.connection import connect
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.layouts import find_layout
from ledfx.errors import HardwareError


@click.command()
@options.layout()
@options.sim
def off(layout: str, sim: bool) -> None:
    """Put every chip into shutdown."""
    loaded = find_layout(layout)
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
