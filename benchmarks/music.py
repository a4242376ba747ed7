"""A show with music: the cost of measuring its tempo and of rendering it, for a short track and a long one.

With `sync SECONDS`, it plays clicks on the default output instead, and times them against the light. That needs
PulseAudio or PipeWire, whose `parec` listens to the output. The player's clock is made to run 300 ppm fast.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import av
import numpy as np

from ledfx.devices.layouts import find_layout
from ledfx.model.clock import Clock
from ledfx.model.frames import Frame
from ledfx.model.source import SourceContext
from ledfx.output.output import Pacing
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source

RATE_HZ = 48_000
SHOW = 'music = "clicks.flac"\nitem = [{ effect = "plasma" }, { effect = "bass_fire", at = "20 beats" }]'


def save_clicks(path: Path, seconds: int) -> None:
    """One at the start of each second."""
    click = np.pad(np.full((1, 200), 25_000, np.int16), ((0, 0), (0, RATE_HZ - 200)))
    with av.open(path, "w") as container:
        stream = container.add_stream("flac", RATE_HZ, layout="mono")
        for second in range(seconds):
            frame = av.AudioFrame.from_ndarray(click, "s16", "mono")
            frame.sample_rate, frame.pts = RATE_HZ, second * RATE_HZ
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def cost(folder: Path, *flags: str) -> str:
    command = [sys.executable, "-m", "ledfx", "render", "show.toml", "-l", "matrix-32x32", *flags]
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB"


def costs(folder: Path) -> None:
    (folder / "show.toml").write_text(SHOW)
    for seconds in (30, 240):
        save_clicks(folder / "clicks.flac", seconds)
        print(f"{seconds} s: to the first frame", cost(folder, "--frames", "1", "-o", "a.npy"))
        print("  an .mp4", cost(folder, "-o", "a.mp4"), f"and {(folder / 'a.mp4').stat().st_size / 1e6:.0f} MB on disk")


class FastClock(Clock):
    now = staticmethod(lambda: time.monotonic() * 1.0003)


def sync(folder: Path, seconds: float) -> None:
    save_clicks(folder / "clicks.flac", 60)
    runtime = Runtime(find_layout("ring-12"), RuntimeOptions(sim=True), FastClock())
    player, heard, lit = runtime.player(), [0.0], []
    show = {"music": folder / "clicks.flac", "loop": True, "item": [{"effect": "rainbow"}]}
    source = open_source(show, SourceContext(runtime.layout.pixels, live=player.live), Catalog())
    listener = f"parec -d @DEFAULT_MONITOR@ --format=s16le --channels=1 --rate={RATE_HZ} --latency-msec=5"

    def listen() -> None:
        while data := recorder.stdout.read(4096):
            now, loud = time.monotonic(), np.frombuffer(data, "<i2") > 8000
            if loud.any() and now - heard[-1] > 0.5:
                heard.append(now - (len(loud) - loud.argmax()) / RATE_HZ)

    class Sink:
        def send(self, frame: Frame, pacing: Pacing) -> None:
            if player.live.now.is_integer():
                lit.append(time.monotonic())

        def finish(self) -> None:
            recorder.terminate()

    with subprocess.Popen(listener.split(), stdout=subprocess.PIPE, bufsize=0) as recorder:
        threading.Thread(target=listen, daemon=True).start()
        time.sleep(2.5)
        player.play(source, Timing(fps=10, duration_s=seconds), Sink())
    late_ms = np.array([min((moment - click for click in heard), key=abs) for moment in lit]) * 1000
    print("ms from the sound to the light, at 1%, 50% and 99%:", np.percentile(late_ms, [1, 50, 99]).round(1))
    print("the median of each tenth:", np.round([np.median(part) for part in np.array_split(late_ms, 10)], 1))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        if sys.argv[1:2] == ["sync"]:
            sync(Path(name), float(sys.argv[2]))
        else:
            costs(Path(name))
