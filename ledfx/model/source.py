"""What every source of frames is, and what it is given."""

import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from numbers import Real
from typing import Literal, NamedTuple, Self, TypeAlias, get_args

from ledfx.errors import InputError, shorten, unknown
from ledfx.model.breathing_frames import OnChips
from ledfx.model.clock import SYSTEM_CLOCK, Clock, WakeEvent
from ledfx.model.frames import Frame
from ledfx.model.music import MusicPosition
from ledfx.model.pixels import Pixels
from ledfx.model.screen import Screenshot
from ledfx.model.setbacks import Setbacks
from ledfx.model.sound import Hearing

MAX_FED_NAMES = 256
MAX_FED_NAME_LENGTH = 64


class _MadeUpTime(datetime):
    """It counts as UTC when it is taken to another zone, so that a render is the same on every computer."""

    def astimezone(self, tz: tzinfo | None = None) -> Self:
        return datetime.astimezone(self.replace(tzinfo=self.tzinfo or UTC), tz)


_MADE_UP_START = _MadeUpTime(2000, 1, 1, 10, 8)
MAX_FED_LENGTH = 500

Fed: TypeAlias = bool | float | str
"""A fed value. True is the number 1. Where None is fed in its place, the name has no value any more."""

_TRUTHS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(("false", "off", "no", "0"), False)

Fit: TypeAlias = Literal["contain", "cover", "stretch", "pixel"]

TIME_SLACK_S = 1e-7
"""Added before a time is rounded down, so that frame 6 at 60 fps falls on the far side of a cut at 0.1 s."""


class Press(NamedTuple):
    number: int
    time: float
    pixels: list[int]


def fed_number(value: object) -> float | None:
    """The finite number that a fed value is or spells."""
    try:
        number = float(value) if isinstance(value, Real | str) else math.nan
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def fed_name(name: object) -> str:
    """The name in lower case, as values are kept under it."""
    if not isinstance(name, str) or not 0 < len(name) <= MAX_FED_NAME_LENGTH:
        raise InputError(f"expected a name of 1 to {MAX_FED_NAME_LENGTH} characters, not {shorten(name)}")
    return name.casefold()


def fed_truth(text: str | None) -> bool | None:
    """True or false, if a fed value's text is a word for that."""
    return None if text is None else _TRUTHS.get(text.strip().casefold())


def _number_and_text(value: Fed) -> tuple[float | None, str]:
    if isinstance(value, str) and len(value) <= MAX_FED_LENGTH:
        return fed_number(value), value
    if not isinstance(value, str) and (number := fed_number(value)) is not None:
        return number, f"{number:.15g}"
    expected = f"a finite number, or words of up to {MAX_FED_LENGTH} characters"
    raise InputError(f"cannot feed {shorten(value)}: expected {expected}")


