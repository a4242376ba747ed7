"""`ledfx doctor`."""

import json
import shutil
import sys
from collections.abc import Iterator
from dataclasses import replace

import click
import msgspec
import numpy as np

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.devices.layouts import find_layout
from ledfx.errors import InputError, plural
from ledfx.layout.default import default_layout
from ledfx.layout.model import Layout
from ledfx.tools.doctor.checkup import check_board
from ledfx.tools.doctor.report import BusReport, ChipReport, Report
from ledfx.tools.doctor.survey import list_buses, scan

_MARKS = {"open": "!", "short": "#", "absent": "?"}  # no letters, which a keyboard has already
_BOTH_MARK = "*"
_SOUND_LIGHT, _FAULT_LIGHT = (0, 0.04, 0.01), (1, 0.02, 0.02)


@click.command()
@options.layout()
@click.option(
    "--bus",
    type=options.BUS_NUMBER,
    metavar="N",
    help="The layout's bus. Without --layout, list what is on /dev/i2c-N.",
)
@click.option("--address", type=options.address, metavar="A", help="Move a layout of one chip to this address.")
@options.sim
@options.as_json
def doctor(layout: str | None, bus: int | None, address: int | None, sim: bool, as_json: bool) -> None:
    """Check a board's buses, chips and LEDs. If there is no layout, list the buses."""
    means_default = default_layout() is not None and (bus is None or sim)
    if layout is not None or address is not None or means_default:
        _check(find_layout(layout, bus=bus, address=address), sim, as_json)
    elif sim:
        raise InputError("--sim needs a --layout, which says what to emulate")
    elif bus is not None:
        _scan(bus, as_json)
    else:
        _list(as_json)


def _check(layout: Layout, sim: bool, as_json: bool) -> None:
    if layout.peripherals and not layout.chips:
        _check_devices(layout, sim, as_json)
        return
    if not layout.chips:
        raise InputError(f"{layout.name} has no chip to check; a remote can be checked only where it is plugged in")
    report = check_board(layout, sim)
    if as_json:
        _print_json(report)
    else:
        for line in _report_lines(report):
            say(line)
        if report.faults:
            _draw(layout, report)
        say(_verdict(report))
    if report.faults or report.problems:
        sys.exit(1)


def _check_devices(layout: Layout, sim: bool, as_json: bool) -> None:
    """Each is taken over and handed back, which raises if it cannot be."""
    from ledfx.output.output import Output, OutputOptions

    output = Output(replace(layout, remotes=()), OutputOptions())
    output.start(sim=sim)
    output.close(keep=False)
    if as_json:
        click.echo(json.dumps({"devices": [device.table.name for device in layout.peripherals]}, indent=1))
    else:
        say("\n".join(f"{device} can be lit." for device in layout.peripherals))
        say("A device cannot test its own LEDs; look at them with `ledfx layout test`.")


def _list(as_json: bool) -> None:
    buses = list_buses()
    if as_json:
        _print_json({"buses": buses})
        return
    for bus in buses:
        say(_bus_line(bus))
    if buses:
        say("To see what is on one: ledfx doctor --bus N. To check a board: ledfx doctor --layout L")
    else:
        say("No I2C bus. On a Raspberry Pi: sudo raspi-config nonint do_i2c 0; elsewhere: sudo modprobe i2c-dev")


def _scan(bus: int, as_json: bool) -> None:
    answers = list(scan(bus))
    if as_json:
        _print_json({"addresses": answers})
        return
    for answer in answers:
        parts = f"could be {', '.join(answer.could_be)}" if answer.could_be else "none of our chips is seen"
        say(f"{answer.address:#04x}: {parts} ({answer.note})")
    if not answers:
        say(f"Nothing answers on /dev/i2c-{bus} at our chips' addresses. Check the power, SDA, SCL and their pull-ups")


def _print_json(value: object) -> None:
    click.echo(msgspec.json.format(msgspec.json.encode(value), indent=1))


def _report_lines(report: Report) -> Iterator[str]:
    for bus in report.buses:
        yield _bus_line(bus)
        yield from (f"  {note}" for note in bus.notes)
        for chip in report.chips:
            if chip.device == bus.device:
                yield f"  {chip.name}: {chip.type} at {chip.address:#04x}: {_chip_state(chip, report)}"
    if report.faults or report.problems:
        yield ""
    yield from (finding.text for finding in report.findings)
    yield from report.problems


def _bus_line(bus: BusReport) -> str:
    facts = [
        bus.adapter,
        bus.clock_hz and f"clock {bus.clock_hz / 1000:g} kHz",
        bus.measured_hz and f"one write ran at {bus.measured_hz / 1000:.0f} kbit/s",
        bus.error and bus.error.removeprefix(f"{bus.device}: "),
    ]
    return f"{bus.device}: {', '.join(str(fact) for fact in facts if fact) or 'usable'}"


def _chip_state(chip: ChipReport, report: Report) -> str:
    if chip.error:
        return "ABSENT"
    facts = ["answers"]
    if "id" in chip.readings:
        facts.append(f"ID {chip.readings['id']:02X}h")
    if "hot" in chip.readings:
        facts.append("TOO HOT" if chip.readings["hot"] else "not hot")
    damaged = sum(fault.chip == chip.name for fault in report.faults)
    if chip.name in report.unchecked:
        facts.append("cannot check its LEDs")
    else:
        facts.append(plural(damaged, "LED fault").upper() if damaged else "no LED open or shorted")
    return ", ".join(facts)


def _draw(layout: Layout, report: Report) -> None:
    from ledfx.tools.preview.terminal import board_text

    marks: dict[int, str] = {}
    for fault, finding in zip(report.faults, report.findings, strict=True):
        for pixel in finding.pixels:
            mark = _MARKS[fault.kind]
            marks[pixel] = mark if marks.get(pixel, mark) == mark else _BOTH_MARK
    light = np.tile(_SOUND_LIGHT, (len(layout.pixels), 1))
    light[list(marks)] = _FAULT_LIGHT
    drawing = board_text(layout.pixels, light, marks, color=sys.stdout.isatty(), columns=shutil.get_terminal_size()[0])
    click.echo(f"\n{drawing}")
    meanings = {mark: kind for kind, mark in _MARKS.items()} | {_BOTH_MARK: "several kinds"}
    say(", ".join(f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks.values()) + "\n")


def _verdict(report: Report) -> str:
    count = len(report.faults) + len(report.problems)
    found = f"{plural(count, 'fault')} found." if count else "No fault found."
    return found if all(chip.error for chip in report.chips) else f"{found} The chips that answered are reset and dark."
