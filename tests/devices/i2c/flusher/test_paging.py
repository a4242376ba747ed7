import itertools
import sys
from pathlib import Path

import numpy as np
import pytest

import ledfx.chips
from ledfx.devices.i2c import emulator
from ledfx.devices.i2c.raw_registers import Registers
from ledfx.errors import InputError
from ledfx.layout.loading import build_layout
from tests.boards import chip, every_output, filled, grey, running
from tests.kernel import ADAPTERS, Adapter

MADE_UP = Path(__file__).parents[3] / "chips/made_up"
BANKS = (range(10), range(10, 22))
SELECT_BITS = 2 * 28
BANKED = {"name": "a", "type": "BANKED2", "address": 0x20}


@pytest.fixture(autouse=True)
def banked_chip(monkeypatch):
    """As if its driver and its twin had been dropped into their folders."""
    for package, folder in ((ledfx.chips, "drivers"), (emulator, "twins")):
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(MADE_UP / folder)])
    monkeypatch.setattr(emulator, "_twins_by_part", emulator._twins_by_part.__wrapped__)
    yield
    for package in (ledfx.chips, emulator):
        sys.modules.pop(f"{package.__name__}.banked", None)


def least_bits_by_last_page(changed, page, longest, second_bank=BANKS[1]):
    """Of every way to cut the changed places into bursts, in every order."""
    least = {}
    for cuts in itertools.product((False, True), repeat=len(changed) - 1):
        edges = [0, *(n + 1 for n, cut in enumerate(cuts) if cut), len(changed)]
        bursts = [(changed[start], changed[stop - 1]) for start, stop in itertools.pairwise(edges)]
        if all((first in second_bank) == (last in second_bank) and last - first < longest for first, last in bursts):
            bits = sum(19 + 9 * (last - first + 1) for first, last in bursts)
            for pages in set(itertools.permutations(int(first in second_bank) for first, _ in bursts)):
                selects = sum(old != new for old, new in itertools.pairwise([page, *pages]))
                least[pages[-1]] = min(least.get(pages[-1], np.inf), bits + selects * SELECT_BITS)
    return least


@pytest.mark.parametrize("longest", [3, 99])
def test_no_other_bursts_and_selects_are_cheaper_over_a_whole_clip(kernel, longest):
    kernel.adapter = Adapter(longest=longest + 1)
    rng, values, least = np.random.default_rng(longest), np.zeros(22, int), {0: 0}
    with running(every_output(BANKED), kernel) as output:
        values[0] = 1
        output.send(grey(values))
        kernel.calls.clear()
        for _ in range(150):
            changed = sorted(rng.choice(22, rng.integers(1, 7), replace=False).tolist())
            values[changed] += 1
            output.send(grey(values))
            ways = [
                (last, so_far + bits)
                for page, so_far in least.items()
                for last, bits in least_bits_by_last_page(changed, page, longest).items()
            ]
            least = dict(sorted(ways, reverse=True))
            assert kernel.bits == min(least.values())
            assert kernel.named["a"].pwm().tolist() == values.tolist()
    assert kernel.breaches == []