@dataclass
class LiveInputs:
    """The world outside the show. The player keeps it current, and every source of one run shares it."""

    now: float = 0.0
    """The time of the frame that is being made, on the player's clock. A source's own time may differ."""

    presses: deque[Press] = field(default_factory=lambda: deque(maxlen=512))
    """The latest key presses, oldest first."""

    press_count: int = 0

    held: Mapping[str, Press] = field(default_factory=dict)
    """The keys that are down, by their labels, each with its press. A key that the board lacks has no pixels."""

    want_keys: Callable[[], None] = lambda: None
    """A source that reacts to typing calls this, so that a keyboard is read only when there is a use for its keys."""

    changed: threading.Event = field(default_factory=WakeEvent)
    """Any thread sets this to wake a player that sleeps on a still picture."""

    wall_clock: Callable[[], float] | None = None
    """Unix time, while playing in real time. Without it a clock shows a made-up day, so that a render repeats."""

    sound: Hearing | None = None

    screen: "Callable[[LiveInputs], Screenshot | None] | None" = None
    """Only `--screen` sets this. It gives the newest picture, and wakes the player of those inputs at the next."""

    stream: Callable[[], Frame | None] = lambda: None
    """Gives the live stream's picture for the whole board, while one is sent."""

    fed: dict[str, float] = field(default_factory=dict)
    """The newest number of each name that `feed` was given. True is 1, and words leave it as it is."""

    fed_text: dict[str, str] = field(default_factory=dict)
    """The newest value of each name, of any kind, as text."""

    clock: Clock = SYSTEM_CLOCK
    """For what follows real time whatever frame is asked for, such as looking for edited files."""

    realtime: bool = False
    """Whether a frame in time is better than the exact one, as it is on a board and is not in a render."""

    last_frame: bool = False
    """Whether this frame will stay on the board, and so is worth waiting for."""

    stale_frames: int = 0
    """How often a source that was late gave an earlier frame again."""

    in_background: bool = False
    """Whether a program's own effects may be called on any thread."""

    source_name: str = "the source"
    """What a warning calls the source that plays."""

    setbacks: Setbacks = field(default_factory=Setbacks)

    def local_time(self) -> datetime:
        """What the wall clock shows. Its `fold` tells a repeated hour from the first."""
        if self.wall_clock:
            return datetime.fromtimestamp(self.wall_clock())
        return _MADE_UP_START + timedelta(seconds=self.now % 86400)

    def feed(self, value: Fed | None, name: str = "value") -> None:
        """Give a name a new value, or with None take its value away. Any thread may call this."""
        self.feed_values({fed_name(name): value})

    def feed_values(self, values: Mapping[str, Fed | None]) -> None:
        """Feed all of them, or none if one is refused."""
        given = {fed_name(name): value for name, value in values.items()}
        parsed = {name: _number_and_text(value) for name, value in given.items() if value is not None}
        numbers = {name: number for name, (number, _) in parsed.items() if number is not None}
        texts = {name: text for name, (_, text) in parsed.items()}
        # Numbers are counted apart, so that stray words never keep one out.
        for known, names in (self.fed, numbers.keys()), (self.fed_text, texts.keys() - numbers.keys()):
            new = [name for name in names if name not in known]
            if new and len(known) + len(new) > MAX_FED_NAMES:
                raise InputError(f"cannot feed {shorten(new[-1])}: more than the limit of {MAX_FED_NAMES} names")
        before = [(self.fed.get(name), self.fed_text.get(name)) for name in given]
        self.fed.update(numbers)
        self.fed_text.update(texts)
        for name in given.keys() - texts.keys():
            self.fed.pop(name, None)
            self.fed_text.pop(name, None)
        if before != [(self.fed.get(name), self.fed_text.get(name)) for name in given]:
            self.changed.set()

    def fed_values(self) -> dict[str, float | str]:
        """The newest value of each name. Text that spells a number is given as that."""
        texts = self.fed_text.copy()
        return {name: text if (number := fed_number(text)) is None else number for name, text in texts.items()}

    def press(self, pixels: list[int], time: float) -> None:
        """Note that the key over these pixels of the board went down."""
        self.presses.append(Press(self.press_count, time, pixels))
        self.press_count += 1

    def hold(self, keys: Mapping[str, list[int]]) -> None:
        """Note that just these keys, over these pixels, are down now."""
        self.held = {label: self._press_of(label, pixels) for label, pixels in keys.items()}

    def _press_of(self, label: str, pixels: list[int]) -> Press:
        """A key may have gone down before this run began, and then counts from its first frame."""
        seen = (press for press in reversed(self.presses) if press.pixels == pixels)
        return next(seen, None) or self.held.get(label) or Press(self.press_count, self.now, pixels)


@dataclass(frozen=True)
class SourceContext:
    """What a source plays on. A show hands each layer a copy with that layer's own pixels and seed."""

    pixels: Pixels
    seed: int = 0
    fit: Fit = "contain"
    live: LiveInputs = field(default_factory=LiveInputs)
    focus: tuple[float, float] = (0.5, 0.5)
    """The point of a picture, from 0 to 1, that stays in view under `cover` or a zoom."""
    any_hour: bool = False
    """Whether a show also plays the items that are not due, as an editor's preview must."""
    shuffle_salt: int = 0
    """Added to the seed of a shuffle, so that a service plays another order at each start."""

    def __post_init__(self) -> None:
        if self.fit not in get_args(Fit):
            raise unknown("fit", self.fit, get_args(Fit))
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"a seed of {shorten(self.seed)}: expected a whole number from 0 up")


class EndOfInput(Exception):
    """Raised by a source that has given its last frame and could not know that beforehand."""


class Source(ABC):
    """Frames for any time, asked for in any order, though mostly forward."""

    duration: float | None = None
    """The seconds that one pass takes. None for an effect or a still picture."""

    ends: bool = False
    """Whether playing stops after `duration`. Otherwise the source goes round again."""

    @abstractmethod
    def frame(self, t: float) -> Frame:
        """The picture at `t` seconds. The caller must not change it."""

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        """The first time after `t` at which the picture may differ, so that a player can sleep until then.

        A breath that is `on_chips` does not count as a change. A source made of others passes that on to them.
        """
        return t

    def music_at(self, t: float) -> MusicPosition | None:
        """What should sound at `t`, if it is a show with music. A source that plays a show passes this on."""
        return None

    def close(self) -> None:  # noqa: B027
        """Let go of files and memory. A later `frame` takes them up again."""


class Still(Source):
    """A picture that never changes: a show's decoded photograph, or what stays on the board while nothing plays."""

    def __init__(self, picture: Frame) -> None:
        self.picture = picture

    def frame(self, t: float) -> Frame:
        return self.picture

    def next_change(self, t: float, on_chips: OnChips = ()) -> float:
        return math.inf
