"""Bringing a board's chips from any state to dark and ready."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from ledfx.devices.i2c.bus.messages import Messages
from ledfx.devices.i2c.flusher.link import Link
from ledfx.devices.i2c.pins import Pins
from ledfx.errors import HardwareError, UnusableError

RESET_WAIT_S = 0.002  # no datasheet asks for one; other drivers wait 0 to 10 ms


def slaves_first(links: Sequence[Link]) -> list[Link]:
    return sorted(links, key=lambda link: link.chip.sync_role == "master")


def claim(links: Sequence[Link]) -> None:
    """Take every address before the first is written to. Those on a bus that is missing are taken when it comes."""
    for link in links:
        if link.bus.why_closed:
            continue
        if link.bus.clock_hz > link.chip.max_clock_hz:
            raise UnusableError(
                f"{link} takes a clock of at most {link.chip.max_clock_hz} Hz, but its bus runs at {link.bus.clock_hz}"
            )
        link.bus.claim(link.chip.address)


def wake(links: Sequence[Link], pins: Pins) -> None:
    """Raise SDB. A chip keeps its picture in hardware shutdown, so it is reset first, if it answers there."""
    pins.reset_i2c()
    for link in links:
        link.pins = pins
        if pins.holds_down(link.chip):
            with suppress(OSError, HardwareError):
                link.reset()
    pins.wake()


def reset(link: Link) -> None:
    with _answering(link):
        link.reset()


def start(links: Sequence[Link], allow_missing: bool = False) -> None:
    """With `allow_missing`, a chip that is silent or is something else counts as lost, and the rest start."""
    claim(links)
    for link in links:
        with _or_lost([link], allow_missing):
            reset(link)
    links[0].sleep(RESET_WAIT_S)
    for bus in dict.fromkeys(link.bus for link in links):
        if present := [link for link in links if link.bus is bus and not link.lost]:
            with _or_lost(present, allow_missing):
                find_limits(present)
    for link in slaves_first(links):
        if not link.lost:
            with _or_lost([link], allow_missing), _answering(link):
                link.start()


def rejoin(link: Link) -> None:
    """Take up a lost chip as at the start, as far as the set-up. Another device, or adapter, may have its place."""
    with _answering(link):
        claim([link])
        link.reset()
    link.sleep(RESET_WAIT_S)
    find_limits([link])


@contextmanager
def _or_lost(links: Sequence[Link], allow_missing: bool) -> Iterator[None]:
    try:
        yield
    except HardwareError as error:
        if not allow_missing:
            raise
        for link in links:
            link.lose(error)


@contextmanager
def _answering(link: Link) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise link.silence(error) from None


def find_limits(links: Sequence[Link]) -> None:
    """Try the adapter out by writing zeros to PWM registers that hold zero."""
    banks = [(link, bank) for link in links for bank in link.chip.pwm_banks]
    longest, (registers, page) = max(banks, key=lambda each: len(each[1].registers) + each[0].chip.bursts_into_latch)
    chip, bus = longest.chip, longest.bus

    def write_zeros(count: int) -> None:
        longest.attempt(partial(bus.write, chip.address, registers.start, bytes(count)), page)

    with _answering(longest):
        longest.select(page)
        bus.find_longest_write(len(registers) + chip.bursts_into_latch, write_zeros)
    with suppress(OSError):  # what this does not teach the bus, its first frame will
        bus.send(Messages.of(*[(chip.address, bytes([registers.start, 0]))] * 2))
    longest.page = None
