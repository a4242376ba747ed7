"""104 keys at 1 ms a report: only what changed, against every LED in every frame. Run: python -m benchmarks.usb

The real device code talks to emulated keyboards on a virtual clock, so computing takes no time.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

from ledfx import Item, Layer, Show
from ledfx.devices.layouts import find_layout
from ledfx.devices.rationing import lightness
from ledfx.devices.usb import keychron
from ledfx.devices.usb.device import UsbDevice
from ledfx.devices.usb.driver import Encoded
from ledfx.devices.usb.emulator.twin import KeyboardTwin
from ledfx.devices.usb.writer import ReportWriter
from ledfx.layout.loading import build_layout
from ledfx.model.source import SourceContext
from ledfx.output.output import Pacing
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.clocks import VirtualClock
from tests.keyboards import FULL_SIZE, TWINS, Hub, WatchedKeychron, drawn

SECONDS, FPS = 4, 60
WHITE_KEYS = Layer(effect="solid_reactive_simple", params={"color": "white"}, blend="add")
TYPED = {
    "solid_reactive": "solid_reactive",
    "solid_reactive_simple": "solid_reactive_simple",
    "typing_heatmap": "typing_heatmap",
    "splash": "splash",
    "keys over a rainbow": Show(item=[Item(layer=[Layer(effect="rainbow"), WHITE_KEYS])]),
}
TIMED = (TYPED["solid_reactive"], TYPED["keys over a rainbow"])  # those in which a pressed key plainly jumps
UNTYPED = {name: name for name in ("rainbow", "breathing", "plasma", "fire")}
PRESSES = [(0.01 + 0.1271 * n, [37 * n % 104]) for n in range(30)]  # about 95 words a minute, on a new key each time


def forget_all(device: UsbDevice) -> bool:
    device._shown = Encoded(np.full_like(device._shown.codes, -1), device._shown.brightness)
    return False


@contextmanager
def desk(protocol: str, way: str) -> Iterator[tuple[Runtime, KeyboardTwin, list, list]]:
    """A lit keyboard, and two lists that grow: the times at which its light changed, and that light."""
    clock = VirtualClock()
    twin = (WatchedKeychron if protocol == "keychron" else TWINS[protocol])(drawn(FULL_SIZE, ()), clock)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as patches:

        def patch(*what: object) -> None:
            patches.enter_context(mock.patch.object(*what))

        def watch(writer: ReportWriter, report: object, send=ReportWriter._send) -> None:
            send(writer, report)
            times.append(clock.now())
            shown.append(twin.light())

        Hub(Path(folder), patch).plug(twin)
        times, shown = (twin.times, twin.shown) if protocol == "keychron" else ([], [])
        if protocol != "keychron":
            patch(ReportWriter, "_send", watch)
        layout = find_layout("usb").to_table()
        if way == "every LED":
            patch(UsbDevice, "_take_back_unsent", forget_all)
            patch(Player, "_pacing", lambda *_: Pacing(0.5 / FPS))  # so that no pressed key goes first
        if protocol == "keychron" and way in ("every LED", "one level"):
            layout["usb"][0]["per_key_brightness"] = way == "every LED"
        if protocol == "keychron" and way == "every LED":  # OpenRGB sends black as it is, with no hue
            patch(keychron, "_DARK", (0, 0, 0))
        with closing(Runtime(build_layout(layout), RuntimeOptions(), clock).open()) as runtime:
            yield runtime, twin, times, shown


def measure(protocol: str, effect: object, typed: bool, way: str) -> str:
    with desk(protocol, way) as (runtime, twin, times, shown):
        players = runtime.player(), runtime.player()
        sources = []
        for player in players:
            player.script(PRESSES if typed else ())
            sources.append(open_source(effect, SourceContext(runtime.layout.pixels, live=player.live), Catalog([]), {}))
        timing = Timing(duration_s=SECONDS, overload="skip" if way in ("every LED", "skip") else "auto")
        wanted = np.array([runtime.output.lighting(frame).light for frame in players[0].frames(sources[0], timing)])
        origin, before, counts = runtime.clock.now(), twin.reports, []
        finish = runtime.output.finish
        runtime.output.finish = lambda: counts.append(twin.reports) or finish()
        runtime.play(players[1], sources[1], timing)
        frames, reports = runtime.output.frames, counts[0] - before
        twin.light()
        times, shown = np.array(times) - origin, np.array(shown)
    ticks = np.arange(10, len(wanted) - 3)
    seen = (times.searchsorted((ticks + delay) / FPS) - 1 for delay in np.linspace(0, 2, 21))
    error = min(np.sqrt(np.mean((lightness(shown[n]) - lightness(wanted[ticks])) ** 2)) for n in seen)
    figures = f"{frames / SECONDS:3.0f} fps {reports / SECONDS:4.0f} reports/s  error {error:4.1f}"
    if effect in TIMED:
        figures += f"  key {key_delay_s(times, shown, wanted) * 1000:4.1f} ms"
    if protocol == "keychron" and not typed:
        settled = shown[(times > 1) & (times < SECONDS)]
        changes = (settled[1:] != settled[:-1]).any(axis=2).sum(axis=0).mean()
        figures += f"  a key changes {changes / (SECONDS - 1):2.0f} times/s"
    if protocol == "keychron" and way == "auto":
        figures += "  longest to go dark {:3.0f} ms, to light up {:3.0f} ms".format(
            *switch_delays_ms(times, shown, wanted)
        )
    return figures


def key_delay_s(times: np.ndarray, shown: np.ndarray, wanted: np.ndarray) -> float:
    """The mean time from a press until its key is nearer to the new colour than to the old."""
    delays = []
    for when, (key,) in PRESSES:
        due = int(np.ceil(when * FPS))
        old, new = (np.abs(shown[:, key] - wanted[frame, key]).sum(axis=1) for frame in (due - 1, due))
        if len(later := times[(times > when) & (new < old)]):
            delays.append(later[0] - when)
    return float(np.mean(delays))


def switch_delays_ms(times: np.ndarray, shown: np.ndarray, wanted: np.ndarray) -> list[float]:
    """The longest that a key stayed lit when it should be dark, and dark when it should be lit."""
    ticks = np.arange(0, len(wanted) / FPS, 0.001)
    is_lit = shown.any(axis=2)[times.searchsorted(ticks, "right") - 1]
    should_be = (wanted.max(axis=2) > 0.5 / 255)[(ticks * FPS).astype(int)]
    longest = []
    for wrong in (is_lit & ~should_be, ~is_lit & should_be):
        count = np.arange(len(ticks))[:, None]
        longest.append(float((count - np.maximum.accumulate(np.where(wrong, 0, count))).max()))
    return longest


def measure_still(levels: int) -> str:
    """From one picture to another, each in random colours at so many levels."""
    chance = np.random.default_rng(levels)
    with desk("keychron", "auto") as (runtime, twin, times, shown):
        for _ in range(2):
            colors = chance.random((104, 3), np.float32)
            peaks = chance.permutation(np.resize(np.linspace(1, 0.3, levels, dtype=np.float32), 104))
            origin = runtime.clock.now()
            runtime.output.send(colors * (peaks / colors.max(axis=1))[:, None])
            runtime.clock.sleep(3.1)
        last = twin.light()
        done_at = next(when for when, light in zip(times, shown, strict=True) if light == last)
        before = twin.reports
        runtime.clock.sleep(14)
        return f"exact after {done_at - origin:4.2f} s, and then {(twin.reports - before) / 14:3.0f} reports/s"


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for protocol in sys.argv[1:] or TWINS:
        for name, effect in (TYPED | UNTYPED).items():
            for way in ("every LED", "one level" if protocol == "keychron" else "skip", "auto"):
                print(f"{protocol:10} {name:22} {way:10} {measure(protocol, effect, name in TYPED, way)}", flush=True)
        for levels in (1, 2, 5, 20, 104) if protocol == "keychron" else ():
            print(f"{protocol:10} a still picture, {levels:3} levels: {measure_still(levels)}", flush=True)