@pytest.mark.parametrize("longest", [4, 999])
@pytest.mark.parametrize(
    ("part", "second_bank"), [("IS31FL3741A", range(180, 351)), ("IS31FL3731", ()), ("IS31FL3737", ())]
)
def test_nor_are_any_cheaper_on_the_real_parts(kernel, part, second_bank, longest):
    kernel.adapter = Adapter(longest=longest + 1)
    layout, rng = every_output(chip(part)), np.random.default_rng(longest)
    values, least = np.zeros(len(layout.pixels), int), {0: 0}
    places = np.array([layout.chips[0].pwm_places(output)[0][0] for output in range(len(values))])
    by_place = places.argsort()
    candidates = [*by_place[:4], *by_place[-4:], *by_place[len(values) // 2 - 2 :][:14]]  # the banks meet in these
    with running(layout, kernel) as output:
        values[0] = 1
        output.send(grey(values))
        kernel.calls.clear()
        for _ in range(100):
            changed = rng.choice(candidates, rng.integers(1, 7), replace=False)
            values[changed] += 1
            output.send(grey(values))
            ways = [
                (last, so_far + bits)
                for page, so_far in least.items()
                for last, bits in least_bits_by_last_page(sorted(places[changed]), page, longest, second_bank).items()
            ]
            least = dict(sorted(ways, reverse=True))
            assert kernel.bits == min(least.values())
            assert kernel.chips[1, layout.chips[0].address].pwm().tolist() == values.tolist()
    assert kernel.breaches == []


def test_a_plan_counts_its_selects(kernel):
    rng, codes = np.random.default_rng(0), np.zeros(22, np.uint16)
    with running(every_output(BANKED, bus=[{"number": 1, "message_cost_bits": 7}]), kernel) as output:
        flusher = output.i2c.flusher
        for _ in range(20):
            codes[rng.choice(22, 2)] += 1
            plan = flusher.plan(codes, flusher.target.controls)
            planned_bits = flusher.wire_bits(plan)[0]
            kernel.calls.clear()
            flusher.send(flusher.job(plan))
            assert kernel.bits + 7 * sum(map(len, kernel.calls)) == round(planned_bits)


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_frames_show_exactly_among_other_chips_while_messages_are_cut_short(kernel, adapter):
    kernel.adapter = ADAPTERS[adapter]
    others = [BANKED | {"name": "b", "address": 0x25}, BANKED | {"name": "c", "bus": 2}]
    tables = [BANKED, chip("IS31FL3236"), *others, chip("IS31FL3733A")]
    layout, rng = every_output(*({"bus": 1} | table for table in tables)), np.random.default_rng(1)
    values = np.zeros(len(layout.pixels), int)
    with running(layout, kernel) as output:
        for frame in range(30):
            if frame == 10:
                assert kernel.breaches == []
                kernel.cut_at_random(0.03)
            values = np.where(rng.random(len(values)) < 0.2, rng.integers(0, 256, len(values)), values)
            output.send(grey(values))
            assert np.concatenate([twin.pwm() for twin in kernel.named.values()]).tolist() == values.tolist()


def test_the_limit_holds_after_every_call_as_light_moves_between_banks(kernel):
    layout, rng, seen = every_output(BANKED), np.random.default_rng(2), []
    kernel.after_call = lambda: seen.append(kernel.milliamps().sum())
    with running(layout, kernel, limit_ma=60) as output:
        for frame in range(60):
            lit = rng.choice(BANKS[rng.integers(2)] if frame % 3 else 22, rng.integers(6, 9), replace=False)
            output.send(grey(np.isin(range(22), lit) * 255))
            assert np.flatnonzero(kernel.milliamps()).tolist() == sorted(lit)
    assert 55 < max(seen) <= 60.001


def test_junk_from_power_on_never_shows_at_the_start_or_after_a_brown_out(kernel, wire_clock):
    layout, seen = every_output(BANKED), []
    kernel.after_call = lambda: seen.append(kernel.named["a"].pwm().max())
    with running(layout, kernel, refresh_s=None) as output:
        output.send(grey(range(22)))
        kernel.named["a"].brown_out()
        wire_clock.run(output, 3)
        assert kernel.named["a"].pwm().tolist() == list(range(22))
    assert max(seen) == 21
    assert kernel.breaches == []


def test_a_chip_that_was_unplugged_comes_back_with_both_banks(kernel, wire_clock):
    layout = every_output(BANKED)
    with running(layout, kernel) as output:
        twin = kernel.chips.pop((1, 0x20))
        output.send(grey(range(22)))
        twin.brown_out()
        kernel.chips[1, 0x20] = twin
        wire_clock.run(output, 1)
        output.send(grey(range(22)))
        assert twin.pwm().tolist() == list(range(22))


def test_a_raw_write_to_the_second_bank_lasts_until_the_next_frame(kernel):
    layout = every_output(BANKED)
    with running(layout, kernel) as output:
        Registers(output.i2c.flusher, 0).write(4, 200, page=1)
        assert np.flatnonzero(kernel.milliamps()).tolist() == [14]
        output.send(filled(layout, (0, 0, 0)))
        assert not kernel.milliamps().any()


def test_addresses_follow_the_chips_own_arithmetic():
    def addresses(**keys):
        pixel = {"x": 0, "w": "a1.OUT1" if "count" in keys else "a.OUT1"}
        layout = build_layout({"chip": [{"name": "a", "type": "banked2"} | keys], "pixel": [pixel]})
        return [each.address for each in layout.chips]

    assert addresses(addr="SDA") == [0x2A]
    assert addresses(address=0x25, count=3) == [0x25, 0x2A, 0x2F]
    with pytest.raises(InputError, match=r"0x21 is not an address of BANKED2 \(0x20, 0x25, 0x2a, 0x2f"):
        addresses(address=0x21)
    with pytest.raises(InputError, match="there are 1 to 3 addresses"):
        addresses(address=0x25, count=4)
