"""Where each channel's code lies in the register image, and the messages for bursts of it."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.devices.i2c.bus.messages import MESSAGE_BITS, Messages
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.flusher.planner import CostModel, Image, Span
from ledfx.model.frames import Indices

Codes: TypeAlias = NDArray[np.uint16]
"""Shape (channels,), little-endian: the PWM code of every used output, in order of chip and output."""

CODE = np.dtype("<u2")

_EVERY_BYTE = bytes(range(256))
_FEW_BURSTS = 12  # up to so many, a loop is quicker than a dozen array operations


class RegisterMap:
    def __init__(self, links: Sequence[Link]) -> None:
        """The chips of one bus lie side by side in the image, so that its messages are one slice of them all."""
        first_channels = np.cumsum([0, *(len(link.used) for link in links)]).tolist()
        self.channel_count: int = first_channels[-1]
        self.blocks: list[slice] = [slice(0)] * len(links)
        """For each chip, the slots of its PWM places. Its update register, if it has one, comes next."""
        self._links = links
        constants = 2 * self.channel_count  # `pack` puts every byte value after the codes' own bytes
        slots = [(0, 0, 0, 0, constants)]  # a spare, since a burst's register number goes in the byte before it
        buses = list(dict.fromkeys(link.bus for link in links))
        for number, link in sorted(enumerate(links), key=lambda entry: buses.index(entry[1].bus)):
            chip = link.chip
            registers = chip.pwm_registers()
            sources = [constants] * len(registers)
            for channel, output in enumerate(link.used, first_channels[number]):
                for place, byte in chip.pwm_places(output):
                    sources[place] = 2 * channel + byte
            self.blocks[number] = slice(len(slots), len(slots) + len(sources))
            if chip.latch:
                registers.append((chip.latch.page, chip.latch.register))
                sources.append(constants + chip.latch.data[0])
            for (page, register), source in zip(registers, sources, strict=True):
                slots.append((number, chip.address, page or 0, register, source))
        self.chip, addresses, self.page, numbers, self._source = np.array(slots, np.intp).T.copy()
        self._address, self._register = addresses.astype(np.uint16), numbers.astype(np.uint8)
        self.is_latch = np.zeros(len(slots), bool)
        self.is_latch[[block.stop for link, block in zip(links, self.blocks, strict=True) if link.chip.latch]] = True

    def cost_model(self) -> CostModel:
        """For the limits that the buses are known to have now."""
        spans, latches = [], []
        for link, block in zip(self._links, self.blocks, strict=True):
            edges = list(accumulate((len(bank.registers) for bank in link.chip.pwm_banks), initial=block.start))
            edges[-1] += link.chip.bursts_into_latch
            pieces = [range(start, stop) for start, stop in pairwise(edges)]
            if link.chip.latch:
                latches.append((range(block.start, block.stop), block.stop))
                pieces += [] if link.chip.bursts_into_latch else [range(block.stop, block.stop + 1)]
            spans += [
                Span(piece, MESSAGE_BITS + link.bus.message_cost_bits, link.bus.max_data_bytes) for piece in pieces
            ]
        return CostModel(len(self.chip), spans, latches)

    def channel_slots(self) -> tuple[Indices, Indices]:
        """The first and the last slot of each channel."""
        slots = np.flatnonzero(self._source < 2 * self.channel_count)
        first, last = np.zeros((2, self.channel_count), np.intp)
        first[self._source[slots[::-1]] // 2], last[self._source[slots] // 2] = slots[::-1], slots
        return first, last

    def pack(self, codes: Codes) -> Image:
        image: Image = np.frombuffer(codes.tobytes() + _EVERY_BYTE, np.uint8).take(self._source)
        return image

    def messages(self, image: Image, firsts: Indices, lasts: Indices) -> Messages:
        if len(firsts) <= _FEW_BURSTS:
            data, bursts = image.tobytes(), []
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
                payload = self._register.item(first).to_bytes() + data[first : last + 1]
                bursts.append((self._address.item(first), payload))
            return Messages.of(*bursts)
        # A burst's register number overwrites the byte before it. Bursts can adjoin, so they take turns in two copies.
        buffer = np.frombuffer(bytearray(image.data) * 2, np.uint8)
        offsets = firsts - 1
        lengths = lasts - offsets
        lengths += 1
        offsets[1::2] += len(image)
        buffer.put(offsets, self._register.take(firsts))
        return Messages.within(buffer, self._address.take(firsts), offsets, lengths)
