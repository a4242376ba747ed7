"""The writes that the engine sends for some frames, taken down from emulated buses."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import cast

import msgspec
import numpy as np

from ledfx.chips.chip import Chip, Port, Write
from ledfx.devices.device import Pacing
from ledfx.devices.i2c.bus.bus import DEFAULT_CLOCK_HZ
from ledfx.devices.i2c.emulator.bus import EmulatedBus
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.flusher.startup import slaves_first
from ledfx.devices.i2c.quantiser import Drive
from ledfx.errors import InputError
from ledfx.layout.model import Layout
from ledfx.model.clock import Clock
from ledfx.model.frames import Frame, flatten, to_bytes
from ledfx.output.output import Output, OutputOptions
from ledfx.player.timing import Overload
from ledfx.tools.bake.script import ChipMessage, Messages, Role, Script, WriteTarget

_LONGEST_FRAME_S = 1.0  # as in the player: a frame that is held this long may take all of it


def bus_clocks(layout: Layout) -> dict[int, int]:
    """The clock of each bus that has a chip, in hertz, by its number."""
    places = dict.fromkeys(layout.chip_buses)
    clocks = {_bus_number(layout, place): layout.buses[place].clock_hz or DEFAULT_CLOCK_HZ for place in places}
    if len(clocks) < len(places) or max(clocks) > 255:
        raise InputError("for a microcontroller, each of the layout's buses needs a `number` of its own, up to 255")
    return clocks


def _bus_number(layout: Layout, place: int) -> int:
    number = layout.buses[place].number
    return place if number is None else number


def bus_seconds(messages: Iterable[ChipMessage], clocks: dict[int, int]) -> float:
    return sum(message.bits / clocks[message.target.bus] for message in messages)


class _BusClock(Clock):
    """It moves only while an emulated bus is busy, so a bake is the same on any computer."""

    def __init__(self) -> None:
        self._now_s = 0.0

    def now(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        self._now_s += seconds


@contextmanager
def emulated(layout: Layout, options: OutputOptions, max_write: int = 255) -> Iterator[Output]:
    """The layout's chips as a microcontroller drives them: one write at a time, whatever the bus."""
    buses = tuple(
        msgspec.structs.replace(
            bus, wire="all", message_cost_bits=0, max_write_bytes=min(max_write, bus.max_write_bytes or max_write)
        )
        for bus in layout.buses
    )
    chips_only = replace(layout, buses=buses, remotes=(), usb=(), openrgb=(), framework=(), leds=())
    output = Output(chips_only, replace(options, refresh_s=0, allow_missing=False), _BusClock())
    output.start(sim=True, realtime=True)
    try:
        yield output
    finally:
        output.close(keep=False)


def record(output: Output, frames: Sequence[Frame], frame_s: float, overload: Overload | None = None) -> Script:
    """Play the frames on a fresh `emulated` output. With `overload`, what the bus cannot carry is left out."""
    device, clocks = output.i2c, bus_clocks(output.layout)
    output.send(frames[0])
    recorder, first = _Recorder(output), device.drive
    recorded, peak_ma = [recorder.whole_state()], float(first.channel_ma.sum())
    free_s = bus_seconds(recorded[0], clocks)
    # A chip with two pages of PWM takes them in turns. A change that comes again starts on the page that it first did,
    # at the cost of one select, or a loop of an odd length would be stored twice.
    first_pages: dict[bytes, dict[Link, int | None]] = {}
    for number, frame in enumerate(frames[1:], 1):
        begin_s, next_s = max(number * frame_s, free_s), (number + 1) * frame_s
        if overload and begin_s >= next_s:
            recorded.append(())
            continue
        change = hashlib.sha256(device.drive.codes.tobytes() + to_bytes(flatten(frame)).tobytes()).digest()
        for link, page in first_pages.get(change, {}).items():
            link.attempt(lambda: None, page)
        pages = {link: link.page for link in device.flusher.links}
        output.send(frame, _pacing(frames, number, frame_s, next_s - begin_s) if overload == "auto" else None)
        recorded.append(recorder.take())
        first_pages.setdefault(change, {link: pages[link] for link in recorder.on_several_pages(recorded[-1])})
        free_s = begin_s + bus_seconds(recorded[-1], clocks)
        peak_ma = max(peak_ma, float(device.drive.channel_ma.sum()))
    _return_to(first, output)
    return Script(recorder.reset(), recorder.take(), recorded, peak_ma)


def _pacing(frames: Sequence[Frame], number: int, frame_s: float, left_s: float) -> Pacing:
    held = 1
    while held * frame_s < _LONGEST_FRAME_S and number + held < len(frames):
        if not np.array_equal(frames[number], frames[number + held]):
            break
        held += 1
    return Pacing(math.inf, held * frame_s, max(left_s, frame_s / 2))


