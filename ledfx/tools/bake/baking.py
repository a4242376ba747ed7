"""From sources to the files that play them with no Linux."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ledfx.errors import InputError, at, plural
from ledfx.layout.model import Layout
from ledfx.model.frames import Frame
from ledfx.output.output import Output
from ledfx.player.timing import Overload
from ledfx.tools.bake.files import firmware_files
from ledfx.tools.bake.options import BakeOptions, Platform
from ledfx.tools.bake.packing import pack
from ledfx.tools.bake.qmk import led_numbers, record_colors
from ledfx.tools.bake.recording import bus_clocks, bus_seconds, emulated, record
from ledfx.tools.bake.sampling import Opener, Pass, sample_pass
from ledfx.tools.bake.script import Script
from ledfx.tools.bake.shrinking import shrink

MAX_CHIPS = 32
_MOST_LATE_S = 0.1  # a cut may hold the next frames up for so long
_BUS_SHARES = (0.95, 0.8, 0.6, 0.4)  # of its time that a fitted show's frames may use; its start needs the rest


class BakedShow(NamedTuple):
    title: str
    data: bytes
    frames: int
    duration_s: float
    bus_load: float | None
    """The share of the time for which the buses are busy, at their nominal clocks. None for QMK."""
    peak_ma: float | None
    """None where the layout has no chips."""
    notes: list[str]

    def describe(self) -> str:
        facts = [f"{plural(self.frames, 'frame')} in {self.duration_s:g} s", f"{len(self.data):,} bytes of flash"]
        if self.bus_load is not None:
            facts.append(f"bus load {self.bus_load:.1%}")
        if self.peak_ma is not None:
            facts.append(f"peak current {self.peak_ma:.0f} mA")
        return "\n  ".join([f"{self.title}: {', '.join(facts)}", *self.notes])


class Baked(NamedTuple):
    files: dict[str, bytes]
    shows: list[BakedShow]


def bake(layout: Layout, sources: Sequence[tuple[str, Opener]], options: BakeOptions) -> Baked:
    """The files for these sources, each with its title. It touches no hardware and writes nothing."""
    _check_layout(layout, options.platform)
    output, passes, shows = Output(layout, options.output), [], []
    for title, opener in sources:
        passes.append(sample_pass(output, title, opener, options.timing))
        with at(title):
            shows.append(_bake_pass(title, layout, passes[-1], options))
    if options.max_bytes is not None:
        shows = _fit_in_flash(layout, shows, passes, options, options.max_bytes)
    titled = [(show.title, show.data) for show in shows]
    return Baked(firmware_files(options.platform, layout, titled, options.max_write, options.sketch_name), shows)


def _check_layout(layout: Layout, platform: Platform) -> None:
    if platform == "qmk":
        led_numbers(layout)
    elif layout.off_chips:
        raise InputError(
            f"{layout.name}: only I2C chips play a baked show, and not {layout.off_chips[0]}; "
            "for a QMK keyboard, add --for qmk",
            code="no_chips",
        )
    elif len(layout.chips) > MAX_CHIPS:
        raise InputError(f"{layout.name}: more than the limit of {MAX_CHIPS} chips in a baked show")
    else:
        bus_clocks(layout)


def _bake_pass(title: str, layout: Layout, sampled: Pass, options: BakeOptions) -> BakedShow:
    notes, load = [sampled.note] if sampled.note else [], None
    if options.platform == "qmk":
        with emulated(layout, options.output) as output:
            script = record_colors(layout, output, sampled.frames, options.max_write)
    else:
        script, load = _record_for_bus(layout, sampled, options, notes)
    data = pack(script, options.timing.fps, sampled.duration_ms)
    peak_ma = script.peak_ma if layout.chips else None
    return BakedShow(title, data, len(sampled.frames), sampled.duration_ms / 1000, load, peak_ma, notes)


def _record_for_bus(layout: Layout, sampled: Pass, options: BakeOptions, notes: list[str]) -> tuple[Script, float]:
    """The script, and its load on the bus."""
    clocks, fps = bus_clocks(layout), options.timing.fps

    def attempt(overload: Overload | None, share: float) -> tuple[Script, float]:
        with emulated(layout, options.output, options.max_write) as output:
            script = record(output, sampled.frames, share / fps, overload)
        busy_s = sum(bus_seconds(messages, clocks) for messages in (script.lead_in, *script.frames))
        return script, busy_s * 1000 / sampled.duration_ms

    script, load = attempt(None, 1.0)
    late_s = _most_late_s([bus_seconds(frame, clocks) for frame in script.frames[1:]], 1 / fps)
    if load <= 1 and late_s <= _MOST_LATE_S:
        return script, load
    problem = f"it needs {load:.0%} of the bus's time" if load > 1 else f"frames would be {late_s:.2f} s late"
    if options.overload is None:
        raise InputError(
            f"the bus cannot carry this at {fps:g} fps: {problem}. Lower --fps, raise the layout's clock_hz, or add "
            "--overload auto to send what is most visible first",
            code="overloaded",
        )
    for share in _BUS_SHARES:
        script, load = attempt(options.overload, share)
        if load <= 1:
            cure = "the least visible changes wait" if options.overload == "auto" else "some frames are skipped"
            notes.append(f"in full {problem}, so {cure}")
            return script, load
    raise InputError("a pass is too short for the bus to write the chips' whole state; give a longer --duration")


def _most_late_s(frames_s: Sequence[float], frame_s: float) -> float:
    """How long a frame may wait for those before it, from each one's time on the bus."""
    late_s = most_s = 0.0
    for busy_s in frames_s:
        if busy_s:
            most_s = max(most_s, late_s)
        late_s = max(0.0, late_s + busy_s - frame_s)
    return most_s


def _fit_in_flash(
    layout: Layout, shows: list[BakedShow], passes: list[Pass], options: BakeOptions, max_bytes: int
) -> list[BakedShow]:
    """The smallest show goes first, and what it leaves of an equal share goes to the others."""
    fitted, left = list(shows), max_bytes
    for done, number in enumerate(sorted(range(len(shows)), key=lambda n: len(shows[n].data))):
        share = left // (len(shows) - done)
        if len(shows[number].data) > share:
            with at(shows[number].title):
                fitted[number] = _shrunk(shows[number].title, layout, passes[number], options, share)
        left -= len(fitted[number].data)
    return fitted


def _shrunk(title: str, layout: Layout, sampled: Pass, options: BakeOptions, max_bytes: int) -> BakedShow:
    # Dithering would change every held frame. Fewer frames can each be larger, and must not then be refused.
    options = replace(options, output=replace(options.output, dither=False), overload=options.overload or "auto")

    def baked(frames: list[Frame]) -> BakedShow:
        return _bake_pass(title, layout, sampled._replace(frames=frames), options)

    shrunk = shrink(sampled.frames, lambda frames: len(baked(frames).data), max_bytes)
    show = baked(shrunk.frames)
    return show._replace(notes=[*show.notes, shrunk.note])
