"""Sending pictures to a layout's remotes. Nothing here waits for the network."""

import math
import socket
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ledfx.errors import HardwareError, log
from ledfx.layout.remotes import Remote
from ledfx.model.worker import DeviceWorker, reason
from ledfx.network.ddp import DdpPackets
from ledfx.network.sacn import SacnPackets
from ledfx.network.sockets import is_address, look_up

KEEP_ALIVE_S = 0.8  # E1.31 asks for 0.8 to 1 s, and two may be lost before a receiver gives up
LOOKUP_AGAIN_S = 10.0  # its address may change, or ours
LOST_FOR_S = 5.0  # UDP tells only of failures, and of an absent host only every 3 s or so
_TICK_S = 0.1
_FIRST_LOOKUP_S = 0.25  # a name that takes longer joins the show late
_SEND_BUFFER_BYTES = 1 << 20
_IP_RECVERR = 11  # linux/in.h


class _Peer:
    """One remote. It has its own socket, so that packets which wait for an absent host fill no other's buffer."""

    def __init__(self, remote: Remote, resolve: Callable[["_Peer"], float]) -> None:
        self.remote, step = remote, partial(resolve, self)
        self.worker = DeviceWorker(f"remote {remote}", connect=step, step=step, retry_s=LOOKUP_AGAIN_S)
        sacn = remote.table.protocol == "sacn"
        self.packets = SacnPackets(remote.universes, remote.dmx_channels) if sacn else DdpPackets()
        self.picture, self.sent_s = b"", -math.inf
        self.bits, self._failed_s = 0, -math.inf
        self._socket: socket.socket | None = None
        self._address: Any = None
        self._warned = self._failed = False

    @property
    def lost(self) -> bool:
        never_found = self.worker.lost and self._address is None
        return never_found or time.monotonic() - self._failed_s < LOST_FOR_S

    def connect(self, family: socket.AddressFamily, address: Any) -> None:
        """A connected socket keeps our own address as it was, so one that has failed is replaced."""
        if address != self._address or self._failed:
            self.close()
            self._socket = socket.socket(family, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
            self._socket.setsockopt(socket.IPPROTO_IP, _IP_RECVERR, 1)  # so that we hear of an absent host
            self._socket.connect(address)  # and of a closed port
            self._address, self.sent_s, self._failed = address, -math.inf, False

    def send(self, packets: Sequence[bytes]) -> None:
        if self._socket is None or self._address is None:
            return
        for packet in packets:
            try:
                self.bits += 8 * self._socket.send(packet)
            except OSError as error:
                self._failed, self._failed_s = True, time.monotonic()
                self._warn_once(error)

    def _warn_once(self, error: OSError) -> None:
        if not (self._warned or self.worker.lost):
            log.warning("remote %s: %s; the show goes on, and it joins when it is back", self.remote, reason(error))
        self._warned = True

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = self._address = None


class Relay:
    def __init__(self, remotes: Sequence[Remote]) -> None:
        self._peers = [_Peer(remote, self._resolve) for remote in remotes]
        self._lock, self._closed = threading.Lock(), threading.Event()
        threading.Thread(target=self._keep_alive, name="ledfx-relay", daemon=True).start()
        for peer in self._peers:
            peer.worker.start()
        deadline = time.monotonic() + _FIRST_LOOKUP_S
        for peer in self._peers:
            # An address needs no resolver, so however busy this host is, its remote misses no frame.
            peer.worker.wait(None if is_address(peer.remote.table.host) else deadline - time.monotonic())

    @property
    def bits(self) -> int:
        """Of all packets so far, without the network's own headers."""
        return sum(peer.bits for peer in self._peers)

    @property
    def lost(self) -> tuple[str, ...]:
        """The names of the remotes that cannot be found or reached."""
        return tuple(peer.remote.table.name for peer in self._peers if peer.lost)

    def send(self, pictures: Sequence[bytes]) -> None:
        """RGB24 for each remote. One whose picture is the same is left to the keep-alive."""
        with self._lock:
            changed = [peer for peer, picture in zip(self._peers, pictures, strict=True) if picture != peer.picture]
            for peer, picture in zip(self._peers, pictures, strict=True):
                peer.picture = picture
            _present(changed)

    def close(self, keep: bool) -> None:
        with self._lock:
            self._closed.set()
            if not keep:
                lit = [peer for peer in self._peers if peer.picture]
                for peer in lit:
                    peer.picture = bytes(len(peer.picture))
                for _ in range(2):  # no later frame would mend a lost packet
                    _present(lit)
                for peer in lit:
                    peer.send(peer.packets.farewell())
            for peer in self._peers:
                peer.worker.stop(wait=False)  # a lookup can take many seconds
                peer.close()

    def _keep_alive(self) -> None:
        while not self._closed.wait(_TICK_S):
            with self._lock:
                stale_s = time.monotonic() - KEEP_ALIVE_S
                _present([peer for peer in self._peers if peer.picture and peer.sent_s <= stale_s])

    def _resolve(self, peer: _Peer) -> float:
        """Look up the remote's address. If that fails, packets keep going to the last one."""
        try:
            found = look_up(peer.remote.table.host, peer.remote.port, socket.SOCK_DGRAM)
        except UnicodeError as error:
            raise HardwareError(str(error)) from None
        with self._lock:
            if not self._closed.is_set():
                peer.connect(*found)
        return LOOKUP_AGAIN_S


def _present(peers: Sequence[_Peer]) -> None:
    """All the data first, so that the packets which present it leave together."""
    frames = [(peer, *peer.packets.frame(peer.picture)) for peer in peers]
    for peer, data, _ in frames:
        peer.send(data)
    for peer, _, push in frames:
        peer.send([push])
        peer.sent_s = time.monotonic()
