"""Whatever plays and whatever fails, every limit holds after every call to a bus."""

import tempfile
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ledfx.devices.device import Pacing
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.boards import Clock, chip, every_output, filled, fresh_kernel, grey, running
from tests.kernel import ADAPTERS

CHIPS = [
    chip("IS31FL3296", supply="small"),
    chip("IS31FL3238", supply="small"),
    chip("IS31FL3236"),
    chip("IS31FL3733A", supply="usb"),
    chip("IS31FL3736", 1, supply="usb"),
    chip("IS31FL3737", 5),
    chip("IS31FL3731", 1, supply="usb"),
    chip("IS31FL3741", supply="small"),
]
SUPPLIES_MA = {"small": 120, "usb": 350}
BOARD_MA = 600
CATALOG = Catalog()


@cache
def board(buses):
    chips = [table | {"bus": 1 + number % buses} for number, table in enumerate(CHIPS)]
    return every_output(
        *chips, order="rgb", supply=[{"name": name, "limit_ma": ma} for name, ma in SUPPLIES_MA.items()]
    )


def breath(color, row=None):
    zone = {} if row is None else {"zone": {"x": 0, "y": row, "width": 200, "height": 1}}
    return {"effect": "chip_breathe", "params": {"color": color}} | zone


SCENES = [
    [breath("white")],
    [breath("red")],
    [breath("#ff8000")],
    [{"effect": "chip_pattern"}],
    [breath("white", row=0)],
    [{"effect": "comet"}, breath("white", row=0), breath("cyan", row=3)],
    [{"effect": "solid", "params": {"color": "white"}}, breath("white", row=4)],
    [{"effect": "rainbow"}],
]


class FramesAndFaults(RuleBasedStateMachine):
    """Also, three quiet seconds always bring back the exact picture, and no datasheet is ever breached."""

    chips = st.integers(0, len(CHIPS) - 1)

    @initialize(adapter=st.sampled_from(sorted(ADAPTERS)), buses=st.integers(1, 2), absent=st.sets(chips, max_size=2))
    def start(self, adapter, buses, absent):
        self.stack = ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.kernel = self.stack.enter_context(fresh_kernel(folder))
        self.kernel.adapter, self.clock, self.layout = ADAPTERS[adapter], Clock(self.kernel), board(buses)
        self.twins = list(self.kernel.fit(self.layout, self.clock).values())
        self.fitted, self.most_use, self.countdown, self.show = dict(self.kernel.chips), 0, None, None
        limits = [BOARD_MA, *SUPPLIES_MA.values()]
        fed = [[name in (None, table.get("supply")) for table in CHIPS] for name in (None, *SUPPLIES_MA)]
        self.shares, self.drawn = np.array(fed) / np.array(limits)[:, None], np.zeros(len(CHIPS))
        for number in absent:
            self.unplug(number)
        self.kernel.after_call = self.measure
        options = {"refresh_s": None, "limit_ma": BOARD_MA, "allow_missing": True}
        self.output = self.stack.enter_context(running(self.layout, self.kernel, **options))

    def measure(self):
        """Every breath counts at its top."""
        reached = {(bus, address) for bus, address, _ in self.kernel.calls.pop()}
        for number, place in enumerate(self.fitted):
            if place in reached:
                self.drawn[number] = self.twins[number].peak_milliamps().sum()
        self.most_use = max(self.most_use, (self.shares @ self.drawn).max())
        if self.countdown and not next(self.countdown[1], False):
            self.countdown[0]()
            self.countdown = None

    @rule(brightness=st.sampled_from([1, 0.4, 0.02]))
    def dim(self, brightness):
        self.output.brightness = brightness
        self.output.send(self.output.frame)

    @rule(seed=st.integers(0, 99), late=st.booleans())
    def frame(self, seed, late):
        """Noise, or light that jumps between chips and between the ends of each."""
        chance, count = np.random.default_rng(seed), len(self.layout.pixels)
        rows = np.array([pixel.y for pixel in self.layout.pixel_tables], int)
        codes = chance.integers(0, 256, count) if seed % 2 else 255 * ((np.arange(count) + seed) % 40 < 20)
        pacing = Pacing(np.inf, 0.002, 0.002, []) if late else None
        self.output.send(grey(codes * (chance.random(len(CHIPS)) < 0.5)[rows]), pacing)

    @rule(
        first=st.sampled_from(SCENES),
        then=st.sampled_from(SCENES),
        transition=st.sampled_from([None, "crossfade", "fade", "wipe"]),
    )
    def play(self, first, then, transition):
        change = {"transition": {"type": transition, "duration": 1}} if transition else {}
        items = [{"duration": 2, "layer": layers} | change for layers in (first, then)]
        self.show = open_source({"loop": True, "item": items}, SourceContext(self.layout.pixels), CATALOG, {})
        self.show_s = 0.7
        self.play_on(2)

    @rule(frames=st.integers(1, 4))
    def play_on(self, frames):
        for _ in range(frames if self.show else 0):
            self.show_s += 0.55
            self.output.send(self.show.frame(self.show_s))

    @rule(number=chips)
    def brown_out(self, number):
        self.twins[number].brown_out()
        self.drawn[number] = 0

    @rule(number=chips)
    def unplug(self, number):
        """It keeps its power, and so its picture."""
        self.kernel.chips.pop(list(self.fitted)[number], None)

    @rule(
        fault=st.sampled_from(["unplug", "brown_out"]),
        number=chips,
        calls=st.integers(0, 30),
        seed=st.integers(0, 99),
        scene=st.none() | st.sampled_from(SCENES),
    )
    def fail_in_mid_frame(self, fault, number, calls, seed, scene):
        """While it is lit, and then the light moves elsewhere."""
        if scene:
            self.play(scene, scene, None)
        else:
            self.output.send(filled(self.layout, (1, 1, 1)))
        self.countdown = partial(getattr(self, fault), number), iter([True] * calls)
        self.play_on(1)
        self.frame(seed, late=False)
        self.frame(seed + 1, late=False)

    @rule(number=chips)
    def plug_in(self, number):
        self.kernel.chips[list(self.fitted)[number]] = self.twins[number]

    @rule(seed=st.integers(0, 9))
    def make_noisy(self, seed):
        self.kernel.cut_at_random(0.2, seed)

    @rule()
    def wait_a_little(self):
        self.clock.run(self.output, 0.6)

    @rule()
    def mend(self):
        self.kernel.cut_at_random(0)
        self.kernel.chips.update(self.fitted)
        self.countdown = None
        self.clock.run(self.output, 3)
        self.output.finish()
        planned = self.output.i2c.limiter.by_chip(self.output.i2c.drive.channel_ma)
        assert self.output.health().lost == ()
        assert self.drawn == pytest.approx(planned, rel=0.01, abs=1)

    @invariant()
    def the_limits_have_held_after_every_call(self):
        assert self.most_use <= 1 + 1e-6

    @invariant()
    def nothing_is_breached(self):
        assert self.kernel.breaches == []

    def teardown(self):
        if hasattr(self, "output"):
            with self.stack:
                self.mend()
                self.the_limits_have_held_after_every_call()


