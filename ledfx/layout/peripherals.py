"""The `[[usb]]` tables and their like: devices with controllers of their own, and which of their LEDs are ours."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from ledfx.errors import InputError, at, check_limit
from ledfx.layout.numbering import Numbering
from ledfx.layout.schema import DEVICE_TABLES, MAX_DEVICES, DeviceTable, LayoutFile
from ledfx.model.frames import Indices
from ledfx.parsing.tables import convert, fold_keys, number_in_quotes

T = TypeVar("T", bound=DeviceTable)


@dataclass(frozen=True, eq=False)
class Peripheral(Generic[T]):
    table: T
    pixels: Indices
    """Their numbers in our layout."""
    indices: Indices
    """The same pixels' LED numbers on the device."""

    def __str__(self) -> str:
        return f"{self.table.name}: {self.table}"


class PeripheralList(Numbering):
    def __init__(self, file: LayoutFile) -> None:
        super().__init__("device")
        self.tables: list[tuple[str, DeviceTable]] = []
        """Each with its kind."""
        check_limit(sum(len(getattr(file, kind)) for kind in DEVICE_TABLES), MAX_DEVICES, "devices")
        for kind, schema in DEVICE_TABLES.items():
            for number, given in enumerate(getattr(file, kind), 1):
                with at(f"{kind} {number}"):
                    keys = {"name": f"{kind}{number}"} | fold_keys(given)
                    keys |= {key: number_in_quotes(keys[key]) for key in keys.keys() & {"vendor", "product"}}
                    self._add(kind, convert(keys, schema))

    def by_kind(self) -> dict[str, Any]:
        """The fields of a `Layout`."""
        found: dict[str, Any] = dict.fromkeys(DEVICE_TABLES, ())
        for kind, table in self.tables:
            with at(f"{kind} {table.name}"):
                taken = self.taken(table.name)
                if max(taken) >= table.pixel_count:
                    raise InputError(f"a pixel has index {max(taken)}, but its last is {table.pixel_count - 1}")
            found[kind] += (Peripheral(table, np.array(list(taken.values())), np.array(list(taken))),)
        return found

    def _add(self, kind: str, table: DeviceTable) -> None:
        self.add_name(table.name)
        for _, other in self.tables:
            if str(other) == str(table):
                raise InputError(f"{other.name} is {other} too; make them one, or give keys that tell them apart")
        self.tables.append((kind, table))
