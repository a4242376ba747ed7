"""Notifications: opening one, and the queue that says which one shows."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ledfx.errors import InputError, TooLarge, at, log, shorten
from ledfx.model.color.color import Color, ColorLike
from ledfx.model.pixels import Pixels
from ledfx.model.source import LiveInputs, Source
from ledfx.parsing.durations import seconds
from ledfx.parsing.tables import bad_value

if TYPE_CHECKING:
    from ledfx.sources.opening.tunable import Tunable

DEFAULT_DURATION_S = 5.0
MAX_DURATION_S = 86400
MAX_LOOPS = 10_000
MAX_NAME_LENGTH = 64
MAX_WAITING = 32


@dataclass(frozen=True, kw_only=True)
class Notification:
    source: Source
    label: str | None
    """The effect or file, for the status."""
    duration_s: float
    opaque: bool = True
    """Whether what plays is hidden even where the notification is clear."""
    name: str | None = None
    priority: int = 0
    wake: bool = False
    restart_s: float | None = None
    """The length of a pass, for a show that would otherwise stand still after its first."""
    note: str | None = None
    """Says so if a text will be cut off. It is for whoever asked, so only the newest notification keeps it."""
    viewer: str | None = None
    """In the service: it ends when this viewer has left."""
    own_inputs: LiveInputs | None = None
    """If it does not share those of the player, as it may outlive several. The stage keeps their time."""
    shown_s: float = 0.0

    @property
    def left_s(self) -> float:
        return self.duration_s - self.shown_s


class Notifications(NamedTuple):
    """An immutable queue, as it was at `at_s` by the clock. The first entry shows, and only its time runs."""

    entries: tuple[Notification, ...] = ()
    at_s: float = 0.0

    def at(self, now_s: float) -> tuple[Notification, ...]:
        """The entries at a later time. Each begins as the one before it ends."""
        elapsed_s = max(0.0, now_s - self.at_s)
        for place, entry in enumerate(self.entries):
            if elapsed_s < entry.left_s:
                return replace(entry, shown_s=entry.shown_s + elapsed_s), *self.entries[place + 1 :]
            elapsed_s -= entry.left_s
        return ()

    def add(self, now_s: float, new: Notification, queue: bool = False, power: bool = True) -> "Notifications":
        entries = [replace(entry, note=None) for entry in self.at(now_s)]
        names = [entry.name for entry in entries]
        if new.name is not None and new.name in names:
            entries[names.index(new.name)] = new
        elif entries and not queue and _rank(entries[0], power) == _rank(new, power):
            entries[0] = new
        else:
            entries.append(new)
        entries.sort(key=lambda entry: _rank(entry, power))  # stable, so equals keep their order
        if len(entries) > 1 + MAX_WAITING:
            if entries.pop() is new:
                raise TooLarge(f"{MAX_WAITING} notifications are waiting, which is the limit")
            log.warning("more than %d notifications were waiting, so the least urgent one is dropped", MAX_WAITING)
        return Notifications(tuple(entries), now_s)

    def ranked(self, now_s: float, power: bool) -> "Notifications":
        """The same notifications, sorted again because the power has been switched on or off."""
        return Notifications(tuple(sorted(self.at(now_s), key=lambda entry: _rank(entry, power))), now_s)

    def dismiss(self, now_s: float, name: str | None = None) -> "Notifications":
        """Without the one of this name, or else without the one that shows."""
        if name is None:
            return Notifications(self.at(now_s)[1:], now_s)
        return self.without(now_s, lambda entry: entry.name == name)

    def without(self, now_s: float, unwanted: Callable[[Notification], bool]) -> "Notifications":
        return Notifications(tuple(entry for entry in self.at(now_s) if not unwanted(entry)), now_s)


def _rank(entry: Notification, power: bool) -> tuple[bool, int]:
    """The sort key: the highest priority comes first. While the power is off, those with `wake` come before all."""
    return not (power or entry.wake), -entry.priority


def open_notification(
    open_source: Callable[[Any, Mapping[str, object]], "Tunable"],
    pixels: Pixels,
    *,
    text: str | None,
    color: ColorLike | None,
    source: object,
    params: Mapping[str, object],
    duration: float | str | None,
    loops: int | None,
    priority: int,
    wake: bool,
    name: str | None,
) -> Notification:
    """Check a request and open its source. `open_source` takes a source and its settings."""
    from ledfx.sources.opening.opener import source_name

    _check(duration, loops, priority, name)
    with at(None, "duration"):
        duration_s = _checked_duration(DEFAULT_DURATION_S if duration is None else seconds(duration))
    if source is None and text is None and color is None:
        raise InputError("a notification needs a text, a color or a source")
    given = {"text": text, "color": None if color is None else str(Color(color))}
    params = {**params, **{key: value for key, value in given.items() if value is not None}}
    chosen: Any = source or ("solid" if text is None else "text")
    with ExitStack() as on_failure:
        opened = open_source(chosen, params)
        on_failure.callback(opened.close)
        if loops is not None:
            duration_s = _checked_duration(_length_s(opened, pixels, loops))
        notification = Notification(
            source=opened,
            label=source_name(chosen),
            duration_s=duration_s,
            opaque=source is None,
            name=name,
            priority=priority,
            wake=wake,
            restart_s=opened.duration if opened.ends and loops else None,
            note=None if loops else _note_if_cut_off(opened, pixels, duration_s),
        )
        on_failure.pop_all()
    return notification


def _check(duration: object, loops: object, priority: object, name: object) -> None:
    if loops is not None and duration is not None:
        raise InputError("loops and duration exclude each other; keep one")
    if loops is not None and not (type(loops) is int and 1 <= loops <= MAX_LOOPS):
        raise bad_value("loops", loops, f"expected a whole number from 1 to {MAX_LOOPS:,}")
    if type(priority) is not int or abs(priority) >= 2**31:
        raise bad_value("priority", priority, "expected a whole number, such as 10 or -1")
    if name is not None and not (isinstance(name, str) and 0 < len(name) <= MAX_NAME_LENGTH):
        raise bad_value("name", name, f"expected 1 to {MAX_NAME_LENGTH} characters")


def _checked_duration(duration_s: float) -> float:
    if not 0 < duration_s <= MAX_DURATION_S:
        raise InputError(f"a notification of {shorten(duration_s)} s: expected more than 0, and at most a day")
    return duration_s


def _length_s(opened: "Tunable", pixels: Pixels, loops: int) -> float:
    """What does not move, such as a text that fits, takes the default duration for each pass."""
    if opened.duration:
        return loops * opened.duration
    return _scrolling_s(opened, pixels, loops) or loops * DEFAULT_DURATION_S


def _scrolling_s(opened: "Tunable", pixels: Pixels, passes: int) -> float:
    """How long a text takes to scroll by so many times. 0 for one that stands still, and for any other source."""
    from ledfx.sources.shows.messages import message_length

    if opened.effect is None:
        return 0.0
    effect, params = opened.finder.played[-1]
    return float(message_length(effect, params, pixels, passes, opened.live.fed_text) or 0)


def _note_if_cut_off(opened: "Tunable", pixels: Pixels, duration_s: float) -> str | None:
    with suppress(InputError):  # a text whose speed changes has no length
        if (needed_s := _scrolling_s(opened, pixels, 1)) > duration_s:
            cure = "To show it whole, ask for loops in place of a duration."
            return f"The notification's text takes {needed_s:.1f} s, and is cut off after {duration_s:g} s. {cure}"
    return None
