"""104 keys at 1 ms a report: only what changed, against every LED in every frame. Run: python -m benchmarks.usb

The real device code talks to emulated keyboards on a virtual clock, so computing takes no time.
"""

import logging
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

import numpy as np

from ledfx import Item, Layer, Show
from ledfx.devices.layouts import find_layout
from ledfx.devices.rationing import lightness
from ledfx.devices.usb.device import UsbDevice
from ledfx.devices.usb.driver import Encoded
from ledfx.devices.usb.writer import ReportWriter
from ledfx.model.source import SourceContext
from ledfx.output.output import Pacing
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.clocks import VirtualClock
from tests.keyboards import FULL_SIZE, TWINS, Hub, drawn

SECONDS, FPS = 4, 60
WHITE_KEYS = Layer(effect="solid_reactive_simple", params={"color": "white"}, blend="add")
TYPED = {
    "solid_reactive": "solid_reactive",
    "typing_heatmap": "typing_heatmap",
    "splash": "splash",
    "keys over a rainbow": Show(item=[Item(layer=[Layer(effect="rainbow"), WHITE_KEYS])]),
}
TIMED = (TYPED["solid_reactive"], TYPED["keys over a rainbow"])  # those in which a pressed key plainly jumps
UNTYPED = {name: name for name in ("rainbow", "plasma", "fire")}
PRESSES = [(0.01 + 0.1271 * n, [37 * n % 104]) for n in range(30)]  # about 95 words a minute, on a new key each time


def forget_all(device: UsbDevice) -> bool:
    device._shown = Encoded(np.full_like(device._shown.codes, -1), device._shown.brightness)
    return False


def measure(protocol: str, effect: object, typed: bool, way: str) -> str:
    clock, patches = VirtualClock(), []
    twin = TWINS[protocol](drawn(FULL_SIZE, ()), clock)
    times, shown = [], []

    def patch(*what: object) -> None:
        patches.append(mock.patch.object(*what))
        patches[-1].start()

    def watch(writer: ReportWriter, report: object, send=ReportWriter._send) -> None:
        send(writer, report)
        times.append(clock.now())
        shown.append(twin.light())

    with tempfile.TemporaryDirectory() as folder:
        Hub(Path(folder), patch).plug(twin)
        patch(ReportWriter, "_send", watch)
        if way == "every LED":
            patch(UsbDevice, "_take_back_unsent", forget_all)
            patch(Player, "_pacing", lambda *_: Pacing(0.5 / FPS))  # so that no pressed key goes first
        with closing(Runtime(find_layout("usb"), RuntimeOptions(), clock).open()) as runtime:
            players = runtime.player(), runtime.player()
            sources = []
            for player in players:
                player.script(PRESSES if typed else ())
                sources.append(
                    open_source(effect, SourceContext(runtime.layout.pixels, live=player.live), Catalog([]), {})
                )
            timing = Timing(duration_s=SECONDS, overload="auto" if way == "auto" else "skip")
            wanted = np.array([runtime.output.lighting(frame).light for frame in players[0].frames(sources[0], timing)])
            origin, before = clock.now(), twin.reports
            runtime.play(players[1], sources[1], timing)
            frames, reports = runtime.output.frames, twin.reports - before
    for each in reversed(patches):
        each.stop()
    times, shown, ticks = np.array(times) - origin, np.array(shown), np.arange(10, len(wanted) - 3)
    seen = (times.searchsorted((ticks + delay) / FPS) - 1 for delay in np.linspace(0, 2, 21))
    error = min(np.sqrt(np.mean((lightness(shown[n]) - lightness(wanted[ticks])) ** 2)) for n in seen)
    figures = f"{frames / SECONDS:3.0f} fps {reports / SECONDS:4.0f} reports/s  error {error:4.1f}"
    return f"{figures}  key {key_delay_s(times, shown, wanted) * 1000:4.1f} ms" if effect in TIMED else figures


def key_delay_s(times: np.ndarray, shown: np.ndarray, wanted: np.ndarray) -> float:
    """The mean time from a press until its key is nearer to the new colour than to the old."""
    delays = []
    for when, (key,) in PRESSES:
        due = int(np.ceil(when * FPS))
        old, new = (np.abs(shown[:, key] - wanted[frame, key]).sum(axis=1) for frame in (due - 1, due))
        if len(later := times[(times > when) & (new < old)]):
            delays.append(later[0] - when)
    return float(np.mean(delays))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for protocol in sys.argv[1:] or TWINS:
        for name, effect in (TYPED | UNTYPED).items():
            for way in ("every LED", "skip", "auto"):
                print(f"{protocol:10} {name:20} {way:10} {measure(protocol, effect, name in TYPED, way)}", flush=True)
