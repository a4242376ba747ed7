"""`ledfx bench`."""

import json
import math
from contextlib import closing
from dataclasses import replace
from typing import Any

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.cli.run import PlayFlags
from ledfx.errors import InputError
from ledfx.layout.default import default_layout
from ledfx.player.timing import Timing
from ledfx.tools.bench.advice import CLOCKS_HZ, advise, possible_fps
from ledfx.tools.bench.measuring import measure_buses, measure_devices, measure_frames

FRAMES = 120
SAMPLE_LAYOUT = "matrix-32x32"


@click.command()
@click.argument("source", default="rainbow")
@options.layout(without=f"the saved one, or else an emulated {SAMPLE_LAYOUT}")
@options.place
@options.sim
@options.source
@options.light
@click.option("--keep", is_flag=True, help="Leave the last frame lit on exit.")
@options.as_json
def bench(source: str, layout: str | None, sim: bool, as_json: bool, **flags: Any) -> None:
    """Measure what a source costs on the wire and in CPU."""
    layout = layout or default_layout()
    if not layout:
        layout, sim = SAMPLE_LAYOUT, True
    run = PlayFlags(layout=layout, sim=sim, refresh=0, **flags)
    output = run.runtime.output
    if not output.layout.chips and not output.layout.peripherals:
        raise InputError(f"{layout}: it has only remotes, so no bus to measure; run this on each of them")
    timing = run.timing if run.frames or run.duration else replace(run.timing, frames=FRAMES)
    if not output.layout.chips:
        _bench_devices(run, source, timing, as_json)
        return
    with closing(run.open(source)) as opened, run.lit(realtime=False):
        costs = measure_frames(output, run.player.frames(opened, timing))
        speeds = [] if run.sim else measure_buses(output.i2c.flusher)
    chips = output.layout.chips
    rates = {hz: possible_fps(costs, hz) for hz in CLOCKS_HZ if all(hz <= chip.max_clock_hz for chip in chips)}
    advice = advise(costs, output.i2c.flusher, speeds, timing.rate)
    if as_json:
        report = {
            "frames": costs.frames,
            "bits_per_frame": costs.bits,
            "messages_per_frame": costs.messages,
            "fps_by_clock_hz": {hz: fps if math.isfinite(fps) else None for hz, fps in rates.items()},
            "cpu_s": costs.cpu_s,
            "buses": [speed._asdict() for speed in speeds],
            "advice": advice,
        }
        click.echo(json.dumps(report, indent=1))
        return
    kind = "emulated" if run.sim else "real"
    lines = [f"{source} on {output.layout.name} ({kind} chips), {costs.frames} frames at {timing.rate:g} fps", ""]
    lines.append(f"Wire  {costs.bits:.0f} bits a frame, in {costs.messages:.1f} messages")
    for hz in CLOCKS_HZ:
        rate = "too fast for a chip here" if hz not in rates else f"{rates[hz]:.0f} fps".replace("inf", "any")
        lines.append(f"      at {hz // 1000:4} kHz: {rate}")
    for speed in speeds:
        measured = f"{speed.true_hz / 1000:.0f} kHz, and {speed.message_cost_bits:.0f} bits more for each message"
        lines.append(f"      {speed.label} is set to {speed.nominal_hz // 1000} kHz, and measures {measured}")
    stages = ", ".join(f"{stage} {seconds * 1e6:.0f} µs" for stage, seconds in costs.cpu_s.items())
    lines.append(f"CPU   {stages}: {sum(costs.cpu_s.values()) * timing.rate:.1%} of a core")
    say("\n".join([*lines, "", "What would help most", *(f"- {line}" for line in advice)]))


def _bench_devices(run: PlayFlags, source: str, timing: Timing, as_json: bool) -> None:
    with closing(run.open(source)) as opened, run.lit() as runtime:
        frames, bits, busy_s = measure_devices(runtime.output, run.player.frames(opened, timing))
    if as_json:
        click.echo(json.dumps({"frames": frames, "bits_per_frame": bits, "seconds_per_frame": busy_s}, indent=1))
        return
    kind = "emulated" if run.sim else "real"
    say(f"{source} on {runtime.layout.name} ({kind}), {frames} frames at {timing.rate:g} fps\n")
    rate = f", which allows {1 / busy_s:.0f} fps" if busy_s else ""
    say(f"Wire  {bits:.0f} bits a frame, in {busy_s * 1000:.1f} ms{rate}")
