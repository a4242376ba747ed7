"""Checking a board: its buses, then its chips, then their LEDs. No fault stops the rest from being checked."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from ledfx.chips.chip import Damage
from ledfx.devices.i2c.bus.adapters import adapter_names, nominal_clock_hz
from ledfx.devices.i2c.bus.bus import DEFAULT_CLOCK_HZ, MAX_DATA_BYTES, Bus
from ledfx.devices.i2c.bus.i2cdev import I2cDev
from ledfx.devices.i2c.connection import Emulation, open_bus
from ledfx.devices.i2c.flusher import startup
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.pins import Pins
from ledfx.errors import HardwareError
from ledfx.layout.model import Layout
from ledfx.tools.doctor.report import BusReport, ChipReport, Fault, Finding, Report

_COLOR_NAMES = ("red", "green", "blue", "white")


def check_board(layout: Layout, sim: bool = False) -> Report:
    """Leaves every chip that answered reset, which is dark and in software shutdown, and SDB low."""
    return _Checkup(layout, Emulation(layout) if sim else None).run()


class _Checkup:
    def __init__(self, layout: Layout, emulation: Emulation | None) -> None:
        self._layout, self._emulation = layout, emulation
        self._report = Report(unchecked=[chip.name for chip in layout.chips if not chip.finds_damage])
        self._buses: dict[int, Bus] = {}
        self._bus_reports: dict[int, BusReport] = {}
        self._links: dict[int, Link] = {}  # the chips that have passed every step so far, by number

    def run(self) -> Report:
        with ExitStack() as undo:
            self._open_buses(undo)
            self._each(lambda link: startup.claim([link]))
            undo.callback(self._wake().close)
            self._each(startup.reset)
            undo.callback(self._each, startup.reset)
            time.sleep(startup.RESET_WAIT_S)
            for place in self._buses:
                self._try_adapter(place)
            for number, link in list(self._links.items()):
                with self._or_absent(number):
                    self._examine(number, link)
        for number, chip in enumerate(self._report.chips):
            if chip.error:
                pixels = sorted(set(self._layout.channels.pixel[self._layout.chip_channels[number]].tolist()))
                self._add(Fault(chip.name, None, "absent"), f"chip {chip.name} is absent: {chip.error}", pixels)
        return self._report

    def _open_buses(self, undo: ExitStack) -> None:
        layout = self._layout
        for place in dict.fromkeys(layout.chip_buses):
            try:
                bus = self._emulation.buses[place] if self._emulation else open_bus(layout.buses[place])
            except HardwareError as error:
                self._bus_reports[place] = BusReport(str(layout.buses[place]), error=str(error))
                continue
            undo.callback(bus.close)
            self._buses[place], self._bus_reports[place] = bus, BusReport(bus.label)
        self._report.buses = list(self._bus_reports.values())
        for number, (chip, place) in enumerate(zip(layout.chips, layout.chip_buses, strict=True)):
            device = self._bus_reports[place].device
            self._report.chips.append(ChipReport(chip.name, chip.part, chip.address, device))
            if place in self._buses:
                self._links[number] = Link(chip, self._buses[place], layout.used_outputs(number))
            else:
                self._report.chips[number].error = f"{device} cannot be opened"

    def _wake(self) -> Pins:
        links, usable = list(self._links.values()), []
        for link in [] if self._emulation else links:
            try:
                Pins([link.chip]).close()
                usable.append(link.chip)
            except HardwareError as error:
                self._report.problems.append(str(error))
        pins = Pins()
        try:
            pins = Pins(usable)
            startup.wake(links, pins)
        except HardwareError as error:
            self._report.problems.append(str(error))
        return pins

    def _each(self, step: Callable[[Link], None]) -> None:
        for number, link in list(self._links.items()):
            with self._or_absent(number):
                step(link)

    @contextmanager
    def _or_absent(self, number: int) -> Iterator[None]:
        link = self._links[number]
        try:
            yield
        except (OSError, HardwareError) as error:
            told = link.silence(error) if isinstance(error, OSError) else error
            self._report.chips[number].error = str(told).replace(str(link), "it").removeprefix("it: ")
            del self._links[number]

    def _try_adapter(self, place: int) -> None:
        bus, report = self._buses[place], self._bus_reports[place]
        if not isinstance(bus, I2cDev):
            return
        report.adapter, report.clock_hz = adapter_names().get(bus.number), nominal_clock_hz(bus.number)
        wanted_hz = self._layout.buses[place].clock_hz or DEFAULT_CLOCK_HZ
        if report.clock_hz and report.clock_hz < wanted_hz:
            report.notes.append(
                f"its clock is slower than {wanted_hz} Hz; on a Raspberry Pi, put dtparam=i2c_arm_baudrate={wanted_hz} "
                "in /boot/firmware/config.txt and reboot"
            )
        if not (links := [link for link in self._links.values() if link.bus is bus]):
            return
        try:
            startup.find_limits(links)
        except HardwareError as error:
            self._report.problems.append(str(error))
            return
        report.measured_hz = round(1 / bus.first_bit_s)
        limits = {
            "it speaks SMBus only": not bus.plain_i2c,
            f"a message holds up to {bus.max_data_bytes} data bytes": bus.max_data_bytes < MAX_DATA_BYTES,
            "it sends one message a call": bus.max_messages == 1,
            "a call reaches one address": bus.one_address_a_call and bus.max_messages > 1,
        }
        report.notes += [text for text, holds in limits.items() if holds]

    def _examine(self, number: int, link: Link) -> None:
        chip = link.chip
        readings = self._report.chips[number].readings = chip.readings(link)
        if readings.get("hot"):
            self._report.problems.append(
                f"chip {chip.name} is hotter than its `rolloff_c`; lower its current or its supply's voltage"
            )
        if chip.finds_damage:
            for damage, outputs in chip.find_damage(link, link.used).items():
                for output in outputs:
                    self._add_damage(number, output, damage)

    def _add_damage(self, number: int, output: int, damage: Damage) -> None:
        layout, chip = self._layout, self._layout.chips[number]
        channel = layout.chip_channels[number].start + layout.used_outputs(number).index(output)
        index = int(layout.channels.pixel[channel])
        pixel = layout.pixel_tables[index]
        led = f"the {_COLOR_NAMES[layout.channels.color[channel]]} LED" if pixel.r else "the LED"
        place = f"of key {pixel.key}" if pixel.key else f"at x = {round(pixel.x, 2):g}, y = {round(pixel.y, 2):g}"
        state = "shorted" if damage == "short" else damage
        name = chip.outputs[output]
        self._add(Fault(chip.name, name, damage), f"{led} {place} is {state} ({chip.name}.{name})", [index])

    def _add(self, fault: Fault, text: str, pixels: list[int]) -> None:
        self._report.faults.append(fault)
        self._report.findings.append(Finding(text, pixels))
