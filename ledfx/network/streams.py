"""Where the network's thread leaves pictures, and the player's takes them."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, cast

import numpy as np

from ledfx.model.breathing_frames import OnChips
from ledfx.model.frames import Frame
from ledfx.model.pixels import Pixels
from ledfx.model.source import LiveInputs, Source
from ledfx.network.senders import TIMEOUT_S, Sender, Senders


class Malformed(Exception):
    """Raised by a protocol for a packet or message that is to be counted and dropped."""


class Streams:
    """The live streams that can take over from the show. It outlives any one source.

    Any thread may call `above` and `status`. Only the network's thread calls the rest.
    """

    def __init__(self, pixels: Pixels, live: LiveInputs, clock: Callable[[], float] = time.monotonic) -> None:
        self.pixels, self.clock, self.size = pixels, clock, 3 * len(pixels)
        self.counts: Counter[str] = Counter()
        self._changed = live.changed
        self._senders, self._lock = Senders(), threading.Lock()
        self._held_for: str | None = None

    def above(self, source: Source) -> Source:
        """`source`, except while a stream plays. Its time runs on underneath."""
        return _Takeover(source, self)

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


class _Takeover(Source):
    def __init__(self, source: Source, streams: Streams) -> None:
        self._source, self._streams = source, streams
        self.duration, self.ends = source.duration, source.ends
        self._until_s: float | None = None
        """By the streams' clock, when the last frame's sender may send again or lose its place. None for the show."""

    def frame(self, t: float) -> Frame:
        if (sender := self._streams.shown()) is None:
            self._until_s, frame = None, self._source.frame(t)
            self.duration, self.ends = self._source.duration, self._source.ends
            return frame
        now_s = self._streams.clock()
        size = self._streams.size  # the picture may have been sent for an earlier board
        picture = sender.pictures.take(now_s)[:size].ljust(size, b"\0")
        resting = sender.connected and not sender.sending(now_s)
        self._until_s = math.inf if resting else sender.heard_s + TIMEOUT_S
        self._until_s = min(self._until_s, now_s + sender.pictures.until_next_s(now_s))
        return np.frombuffer(picture, np.uint8).reshape(-1, 3) / np.float32(255)

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        if self._until_s is None:
            return self._source.next_change(t, on_chips)
        return t + max(0.0, self._until_s - self._streams.clock())

    def close(self) -> None:
        self._source.close()
