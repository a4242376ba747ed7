"""What is connected and could be lit. Looking changes nothing. The fields are the keys of `ledfx devices --json`."""

from functools import cache
from typing import Literal

from msgspec import Struct

from ledfx.devices.framework.port import list_modules
from ledfx.devices.i2c.bus.adapters import adapter_traits
from ledfx.devices.i2c.bus.permission import LOAD_MODULE, SWITCH_ON_PI, is_raspberry_pi
from ledfx.devices.i2c.eeprom_guard import MEMORIES
from ledfx.devices.leds.layouts import list_groups
from ledfx.devices.leds.sysfs import permission_problem
from ledfx.devices.openrgb.layouts import list_local_devices
from ledfx.devices.usb.discovery import find_keyboards
from ledfx.devices.usb.layouts import unique_name
from ledfx.errors import HardwareError
from ledfx.layout.loading import bundled_layouts, load_layout
from ledfx.layout.model import Layout
from ledfx.layout.schema import FrameworkTable
from ledfx.tools.doctor.report import Answer
from ledfx.tools.doctor.survey import list_buses, scan

_MAKERS = ("adafruit-", "pimoroni-")  # the other bundled layouts are examples
_PI_HEADER_BUS = 1


class ConnectedBus(Struct, kw_only=True):
    number: int
    adapter: str | None = None
    problem: str | None = None
    """Why it cannot be used, and what would help."""
    internal: bool = False
    """It leads to the computer's own memory or to a monitor, so it is asked only by its number."""
    asked: bool = False

    def __str__(self) -> str:
        return f"/dev/i2c-{self.number}" + (f" ({self.adapter})" if self.adapter else "")


class Connected(Struct, kw_only=True):
    """`find_layout(name, bus=bus, address=address)` takes each of its `layouts`, and each of its `chips`."""

    kind: Literal["i2c", "usb", "openrgb", "framework", "leds"]
    name: str
    layouts: list[str] = []
    """A device's own, or else the products that a chip could be on, with the likeliest first."""
    problem: str | None = None
    """Why it cannot be lit, and what would help."""
    leds: int | None = None
    bus: int | None = None
    address: int | None = None
    chips: list[str] = []

    @property
    def could_be_a_memory(self) -> bool:
        """Only a PC's own buses are read widely enough to tell, as a matrix chip has few registers that may be read."""
        return self.address in MEMORIES and self.bus is not None and not adapter_traits(self.bus).has_memories

    @property
    def guess(self) -> str:
        """All that could be answering, as a phrase."""
        *others, last = [*self.chips, "EEPROM"] if self.could_be_a_memory else self.chips
        return f"an {', '.join(others)} or {last}" if others else f"an {last}"


class Inventory(Struct, kw_only=True):
    buses: list[ConnectedBus]
    devices: list[Connected]
    advice: list[str]
    """What to do about whatever is missing from the lists."""


def take_inventory(only_bus: int | None = None, *, ask_buses: bool = True) -> Inventory:
    """Everything, or else one bus alone."""
    buses = _buses()
    inventory = Inventory(buses=buses, devices=[], advice=_bus_advice(buses))
    if only_bus is None:
        inventory.devices = _usb_devices() + _framework_devices() + _openrgb_devices() + _linux_leds()
    else:
        others = f"; the buses are {', '.join(map(str, buses))}" if buses else ""
        absent = ConnectedBus(number=only_bus, problem=f"there is no such bus{others}")
        inventory.buses = [bus for bus in buses if bus.number == only_bus] or [absent]
    for bus in inventory.buses:
        if ask_buses and not bus.problem and (not bus.internal or only_bus is not None):
            try:
                _ask(bus, inventory)
            except HardwareError as error:
                bus.problem = _without_path(str(error), bus.number)
    return inventory


def _ask(bus: ConnectedBus, inventory: Inventory) -> None:
    answers, bus.asked = list(scan(bus.number)), True
    inventory.devices += [_at_address(bus.number, answer) for answer in answers if answer.state != "not_asked"]
    if skipped := [answer.address for answer in answers if answer.state == "not_asked"]:
        inventory.advice.append(
            f"On /dev/i2c-{bus.number}, {skipped[0]:#04x}–{skipped[-1]:#04x} are left alone, as memory modules take "
            "those addresses as commands. A board at one of them needs another bus."
        )


@cache
def products() -> dict[str, Layout]:
    """The bundled layouts of boards that shops sell."""
    return {name: load_layout(path) for name, path in bundled_layouts().items() if name.startswith(_MAKERS)}


def _buses() -> list[ConnectedBus]:
    buses = []
    for report in list_buses():
        number = int(report.device.rpartition("-")[2])
        problem = report.error and _without_path(report.error, number)
        internal = adapter_traits(number).has_memories
        buses.append(ConnectedBus(number=number, adapter=report.adapter, problem=problem, internal=internal))
    return buses


def _without_path(problem: str, number: int) -> str:
    return problem.removeprefix(f"/dev/i2c-{number}: ")


def _bus_advice(buses: list[ConnectedBus]) -> list[str]:
    if is_raspberry_pi() and all(bus.number != _PI_HEADER_BUS for bus in buses):
        return [f"The I2C bus on the Pi's header is switched off. To switch it on, run:\n  {SWITCH_ON_PI}"]
    if not buses:
        return [f"There is no I2C bus. For a board on I2C, plug in its adapter, if any, and run:\n  {LOAD_MODULE}"]
    return []


def _at_address(bus: int, answer: Answer) -> Connected:
    fitting = [name for name, product in products().items() if product.chips[0].part in answer.could_be]
    fitting.sort(key=lambda name: products()[name].chips[0].address != answer.address)
    problem = None
    if answer.state != "answers":
        problem = answer.note
    elif not answer.could_be:
        problem = f"it is no chip that ledfx knows: {answer.note}"
    return Connected(
        kind="i2c",
        name=f"{answer.address:#04x} on /dev/i2c-{bus}",
        layouts=fitting,
        problem=problem,
        bus=bus,
        address=answer.address,
        chips=answer.could_be,
    )


def _usb_devices() -> list[Connected]:
    keyboards = find_keyboards()
    usable = [found for found in keyboards if not found.problem]
    return [
        Connected(
            kind="usb",
            name=str(found),
            layouts=[] if found.problem else ["usb" if len(usable) == 1 else f"usb:{unique_name(found, usable)}"],
            problem=found.problem,
            leds=found.led_count,
        )
        for found in keyboards
    ]


def _openrgb_devices() -> list[Connected]:
    return [
        Connected(kind="openrgb", name=name, layouts=[layout] if layout else [], problem=problem, leds=leds)
        for name, layout, leds, problem in list_local_devices()
    ]


def _framework_devices() -> list[Connected]:
    """All modules together, and then each alone if there are several."""
    modules = list_modules()
    choices = {"framework": modules} if modules else {}
    choices |= {f"framework:{module.path}": [module] for module in modules if len(modules) > 1}
    return [
        _offer(
            "framework",
            f"LED matrix at {' and '.join(str(module.path) for module in chosen)}",
            layout,
            next(filter(None, (module.problem for module in chosen)), None),
            len(chosen) * FrameworkTable(name="").pixel_count,
        )
        for layout, chosen in choices.items()
    ]


def _linux_leds() -> list[Connected]:
    return [_offer("leds", name, f"leds:{name}", permission_problem(leds), len(leds)) for name, leds in list_groups()]


def _offer(kind: Literal["framework", "leds"], name: str, layout: str, problem: str | None, leds: int) -> Connected:
    return Connected(kind=kind, name=name, layouts=[] if problem else [layout], problem=problem, leds=leds)
