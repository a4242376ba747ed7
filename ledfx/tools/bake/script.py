"""A show as timed writes, before it is packed into bytes."""

from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from ledfx.devices.i2c.bus.messages import BYTE_BITS, MESSAGE_BITS


class Role(Enum):
    SETUP = auto()
    """Written only at the start of a pass."""
    COMMAND = auto()
    """A page select or an update."""
    LEVEL = auto()
    """The chip's current."""
    PWM = auto()


class WriteTarget(NamedTuple):
    """Registers of one chip. Two writes to one register of a target set the same thing, and the later one counts."""

    bus: int
    address: int
    group: int
    """One bit. Chips that share it stop together when a write fails."""
    role: Role
    page: int | None = None
    dimmed: bool = False
    """Whether the player scales its values by the brightness."""


class ChipMessage(NamedTuple):
    target: WriteTarget
    register: int
    data: bytes

    @property
    def bits(self) -> int:
        return MESSAGE_BITS + BYTE_BITS * len(self.data)


Messages: TypeAlias = tuple[ChipMessage, ...]


class Script(NamedTuple):
    reset: Messages
    """Makes chips in any state dark."""
    lead_in: Messages
    """From the last frame to the first, where writing that whole could flicker or pass a current limit."""
    frames: list[Messages]
    """The first is the chips' whole state, and each later one is what changed."""
    peak_ma: float
