"""The parts of WLED's state that are live pixels: `live`, and a segment's `i`."""

from collections.abc import Sequence
from typing import NamedTuple

from ledfx.network.streams import Streams
from ledfx.service.wled import values
from ledfx.service.wled.requests import StateChange, switched

_PROTOCOL = "wled"


class PixelSpan(NamedTuple):
    first: int
    end: int
    rgb: bytes


def pixel_spans(change: StateChange) -> list[PixelSpan]:
    """Raises InputError for a wrong colour, so call it before anything is changed."""
    spans, first = [], 0
    numbers: list[int] = []
    for entry in change.segment().pixels:
        if isinstance(entry, int):
            numbers.append(abs(entry))
            continue
        first = numbers[0] if numbers else first
        end = max([first + 1, *numbers[1:][-1:]])
        spans.append(PixelSpan(first, end, values.color(entry, (0, 0, 0)) or bytes(3)))
        first, numbers = end, []
    return spans


def apply_live(streams: Streams, change: StateChange, spans: Sequence[PixelSpan], address: str) -> None:
    """For the network's thread. Single pixels stay, as a TCP client's do, until something else is chosen."""
    if change.live:
        streams.hold(address)
    elif change.live is not None:
        streams.release(address)
    segment = change.segment()
    if spans:
        sender = streams.hear(_PROTOCOL, None, address, connected=True)
        for first, end, rgb in spans:
            streams.draw(sender, 3 * first, rgb * (min(end, len(streams.pixels)) - first))
        streams.present(sender)
    elif segment.colors or segment.effect is not None or change.preset or not switched(True, segment.frozen):
        streams.leave(_PROTOCOL, None)
