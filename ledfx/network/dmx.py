"""What sACN and Art-Net share: universes laid end to end over the pixels, each with senders of its own."""

import math
from collections.abc import Hashable

from ledfx.network.protocols import universes
from ledfx.network.senders import Sender, Senders
from ledfx.network.streams import Streams
from ledfx.network.udp import Receiver

_LATE_WINDOW = 20  # E1.31 6.7.2: a number further back than this is a sender that started again


class DmxReceiver(Receiver):
    """The base of the sACN and Art-Net receivers. To the rest of ledfx, all its senders together are one stream."""

    valid_universes: range

    def __init__(self, streams: Streams, first_universe: int, channels: int) -> None:
        super().__init__(streams)
        self.universes = universes(first_universe, channels, len(streams.pixels), self.valid_universes)
        self._channels = channels
        self._senders = {universe: Senders() for universe in self.universes}
        self._waiting: dict[int, tuple[Hashable, bytes]] = {}
        """By universe: the sync that its newest levels wait for, and the levels."""
        self._syncs = Senders()

    def refit(self, title: str) -> None:
        """It takes the universes that the board needs, as far as there are any."""
        first, count = self.universes.start, math.ceil(self.streams.size / self._channels)
        self.universes = range(first, min(first + count, self.valid_universes.stop))
        self._senders = {universe: self._senders.get(universe) or Senders() for universe in self.universes}
        self._waiting.clear()

    def admit(self, universe: int, key: Hashable, sequence: int | None, priority: int = 0) -> bool:
        """Whether a packet is for us, in order, and from the universe's winner."""
        if (senders := self._senders.get(universe)) is None:
            return False
        sender = senders.hear(key, self.streams.clock())
        if self._late(sender, sequence):
            return False
        sender.sequence, sender.priority = sequence, priority
        return not senders.beaten(sender, sender.heard_s)

    def take(self, universe: int, levels: bytes, address: str, sync: Hashable) -> None:
        """Show a universe now or, if `sync` has been coming, when it next does."""
        if self._waiting and not self.streams.find(self.name, None):
            self._waiting.clear()  # left over from a stream that has ended
        stream = self.streams.hear(self.name, None, address)
        if self._in_step(sync, stream.heard_s):
            self._waiting[universe] = sync, levels
            return
        self._waiting.pop(universe, None)
        self._draw(stream, universe, levels)
        self.streams.present(stream)

    def synchronise(self, sync: Hashable) -> None:
        self._syncs.hear(sync, self.streams.clock())
        due = [universe for universe, (its_sync, _) in self._waiting.items() if its_sync == sync]
        if due and (stream := self.streams.find(self.name, None)):
            for universe in due:
                self._draw(stream, universe, self._waiting.pop(universe)[1])
            self.streams.present(stream)

    def release(self, universe: int, key: Hashable) -> None:
        """A sender says that it has stopped. With the last one, the show returns at once."""
        if universe in self._senders and self._senders[universe].pop(key, None) is not None:
            now_s = self.streams.clock()
            if not any(sender.sending(now_s) for senders in self._senders.values() for sender in senders.values()):
                self.streams.leave(self.name, None)

    def _in_step(self, sync: Hashable, now_s: float) -> bool:
        heard = self._syncs.get(sync)
        return heard is not None and heard.sending(now_s)

    def _draw(self, stream: Sender, universe: int, levels: bytes) -> None:
        self.streams.draw(stream, (universe - self.universes.start) * self._channels, levels[: self._channels])

    def _late(self, sender: Sender, sequence: int | None) -> bool:
        if sequence is None or sender.sequence is None:
            return False
        return 0 < (sender.sequence - sequence) % 256 < _LATE_WINDOW  # a repeat passes, as some senders never count
