"""Where the network's thread leaves pictures, and the player's takes them."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, cast

import numpy as np

from ledfx.model.frames import Frame
from ledfx.model.pixels import Pixels
from ledfx.model.source import LiveInputs
from ledfx.network.senders import TIMEOUT_S, Sender, Senders


class Malformed(Exception):
    """Raised by a protocol for a packet or message that is to be counted and dropped."""


class StreamPicture(NamedTuple):
    frame: Frame
    until_s: float
    """By the streams' clock, when its sender's next picture is due, or the sender times out."""


class Streams:
    """The live streams that can take over from the show. It outlives any one source.

    Any thread may call `take` and `status`. Only the network's thread calls the rest.
    """

    def __init__(self, pixels: Pixels, live: LiveInputs, clock: Callable[[], float] = time.monotonic) -> None:
        self.pixels, self.clock, self.size = pixels, clock, 3 * len(pixels)
        self.counts: Counter[str] = Counter()
        self._changed = live.changed
        self._senders, self._lock = Senders(), threading.Lock()
        self._held_for: str | None = None

    def take(self) -> StreamPicture | None:
        """The picture to show now, or None while no stream plays."""
        if (sender := self.shown()) is None:
            return None
        now_s, size = self.clock(), self.size
        data = sender.pictures.take(now_s)[:size].ljust(size, b"\0")  # it may have been sent for an earlier board
        resting = sender.connected and not sender.sending(now_s)
        timeout_s = math.inf if resting else sender.heard_s + TIMEOUT_S
        frame = np.frombuffer(data, np.uint8).reshape(-1, 3) / np.float32(255)
        return StreamPicture(frame, min(timeout_s, now_s + sender.pictures.until_next_s(now_s)))

    def resize(self, pixels: Pixels) -> None:
        """For another board, while no player runs. Senders keep their places, and their pixels by number."""
        self.pixels, self.size = pixels, 3 * len(pixels)
        with self._lock:
            for sender in self._senders.values():
                sender.draft = sender.draft[: self.size].ljust(self.size, b"\0")

    def status(self) -> dict[str, Any]:
        """`protocol` and `sender` are None while the show plays."""
        shown = self.shown()
        return {
            "protocol": shown and shown.protocol,
            "sender": shown and shown.address,
            "packets": self.counts["packets"],
            "malformed": self.counts["malformed"],
        }

    def hear(self, protocol: str, key: Hashable, address: str, connected: bool = False) -> Sender:
        """The sender of some pixels that have just come. Its draft begins black."""
        with self._lock:
            sender = self._senders.hear((protocol, key), self.clock())
            if not sender.draft:
                sender.protocol, sender.draft = protocol, bytearray(self.size)
        sender.address, sender.connected = address, connected or address == self._held_for
        return sender

    def find(self, protocol: str, key: Hashable) -> Sender | None:
        sender = self._senders.get((protocol, key))
        return sender if sender and sender.present(self.clock()) else None

    def keys_at(self, protocol: str, address: str) -> list[Hashable]:
        """Of all the senders of one protocol on one host."""
        now_s = self.clock()
        with self._lock:
            there = [key for key, one in self._senders.items() if one.address == address and one.present(now_s)]
        return [key for its_protocol, key in cast(list[tuple[str, Hashable]], there) if its_protocol == protocol]

    def hold(self, address: str) -> None:
        """Keep what this host sends next on show through any silence, until `release`. One host at a time is held."""
        if self._held_for not in (None, address):
            self.release(self._held_for)
        self._held_for = address

    def release(self, address: str | None) -> None:
        """End the streams of a host that was held."""
        if address == self._held_for:
            self._held_for = None
            with self._lock:
                for key in [key for key, sender in self._senders.items() if sender.address == address]:
                    del self._senders[key]
            self._changed.set()

    def draw(self, sender: Sender, offset: int, data: bytes) -> None:
        """Put bytes into a sender's draft. Those past the last pixel are left out."""
        if (room := self.size - offset) > 0:
            sender.draft[offset : offset + len(data)] = data[:room]

    def present(self, sender: Sender) -> None:
        sender.pictures.put(bytes(sender.draft), self.clock())
        if not self._changed.is_set():
            self._changed.set()

    def leave(self, protocol: str, key: Hashable) -> None:
        with self._lock:
            if self._senders.pop((protocol, key), None):
                self._changed.set()

    def shown(self) -> Sender | None:
        if not self._senders:
            return None
        with self._lock:
            now_s = self.clock()
            rivals = (one for one in self._senders.values() if one.pictures.newest and one.present(now_s))
            return max(rivals, key=lambda sender: sender.rank(now_s), default=None)
