"""All that the output, and so the player, knows about hardware.

A new kind of device is a subclass of `Device`, and a line in `ledfx.devices.kinds`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

from ledfx.layout.model import Layout
from ledfx.model.breathing_frames import BareBreath, OnChips
from ledfx.model.clock import Clock
from ledfx.model.color.gamma import Curve
from ledfx.model.frames import Frame, Light


@dataclass(frozen=True, kw_only=True)
class DeviceContext:
    """What a device is opened with."""

    layout: Layout
    clock: Clock
    curve: Curve
    most_gain: float
    """The highest `Lighting.gain` that the layout allows."""
    limit_ma: float | None
    refresh_s: float | None
    """How often to send again what has not changed. None leaves it to the device, and 0 is never."""
    dither: bool
    sim: bool
    """Talk to an emulated twin, and to nothing outside this process."""
    realtime: bool
    """Whether the way to a twin is as slow as the real one."""
    twin_time: Callable[[], float]
    """The time by which a twin does what it does by itself, such as breathing."""
    allow_missing: bool = False
    """Start with the hardware that is there, and take up the rest as it comes."""


@dataclass
class Lighting:
    """One frame as every device gets it: all the layout's pixels, not yet rounded. No device may write to it."""

    colors: Frame
    """With no alpha, and before gamma."""
    curve: Curve
    brightness: float
    """As the user gave it, for a device that has a gamma of its own."""
    gain: float
    """The brightness as light, within the layout's cap. An LED should give `light * gain`."""
    ceiling: float = 1.0
    """No light is above this, as when the whole frame fades."""
    breaths: tuple[BareBreath, ...] = ()
    """Those that a device may do by itself. They are in `colors` too, for one that does not."""
    _light: Light | None = None

    @property
    def light(self) -> Light:
        if self._light is None:
            self._light = self.curve(self.colors)
        return self._light


class Pacing(NamedTuple):
    """The deadline of one frame."""

    patience_s: float
    """If the device needs longer than this, `send` returns before it is done."""
    whole_s: float = math.inf
    """If it would need longer than this, only what is most visible goes now."""
    budget_s: float = math.inf
    """How long that part may take."""
    pressed: Sequence[int] | None = None
    """While someone types: the pixels of the latest keys, which go before all others."""


class Health(NamedTuple):
    """How a device is. The totals count from its opening."""

    bits: int = 0
    busy_s: tuple[float, ...] = ()
    """How long each of its wires has been in use."""
    current_ma: float = 0.0
    """As far as it is known."""
    limiting: bool = False
    lost: tuple[str, ...] = ()
    """The names of whatever does not answer now."""


class Device(ABC):
    """Making one opens it, dark; if that fails, nothing is left open. Once closed, it is not used again.

    One thread at a time calls `send`, `finish` and `close`. Any thread may use the rest, even after `close`.
    A device that is lost raises nothing: it says so in `health`, and catches up when it is back.
    The defaults suit a device that is done with a frame when `send` returns.
    """

    behind = False
    """Whether the last frame went out only in part."""
    still_frames = 0
    """How many frames in a row have changed nothing."""
    breaths_on_chips: OnChips = ()
    """The breaths of the last frame that it does wholly by itself."""

    def __init__(self, context: DeviceContext) -> None:
        self.context = context

    @classmethod
    def openers(cls, context: DeviceContext) -> Iterator[tuple[str, Callable[[], Self]]]:
        """For each device of this kind in the layout: its name, and a function that opens it."""
        yield context.layout.name, partial(cls, context)

    @abstractmethod
    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        """Show a frame. Without `pacing`, all of it has gone out when this returns."""

    @abstractmethod
    def add_light(self, light: Light) -> None:
        """Write what its own pixels show into the light of the whole layout."""

    @abstractmethod
    def health(self) -> Health: ...

    @abstractmethod
    def close(self, keep: bool) -> None:
        """Leave all of the last frame lit, or go dark."""

    @property
    def free_at(self) -> float:
        """When it should be done with the last frame, by the context's clock."""
        return 0.0

    @property
    def settled(self) -> bool:
        """Whether sending the same frame again would change nothing."""
        return not self.behind

    def wait(self, timeout_s: float | None) -> bool:
        """Whether it came free in time. The timeout may be negative."""
        return True

    def finish(self) -> None:
        """Return once it has all of the last frame."""
        self.wait(None)

    def advice(self, fps: float) -> str:
        """A warning for when it holds the show up: what is too slow, and what would help."""
        return f"the board cannot carry {fps:g} fps of this; the show keeps its speed. Lower the frame rate"

    def unlimited_notice(self) -> str | None:
        """What the user should know, if nothing limits the current that it can be made to draw."""
        return None
