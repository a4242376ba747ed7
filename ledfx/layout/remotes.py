"""The `[[remote]]` tables: other hosts, and which of their pixels are ours."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ledfx.errors import InputError, at, check_limit, shorten, unknown
from ledfx.layout.schema import COLORS, MAX_PIXELS, MAX_REMOTES, Pixel, RemoteTable
from ledfx.model.frames import Indices
from ledfx.network.protocols import DEFAULT_DMX_CHANNELS, PORTS, SACN_UNIVERSES, universes
from ledfx.parsing.tables import Table, convert, fold_keys


class Remote(NamedTuple):
    table: RemoteTable
    pixels: Indices
    """Their numbers in our layout."""
    indices: Indices
    """The same pixels' numbers on the remote."""

    @property
    def length(self) -> int:
        """How many pixels it is sent. Those in gaps are black."""
        return int(self.indices.max()) + 1

    @property
    def port(self) -> int:
        return self.table.port or PORTS[self.table.protocol]

    @property
    def dmx_channels(self) -> int:
        return self.table.dmx_channels or DEFAULT_DMX_CHANNELS

    @property
    def universes(self) -> range:
        return universes(self.table.universe or 1, self.dmx_channels, self.length, SACN_UNIVERSES)

    def __str__(self) -> str:
        return f"{self.table.name}: {self.table.protocol} to {self.table.host} port {self.port}"


class RemoteList:
    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables: dict[str, RemoteTable] = {}
        self._taken: dict[str, dict[int, int]] = {}
        """By remote and index: our pixel's number."""
        self._next: dict[str, int] = {}
        check_limit(len(tables), MAX_REMOTES, "remotes")
        for number, table in enumerate(tables, 1):
            with at(f"remote {number}"):
                self._add(convert({"name": f"remote{number}"} | fold_keys(table), RemoteTable))

    def next_index(self, name: str) -> int:
        """One past the highest that is taken."""
        return self._next[self._find(name)]

    def take(self, pixel: Pixel, number: int) -> Pixel:
        """The pixel, with its remote's own name and its index there."""
        if pixel.remote is None:
            raise InputError("`index` is a pixel's number on a remote, so it needs a `remote` key")
        for key in ("chip", *COLORS, "white_balance"):
            if getattr(pixel, key) is not None:
                raise InputError(f"a remote's pixel has no `{key}`; the remote's own settings say how it is wired")
        name = self._find(pixel.remote)
        index = self._next[name] if pixel.index is None else pixel.index
        if index >= MAX_PIXELS:
            raise InputError(f"index {index} is past the limit of {MAX_PIXELS} pixels on a remote")
        if self._taken[name].setdefault(index, number) != number:
            raise InputError(f"index {index} of remote {self._tables[name].name} is already used")
        self._next[name] = max(self._next[name], index + 1)
        return replace(pixel, remote=self._tables[name].name, index=index)

    def remotes(self) -> tuple[Remote, ...]:
        found: list[Remote] = []
        for name, table in self._tables.items():
            with at(f"remote {table.name}"):
                if not (taken := self._taken[name]):
                    raise InputError(f'no pixel is on it; give some `remote = "{table.name}"`')
                remote = Remote(table, np.array(list(taken.values())), np.array(list(taken)))
                reach = _reach(remote)
                if other := next((other for other in found if _overlap(reach, _reach(other))), None):
                    raise InputError(
                        f"remote {other.table.name} sends to the same place; make them one, and use `index`"
                    )
                found.append(remote)
        return tuple(found)

    def _add(self, remote: RemoteTable) -> None:
        name, host = remote.name.casefold(), remote.host.strip()
        if not name or name != name.strip() or name in self._tables:
            raise InputError(f"the name {shorten(remote.name)} is empty, padded or taken; give each remote its own")
        named, ipv6 = r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", r"([0-9a-fA-F]*:){2,7}[0-9a-fA-F.]*(%[\w.-]+)?"
        if len(host) > 253 or not re.fullmatch(f"{named}|{ipv6}", host):
            raise InputError(f"host = {shorten(host)}: expected a name or an address alone; `port` is a key of its own")
        if remote.protocol != "sacn" and (remote.universe or remote.dmx_channels):
            raise InputError('`universe` and `dmx_channels` are for protocol = "sacn"')
        self._tables[name], self._taken[name], self._next[name] = replace(remote, host=host), {}, 0

    def _find(self, name: str) -> str:
        if (folded := name.strip().casefold()) not in self._tables:
            raise unknown("remote", name, (table.name for table in self._tables.values()))
        return folded


_Reach = tuple[tuple[str, int], range]


def _reach(remote: Remote) -> _Reach:
    used = remote.universes if remote.table.protocol == "sacn" else range(1)
    return (remote.table.host.casefold(), remote.port), used


def _overlap(one: _Reach, other: _Reach) -> bool:
    return one[0] == other[0] and max(one[1].start, other[1].start) < min(one[1].stop, other[1].stop)