TestFramesAndFaults = FramesAndFaults.TestCase
TestFramesAndFaults.settings = settings(max_examples=16, stateful_step_count=20, phases=[Phase.generate])


def test_a_pattern_that_stops_for_a_lost_neighbour_never_gets_the_full_current(kernel, wire_clock):
    layout, drawn = every_output(chip("IS31FL3296"), chip("IS31FL3238"), order="rgb"), []
    source = open_source("chip_breathe", SourceContext(layout.pixels), CATALOG, {"color": "white"})
    with running(layout, kernel, wire_clock, limit_ma=60) as output:
        kernel.after_call = lambda: drawn.append(sum(twin.peak_milliamps().sum() for twin in kernel.named.values()))
        for step in range(40):
            if step == 10:
                del kernel.chips[1, 0x34]
            output.send(source.frame(step / 10))
        assert kernel.named["3296_0"].self_running().all()
    assert 50 < max(drawn) <= 60


def test_a_lost_chip_holds_back_only_its_own_supply(kernel, wire_clock, caplog):
    chips = [chip("IS31FL3733A", n, supply=supply) for n, supply in enumerate("aab")]
    layout = every_output(*chips, supply=[{"name": name, "limit_ma": 300} for name in "ab"])
    with running(layout, kernel) as output:
        output.send(grey(np.repeat([255, 0, 0], 192)))
        loose = kernel.chips.pop((1, 0x50))
        output.send(grey(np.repeat([0, 100, 100], 192)))
        stuck, beside, elsewhere = kernel.milliamps().reshape(3, -1).sum(axis=1)
        assert 280 < stuck + beside <= 300
        assert elsewhere == pytest.approx(layout.full_ma[:192].sum() * 100 / 255, rel=0.01)
        assert "dimming 3733A_1: 3733A_0 may still be lit" in caplog.text
        kernel.chips[1, 0x50] = loose
        wire_clock.run(output, 1)
        output.finish()
        assert kernel.milliamps().reshape(3, -1).sum(axis=1) == pytest.approx([0, elsewhere, elsewhere])


def test_a_dark_chip_that_is_told_to_sleep_is_left_alone(kernel, wire_clock):
    layout = every_output(chip("IS31FL3296", sleep=True))
    with running(layout, kernel, refresh_s=None) as output:
        output.send(filled(layout, (0, 0, 0)))
        kernel.calls.clear()
        wire_clock.run(output, 25)
        assert kernel.calls == []
        kernel.named["3296_0"].brown_out()
        output.send(filled(layout, (1, 1, 1)))
        wire_clock.run(output, 3)
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
