"""The `[[remote]]` tables: other hosts, and which of their pixels are ours."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ledfx.errors import InputError, at, check_limit, shorten
from ledfx.layout.numbering import Numbering
from ledfx.layout.schema import MAX_REMOTES, RemoteTable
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


class RemoteList(Numbering):
    def __init__(self, tables: Sequence[Table]) -> None:
        super().__init__("remote")
        self._tables: list[RemoteTable] = []
        check_limit(len(tables), MAX_REMOTES, "remotes")
        for number, table in enumerate(tables, 1):
            with at(f"remote {number}"):
                self._add(convert({"name": f"remote{number}"} | fold_keys(table), RemoteTable))

    def remotes(self) -> tuple[Remote, ...]:
        found: list[Remote] = []
        for table in self._tables:
            with at(f"remote {table.name}"):
                taken = self.taken(table.name)
                remote = Remote(table, np.array(list(taken.values())), np.array(list(taken)))
                reach = _reach(remote)
                if other := next((other for other in found if _overlap(reach, _reach(other))), None):
                    raise InputError(
                        f"remote {other.table.name} sends to the same place; make them one, and use `index`"
                    )
                found.append(remote)
        return tuple(found)

    def _add(self, remote: RemoteTable) -> None:
        self.add_name(remote.name)
        host = remote.host.strip()
        named, ipv6 = r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", r"([0-9a-fA-F]*:){2,7}[0-9a-fA-F.]*(%[\w.-]+)?"
        if len(host) > 253 or not re.fullmatch(f"{named}|{ipv6}", host):
            raise InputError(f"host = {shorten(host)}: expected a name or an address alone; `port` is a key of its own")
        if remote.protocol != "sacn" and (remote.universe or remote.dmx_channels):
            raise InputError('`universe` and `dmx_channels` are for protocol = "sacn"')
        self._tables.append(replace(remote, host=host))


_Reach = tuple[tuple[str, int], range]


def _reach(remote: Remote) -> _Reach:
    used = remote.universes if remote.table.protocol == "sacn" else range(1)
    return (remote.table.host.casefold(), remote.port), used


def _overlap(one: _Reach, other: _Reach) -> bool:
    return one[0] == other[0] and max(one[1].start, other[1].start) < min(one[1].stop, other[1].stop)
