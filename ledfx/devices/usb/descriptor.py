"""HID report descriptors (section 6.2.2 of the HID specification): what a node is, and its reports' fields."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, repeat
from typing import NamedTuple

from ledfx.devices.usb.hidraw import MAX_DESCRIPTOR_BYTES, MAX_REPORT_BYTES
from ledfx.errors import HardwareError

# A usage has its page in the upper 16 bits.
KEYBOARD, QMK_RAW_HID, LAMP_ARRAY = 0x0001_0006, 0xFF60_0061, 0x0059_0001
LIGHTING_PAGE = LAMP_ARRAY >> 16
MAX_FIELDS = 8192

# An item's first byte, without its size.
_OUTPUT, _FEATURE, _INPUT, _COLLECTION, _END_COLLECTION = 0x90, 0xB0, 0x80, 0xA0, 0xC0
_USAGE_PAGE, _REPORT_SIZE, _REPORT_ID, _REPORT_COUNT, _PUSH, _POP = 0x04, 0x74, 0x84, 0x94, 0xA4, 0xB4
_USAGE, _USAGE_MINIMUM, _USAGE_MAXIMUM = 0x08, 0x18, 0x28
_LONG_ITEM = 0xFE


class BitField(NamedTuple):
    offset: int
    bits: int

    @property
    def most(self) -> int:
        return (1 << self.bits) - 1


@dataclass
class FeatureReport:
    number: int
    bits: int = 0
    fields: dict[int, list[BitField]] = field(default_factory=dict)
    """By usage on the lighting page."""

    @property
    def size(self) -> int:
        """In bytes, with its number."""
        return 1 + (self.bits + 7) // 8

    def pack(self, values: Mapping[int, Sequence[int]]) -> bytes:
        """Fields that are not given are 0, and values for fields that it lacks are left out."""
        body = 0
        for usage, given in values.items():
            for place, value in zip(self.fields.get(usage, ()), given, strict=False):
                body |= min(value, place.most) << place.offset
        return bytes([self.number]) + body.to_bytes(self.size - 1, "little")

    def unpack(self, report: bytes) -> dict[int, int]:
        """The first value of each usage."""
        if len(report) < self.size:
            raise HardwareError(f"it answered with {len(report)} bytes, where its descriptor promises {self.size}")
        body = int.from_bytes(report[1:], "little")
        return {usage: body >> first.offset & first.most for usage, (first, *_) in self.fields.items()}


@dataclass
class Descriptor:
    applications: list[int] = field(default_factory=list)
    """The usages of its outermost collections."""
    output_bits: dict[int, int] = field(default_factory=dict)
    """By report number."""
    lamp_reports: dict[int, FeatureReport] = field(default_factory=dict)
    """Those of its first lamp array, by the usage of their collection on the lighting page."""


def parse_descriptor(data: bytes) -> Descriptor:
    if len(data) > MAX_DESCRIPTOR_BYTES:
        raise HardwareError(f"its HID descriptor is longer than the limit of {MAX_DESCRIPTOR_BYTES} bytes")
    parser = _DescriptorParser()
    for tag, value, size in _items(data):
        parser.take(tag, value, size)
    if parser.collections:
        raise _broken("it ends inside a collection")
    if any(report.size > MAX_REPORT_BYTES for report in parser.found.lamp_reports.values()):
        raise _broken(f"a report is longer than the limit of {MAX_REPORT_BYTES} bytes")
    return parser.found


def _items(data: bytes) -> Iterator[tuple[int, int, int]]:
    at = 0
    while at < len(data):
        first = data[at]
        size = 2 + sum(data[at + 1 : at + 2]) if first == _LONG_ITEM else (0, 1, 2, 4)[first & 3]
        body, at = data[at + 1 : at + 1 + size], at + 1 + size
        if len(body) < size:
            raise _broken("it ends inside an item")
        yield first & 0xFC, int.from_bytes(body, "little"), size


class _DescriptorParser:
    def __init__(self) -> None:
        self.found = Descriptor()
        self.collections: list[int] = []
        self._globals = dict.fromkeys((_USAGE_PAGE, _REPORT_SIZE, _REPORT_ID, _REPORT_COUNT), 0)
        self._pushed: list[dict[int, int]] = []
        self._usages: list[range] = []
        self._minimum = self._field_count = 0
        self._features: dict[int, FeatureReport] = {}

    def take(self, tag: int, value: int, size: int) -> None:
        if tag in self._globals:
            self._globals[tag] = value
        elif tag == _PUSH:
            self._pushed.append(dict(self._globals))
        elif tag == _POP:
            if not self._pushed:
                raise _broken("it pops what it has not pushed")
            self._globals = self._pushed.pop()
        elif tag in (_USAGE, _USAGE_MINIMUM, _USAGE_MAXIMUM):
            usage = value if size == 4 else (self._globals[_USAGE_PAGE] & 0xFFFF) << 16 | value
            if tag == _USAGE_MINIMUM:
                self._minimum = usage
            elif usages := range(usage if tag == _USAGE else self._minimum, usage + 1):
                self._usages.append(usages)
        elif tag in (_COLLECTION, _END_COLLECTION, _INPUT, _OUTPUT, _FEATURE):
            self._main_item(tag)
            self._usages = []

    def _main_item(self, tag: int) -> None:
        number, bits, count = (self._globals[key] for key in (_REPORT_ID, _REPORT_SIZE, _REPORT_COUNT))
        if tag == _COLLECTION:
            self.collections.append(self._usages[0][0] if self._usages else 0)
            if len(self.collections) == 1:
                self.found.applications += self.collections
        elif tag == _END_COLLECTION:
            if not self.collections:
                raise _broken("it ends a collection that it has not begun")
            self.collections.pop()
        elif tag == _OUTPUT:
            self.found.output_bits[number] = self.found.output_bits.get(number, 0) + bits * count
        elif tag == _FEATURE:
            report = self._features.setdefault(number, FeatureReport(number))
            in_first_array = self.collections[:1] == [LAMP_ARRAY] and self.found.applications.count(LAMP_ARRAY) == 1
            if in_first_array and self._usages and self.collections[1:] and self.collections[1] >> 16 == LIGHTING_PAGE:
                self._add_fields(report, bits, count)
            report.bits += bits * count

    def _add_fields(self, report: FeatureReport, bits: int, count: int) -> None:
        self._field_count += count
        if self._field_count > MAX_FIELDS:
            raise _broken(f"it has more than the limit of {MAX_FIELDS} fields")
        if not 0 < bits <= 32 or report.number > 0xFF:
            raise _broken(f"it gives report {report.number} a field of {bits} bits")
        self.found.lamp_reports.setdefault(self.collections[1] & 0xFFFF, report)
        usages = chain(*self._usages, repeat(self._usages[-1][-1]))  # the last one stands for all that follow
        for n, usage in enumerate(islice(usages, count)):
            if usage >> 16 == LIGHTING_PAGE:
                report.fields.setdefault(usage & 0xFFFF, []).append(BitField(report.bits + n * bits, bits))


def _broken(how: str) -> HardwareError:
    return HardwareError(f"its HID descriptor is broken: {how}")
