"""The tables of a layout file, key for key. A chip's are in its own file."""

from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from msgspec import Meta, Struct

FORMAT = 1
MAX_PIXELS = 65_536
MAX_CHIPS = 1024
MAX_REMOTES = 256
MAX_DEVICES = 64
COLORS = ("r", "g", "b", "w")

Coordinate: TypeAlias = Annotated[float, Meta(ge=-1e9, le=1e9)]
Length: TypeAlias = Annotated[float, Meta(gt=0, le=1e6)]
Count: TypeAlias = Annotated[int, Meta(ge=1, le=MAX_PIXELS)]
Index: TypeAlias = Annotated[int, Meta(ge=0, lt=MAX_PIXELS)]
UsbId: TypeAlias = Annotated[int, Meta(ge=0, le=0xFFFF)]
UsbProtocol: TypeAlias = Literal["vialrgb", "keychron", "lamparray", "via"]
LedName: TypeAlias = Annotated[str, Meta(pattern=r"\A[^/.\x00-\x1f][^/\x00-\x1f]{0,254}\Z")]
Share: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
Milliamps: TypeAlias = Annotated[float, Meta(gt=0)]
WhiteBalance: TypeAlias = Annotated[tuple[Share, ...], Meta(min_length=1, max_length=4)]


class OutputTable(Struct, kw_only=True, frozen=True, omit_defaults=True):
    gamma: float | str | None = None
    limit_ma: Milliamps | None = None
    max_brightness: Share = 1.0
    mono: Literal["max", "luminance", "balanced"] = "max"
    white_balance: WhiteBalance | None = None
    dither: bool = False


class BusTable(Struct, kw_only=True, frozen=True, omit_defaults=True):
    name: str | None = None
    number: Annotated[int, Meta(ge=0, le=1 << 20)] | None = None
    adapter: Annotated[str, Meta(min_length=1)] | None = None
    clock_hz: Annotated[int, Meta(ge=1000)] | None = None
    wire: str | None = None
    join_writes: bool = True
    max_write_bytes: Annotated[int, Meta(ge=2, le=8192)] | None = None
    message_cost_bits: Annotated[int, Meta(ge=0, le=100_000)] = 0

    def __str__(self) -> str:
        return f"bus {self.name or self.adapter or self.number}"


class SupplyTable(Struct, kw_only=True, frozen=True, omit_defaults=True):
    name: str
    limit_ma: Milliamps | None = None
    volts: Annotated[float, Meta(ge=2.7, le=5.5)] = 5.0


class RemoteTable(Struct, kw_only=True, frozen=True, omit_defaults=True):
    name: str
    protocol: Literal["ddp", "sacn"]
    host: str
    port: Annotated[int, Meta(ge=1, le=65_535)] | None = None
    universe: Annotated[int, Meta(ge=1, le=63_999)] | None = None
    dmx_channels: Annotated[int, Meta(ge=3, le=512)] | None = None
    apply_gamma: bool = False


class DeviceTable(Struct, kw_only=True, frozen=True, omit_defaults=True):
    """A device that has its own controller, and numbers its own LEDs. Its text says which device is meant."""

    name: str

    @property
    def pixel_count(self) -> int:
        """How many indices it has, as far as the table tells."""
        return MAX_PIXELS

    @property
    def single_color(self) -> bool:
        return False


class UsbTable(DeviceTable, kw_only=True, frozen=True, omit_defaults=True):
    vendor: UsbId
    product: UsbId
    protocol: UsbProtocol | None = None
    """None is whichever it speaks."""
    serial: str | None = None
    port: str | None = None
    """Where it is plugged in, to tell two apart that have the same serial number."""
    per_key_brightness: bool | None = None
    """Whether a Keychron's firmware can dim single keys. With None, ledfx dims them by making each hold its light."""

    def __str__(self) -> str:
        details = [f", {key} {value}" for key, value in (("serial", self.serial), ("port", self.port)) if value]
        return f"USB device {self.vendor:04x}:{self.product:04x}{''.join(details)}"


class OpenRgbTable(DeviceTable, kw_only=True, frozen=True, omit_defaults=True):
    controller: str
    """The device's whole name in OpenRGB."""
    host: Annotated[str, Meta(pattern=r"\A[\w.:%-]{1,253}\Z")] = "127.0.0.1"
    port: Annotated[int, Meta(ge=1, le=65_535)] = 6742
    serial: str | None = None
    location: str | None = None
    apply_gamma: bool = True

    def __str__(self) -> str:
        keys = (("serial", self.serial), ("location", self.location))
        details = "".join(f", {key} {value}" for key, value in keys if value)
        return f"OpenRGB's {self.controller} at {self.host} port {self.port}{details}"


class FrameworkTable(DeviceTable, kw_only=True, frozen=True, omit_defaults=True):
    size: ClassVar[tuple[int, int]] = 9, 34
    """Columns and rows. Its pixels are numbered row by row."""
    port: str | None = None
    """The USB port of its slot. None is the leftmost module."""

    @property
    def pixel_count(self) -> int:
        return self.size[0] * self.size[1]

    @property
    def single_color(self) -> bool:
        return True

    def __str__(self) -> str:
        return "Framework LED matrix" + (f", port {self.port}" if self.port else "")


class LedClassTable(DeviceTable, kw_only=True, frozen=True, omit_defaults=True):
    names: Annotated[tuple[LedName | tuple[LedName, LedName, LedName], ...], Meta(min_length=1, max_length=256)]
    """For each index: an LED under /sys/class/leds, or a red, a green and a blue one."""
    mono: bool = False
    """Whether all of them have a single colour."""

    @property
    def every_name(self) -> list[str]:
        return [name for entry in self.names for name in ([entry] if isinstance(entry, str) else entry)]

    @property
    def pixel_count(self) -> int:
        return len(self.names)

    @property
    def single_color(self) -> bool:
        return self.mono

    def __str__(self) -> str:
        first, *others = self.every_name
        return f"Linux's LED {first}" + (f" and {len(others)} more" if others else "")


DEVICE_TABLES: dict[str, type[DeviceTable]] = {
    "usb": UsbTable,
    "openrgb": OpenRgbTable,
    "framework": FrameworkTable,
    "leds": LedClassTable,
}
"""By their key in `LayoutFile`, which is also their field in `Layout`."""


class Pixel(Struct, kw_only=True, frozen=True, omit_defaults=True):
    """Once loaded, `chip` is None and each output reads `chip.OUTPUT`; or an `index` on a `remote` or `device`."""

    x: Coordinate
    y: Coordinate = 0.0
    chip: str | None = None
    r: str | None = None
    g: str | None = None
    b: str | None = None
    w: str | None = None
    remote: str | None = None
    device: str | None = None
    index: Index | None = None
    key: str | None = None
    tags: tuple[str, ...] = ()
    width: Length | None = None
    height: Length | None = None
    white_balance: WhiteBalance | None = None


class LayoutFile(Struct, kw_only=True):
    format: int = FORMAT
    name: str | None = None
    description: str = ""
    output: dict[str, Any] = {}
    bus: list[dict[str, Any]] = []
    supply: list[dict[str, Any]] = []
    chip: list[dict[str, Any]] = []
    board: list[dict[str, Any]] = []
    remote: list[dict[str, Any]] = []
    usb: list[dict[str, Any]] = []
    openrgb: list[dict[str, Any]] = []
    framework: list[dict[str, Any]] = []
    leds: list[dict[str, Any]] = []
    pixel: list[dict[str, Any]] = []