def _return_to(first: Drive, output: Output) -> None:
    """Go back to the first frame in the flusher's order, unless any order would do."""
    device = output.i2c
    flusher, limiter, last = device.flusher, device.limiter, device.drive
    on_one_wire = np.ones((len(flusher.links), 1), bool)
    guard = limiter.guard(last, first, None, on_one_wire) if limiter.can_bind else None
    if guard or last.controls != first.controls:
        flusher.send(flusher.job(flusher.plan(first.codes, first.controls), guard))


class _WriteList(list[Write]):
    """A port that only takes down what is written."""

    def write(self, *writes: Write) -> None:
        self.extend(writes)


class _Recorder:
    """Takes down what an output's chips are sent from now on."""

    def __init__(self, output: Output) -> None:
        layout, self._flusher = output.layout, output.i2c.flusher
        self._taken: list[ChipMessage] = []
        self._chips: dict[Link, _ChipRecorder] = {}
        for number, link in enumerate(self._flusher.links):
            # A chip that stops answering may stay lit, so under a current limit the others must stop too.
            group = 1 if output.i2c.limiter.can_bind else 1 << number % 8
            self._chips[link] = _ChipRecorder(link, _bus_number(layout, layout.chip_buses[number]), group)
        for bus in {cast(EmulatedBus, link.bus) for link in self._chips}:
            chips = {link.chip.address: chip for link, chip in self._chips.items() if link.bus is bus}
            bus.on_write = partial(self._on_write, chips)

    def _on_write(self, chips: dict[int, "_ChipRecorder"], address: int, payload: bytes) -> None:
        self._taken.append(chips[address].sent(payload))

    def take(self) -> Messages:
        taken, self._taken = tuple(self._taken), []
        return taken

    def on_several_pages(self, messages: Messages) -> list[Link]:
        """The chips that these messages write more than one page of PWM to."""
        targets = {message.target for message in messages}
        return [link for link, chip in self._chips.items() if len(targets & chip.pwm_targets) > 1]

    def reset(self) -> Messages:
        links = slaves_first(list(self._chips))
        return tuple(message for link in links for message in self._chips[link].reset())

    def whole_state(self) -> Messages:
        image, blocks = self._flusher.target.image, dict(zip(self._chips, self._flusher.registers.blocks, strict=True))
        links = slaves_first(list(self._chips))
        return tuple(message for link in links for message in self._chips[link].state(image[blocks[link]].tobytes()))


class _ChipRecorder:
    """Tells what each write to one chip is for, and makes those that start it."""

    def __init__(self, link: Link, bus: int, group: int) -> None:
        self._link, self._chip, self._page = link, link.chip, link.page
        self._plain = WriteTarget(bus, link.chip.address, group, Role.COMMAND)
        # A code of two bytes cannot be scaled a byte at a time, so such a chip is dimmed by its current.
        deep = link.chip.full_scale > 255
        self._targets = {
            (page, register): self._plain._replace(role=Role.PWM, page=page, dimmed=not deep)
            for page, register in link.chip.pwm_registers()
        }
        self.pwm_targets = set(self._targets.values())
        for first, data, page in link.chip.dim(0, link.used):
            level = self._plain._replace(role=Role.LEVEL, page=page, dimmed=deep)
            self._targets |= {(page, first + offset): level for offset in range(len(data))}

    def sent(self, payload: bytes) -> ChipMessage:
        register, data = payload[0], payload[1:]
        if register == self._chip.page_register:
            self._page = data[0]
        return ChipMessage(self._targets.get((self._page, register), self._plain), register, data)

    def reset(self) -> list[ChipMessage]:
        """The player never reads, so a chip that resets on a read is only shut down."""
        chip: Chip = msgspec.structs.replace(self._chip, identify=False)
        writes = _WriteList()
        if chip.resets_on_read:
            writes.write(*chip.power(False))
        else:
            chip.reset(cast(Port, writes))
        return self._messages(writes)

    def state(self, pwm: bytes) -> list[ChipMessage]:
        """All that the chip holds now. It is switched on last, and left on the page that the next frame expects."""
        chip, link = self._chip, self._link
        writes = [*chip.configure(link.used), *chip.dim(link.controls.level, link.used), *chip.pwm_writes(pwm)]
        messages = self._messages([*writes, *chip.power(True), *filter(None, [chip.latch])])
        if self._page is not None:
            # As commands, so that a player which starts in mid-show selects that frame's page.
            messages += [ChipMessage(self._plain, register, data) for register, data, _ in chip.select_page(self._page)]
        return messages

    def _messages(self, writes: Iterable[Write]) -> list[ChipMessage]:
        messages: list[ChipMessage] = []
        selected, size = None, self._link.bus.max_data_bytes
        setup = self._plain._replace(role=Role.SETUP)
        for first, data, page in writes:
            if page not in (None, selected):
                messages += [
                    ChipMessage(setup, write.register, write.data) for write in self._chip.select_page(page or 0)
                ]
                selected = page
            # A long setting gets a target of its own, whose map can leave out its repeated values.
            target = self._targets.get((page, first), setup._replace(page=page) if len(data) > 32 else setup)
            messages += [ChipMessage(target, first + at, data[at : at + size]) for at in range(0, len(data), size)]
        return messages
