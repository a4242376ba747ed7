"""Who is shown when several send at once: the whole board's streams, or one DMX universe's."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from ledfx.model.arrivals import Arrivals

TIMEOUT_S = 2.5  # E1.31's network data loss, which we apply to every protocol
MAX_SENDERS = 64


@dataclass(slots=True, eq=False)
class Sender:
    began_s: float
    heard_s: float
    protocol: str = ""
    address: str = ""
    connected: bool = False
    """Its picture stays until it leaves, as a TCP client's does."""
    priority: int = 0
    sequence: int | None = None
    synced_s: float = -math.inf
    """When it last said to present. One that does so is not shown in between."""
    draft: bytearray = field(default_factory=bytearray)
    """RGB24 in pixel order, as it arrives."""
    pictures: Arrivals = field(default_factory=Arrivals)
    """The draft, each time that it was presented."""

    def sending(self, now_s: float) -> bool:
        return now_s - self.heard_s < TIMEOUT_S

    def present(self, now_s: float) -> bool:
        return self.connected or self.sending(now_s)

    def rank(self, now_s: float) -> tuple[bool, int, float]:
        """By when it began, not by its last packet, so that two at once do not flicker."""
        sending = self.sending(now_s)
        return sending, self.priority, self.began_s if sending else self.heard_s


class Senders(dict[Hashable, Sender]):
    def hear(self, key: Hashable, now_s: float) -> Sender:
        """The sender with this key. After a silence it counts as new."""
        sender = self.get(key)
        if sender is None or not sender.present(now_s):
            for gone in [key for key, other in self.items() if not other.present(now_s)]:
                del self[gone]
            if len(self) >= MAX_SENDERS:
                del self[min(self, key=lambda key: (self[key].connected, self[key].priority, self[key].heard_s))]
            sender = self[key] = Sender(now_s, now_s)
        elif not sender.sending(now_s):
            sender.began_s = now_s
        sender.heard_s = now_s
        return sender

    def beaten(self, sender: Sender, now_s: float) -> bool:
        return len(self) > 1 and any(other.rank(now_s) > sender.rank(now_s) for other in self.values())
