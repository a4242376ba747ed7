"""Small layouts, and boards that run on the stand-in kernel with a clock that the test moves."""

from contextlib import contextmanager
from types import SimpleNamespace
from unittest import mock

import numpy as np

from ledfx.chips import chip_type
from ledfx.layout.loading import build_layout
from ledfx.model.clock import SYSTEM_CLOCK
from ledfx.output.output import Output, OutputOptions
from tests.kernel import Kernel

FIVE = ("IS31FL3236", "IS31FL3238", "IS31FL3296", "IS31FL3733A", "IS31FL3736")


def chip(part, offset=0, **settings):
    return {"name": f"{part[6:]}_{offset}", "type": part, "address": chip_type(part).base_address + offset} | settings


def five_chips(**settings):
    return [chip(part, int(part == "IS31FL3736"), **settings.get(part, {})) for part in FIVE]


def every_output(*chips, order="w", **tables):
    """A layout with a pixel on all outputs of these chips, in their order."""
    strips = [
        {"shape": "strip", "chip": c["name"], "order": order, "y": row}
        | {"count": len(chip_type(c["type"]).leds(len(order)))}
        for row, c in enumerate(chips)
    ]
    return build_layout({"chip": list(chips), "pixel": strips} | tables)


def grey(values):
    """A frame from one 8-bit value for each pixel."""
    return np.repeat(np.asarray(values, np.float32)[:, None] / 255, 3, axis=1)


def filled(layout, color):
    return np.tile(np.asarray(color, np.float32), (len(layout.pixels), 1))


@contextmanager
def running(layout, kernel=None, clock=None, **options):
    """An output on the kernel's buses, or else on emulated ones. Gamma is linear and refresh off, unless given."""
    settings = OutputOptions(**{"gamma": "linear", "refresh_s": 0} | options)
    output = Output(layout, settings, kernel.clock if kernel else SYSTEM_CLOCK)
    if kernel and not kernel.named:
        kernel.fit(layout, *filter(None, [clock]))
    output.start(sim=not kernel, realtime=False, twin_time=clock)
    try:
        yield output
    finally:
        output.close(keep=False)


@contextmanager
def fresh_kernel(folder):
    """For property tests, which need a new one for each example."""
    try:
        yield Kernel(folder, lambda owner, name, value: mock.patch.object(owner, name, value).start())
    finally:
        mock.patch.stopall()


class Clock:
    """The time of the boards on a kernel. `run` passes some, doing the upkeep that an idle writer would."""

    def __init__(self, kernel):
        self.now = 0.0
        kernel.clock = SimpleNamespace(
            now=self, unix_time=self, sleep=self.sleep, wait=lambda event, _=None: event.wait()
        )

    def sleep(self, seconds):
        self.now += seconds

    def __call__(self):
        return self.now

    def run(self, output, seconds):
        end = self.now + seconds
        while self.now < end - 0.01:
            self.now += 0.02
            output.i2c.flusher.writers.keep_up()
