import numpy as np
import pytest

from ledfx.layout.loading import load_layout
from tests.boards import chip, every_output, filled, five_chips, grey, running
from tests.kernel import ADAPTERS


def hard_frames(count, seed=0):
    """Light that jumps between the ends of a chip, between chips, and to and from everywhere."""
    rng, place = np.random.default_rng(seed), np.arange(count)
    for _ in range(6):
        yield grey(255 * ((place + rng.integers(count)) % count < count / 2))
        yield grey(255 * (place // 8 % 2 == rng.integers(2)))
        yield grey(rng.integers(0, 256, count) * (rng.random(count) < rng.random()))
        yield grey([255] * count)


@pytest.mark.parametrize("adapter", ["bcm2835", "designware", "i801"])
@pytest.mark.parametrize("buses", [1, 3])
def test_limits_hold_after_every_bus_call(kernel, adapter, buses):
    kernel.adapter = ADAPTERS[adapter]
    tables = [*five_chips(), chip("IS31FL3733A", 2)]
    chips = [table | {"bus": n % buses + 1} | ({"supply": "usb"} if n > 2 else {}) for n, table in enumerate(tables)]
    layout = every_output(*chips, supply=[{"name": "usb", "limit_ma": 400}])
    uses = []
    with running(layout, kernel, limit_ma=700) as output:
        kernel.after_call = lambda: uses.append(
            max(kernel.milliamps().sum() / 700, kernel.milliamps()[60:].sum() / 400)
        )
        for frame in hard_frames(len(layout.pixels)):
            output.send(frame)
            assert uses[-1] >= 0.9 or not output.i2c.limiter.limiting
    assert 0.99 < max(uses) <= 1 + 1e-9
    assert kernel.breaches == []


@pytest.mark.parametrize("adapter", ["bcm2835", "cp2112"])
@pytest.mark.parametrize("buses", [1, 2])
def test_the_limit_holds_though_messages_are_cut_short(kernel, adapter, buses):
    kernel.adapter, drawn = ADAPTERS[adapter], []
    layout = every_output(*(chip("IS31FL3733A", bus=n + 1, name=f"on{n}") for n in range(buses)))
    with running(layout, kernel, limit_ma=200 * buses) as output:
        kernel.cut_at_random(0.2)
        kernel.after_call = lambda: drawn.append(kernel.milliamps().sum())
        for frame in hard_frames(192):
            output.send(np.tile(frame, (buses, 1)))
    assert 0.99 < max(drawn) / (200 * buses) <= 1 + 1e-9


def test_a_burst_is_cut_in_two_only_where_it_would_pass_the_limit(kernel):
    layout, ramp = every_output(chip("IS31FL3733A")), np.arange(192)
    for limit_ma, messages in ((400, 1), (240, 2)):
        with running(layout, kernel, limit_ma=limit_ma) as output:
            output.send(grey(ramp))
            kernel.calls.clear()
            output.send(grey(ramp[::-1]))
            assert not output.i2c.limiter.limiting
            assert sum(map(len, kernel.calls)) == messages


@pytest.mark.parametrize("code", [1.4, 2.4, 2.6, 3.45])
def test_a_dim_picture_fills_its_budget_however_its_codes_round(code):
    layout = load_layout("matrix-8x8")
    limit_ma, drawn = 0.6 * code / 255 * layout.full_ma.sum(), set()
    with running(layout, limit_ma=limit_ma) as output:
        for _ in range(3):
            output.send(grey([code] * 64))
            drawn.add(output.i2c.channel_ma().sum())
    (steady,) = drawn
    assert 0.9 <= steady / limit_ma <= 1


def test_white_under_a_limit_with_the_brightness_swept():
    layout, drawn = load_layout("matrix-32x32"), []
    with running(layout, gamma=2.2, limit_ma=2000) as output:
        for brightness in np.linspace(0, 1, 40):
            output.brightness = brightness
            output.send(filled(layout, (1, 1, 1)))
            drawn.append(output.i2c.channel_ma().sum())
            assert output.i2c.limiter.limiting == (brightness**2.2 * layout.full_ma.sum() > 2000)
    assert drawn == sorted(drawn)
    assert 1800 <= drawn[-1] <= 2000


def test_a_limited_frame_keeps_its_hue():
    layout = load_layout("matrix-8x8")
    with running(layout, limit_ma=30) as output:
        output.send(filled(layout, (1, 0.5, 0.1)))
        assert output.light()[0] / output.light()[0, 0] == pytest.approx([1, 0.5, 0.1], abs=0.005)


def test_a_blinking_pixel_does_not_pump_the_rest():
    layout, steady = load_layout("matrix-8x8"), set()
    with running(layout, limit_ma=200) as output:
        for n in range(20):
            frame = filled(layout, (1, 1, 1))
            frame[:2] = n % 2 == 0
            output.send(frame)
            steady.add(output.light()[-1, 0])
    assert len(steady) == 1


def test_a_flag_lowers_the_layouts_limit_and_never_raises_it():
    layout = load_layout("keyboard-60")
    for asked, held in ((100, 100), (9999, 450)):
        with running(layout, limit_ma=asked) as output:
            output.send(filled(layout, (1, 1, 1)))
            assert 0.9 * held <= output.i2c.channel_ma().sum() <= held


def test_a_lost_chip_that_may_still_be_lit_keeps_its_share(kernel):
    layout, uses = every_output(chip("IS31FL3733A"), chip("IS31FL3733A", 1)), []
    with running(layout, kernel, limit_ma=500) as output:
        output.send(grey([150] * 192 + [0] * 192))
        del kernel.chips[1, 0x50]
        kernel.after_call = lambda: uses.append(kernel.milliamps().sum())
        for _ in range(2):
            output.send(grey([0] * 192 + [255] * 192))
        assert 450 < uses[-1] <= 500
        assert max(uses) <= 500


def test_beside_a_lost_chip_the_others_keep_the_limit_and_fill_the_rest_of_it(kernel):
    layout, drawn = every_output(*(chip("IS31FL3733A", n) for n in range(3))), []
    with running(layout, kernel, limit_ma=500) as output:
        output.send(grey(np.repeat([100, 0, 100], 192)))
        del kernel.chips[1, 0x50]
        kernel.after_call = lambda: drawn.append(kernel.milliamps().sum())
        for codes in ([0, 0, 100], [0, 100, 0], *([0, 0, code] for code in range(110, 256, 10))):
            output.send(grey(np.repeat(codes, 192)))
            assert drawn[-1] >= 450
        assert max(drawn) <= 500


def test_a_chip_that_was_lost_between_two_frames_returns_within_the_limit(kernel, wire_clock):
    kernel.adapter, drawn = ADAPTERS["i801"], []
    layout, fitted = every_output(chip("IS31FL3733A")), kernel.chips
    with running(layout, kernel, limit_ma=400) as output:
        output.send(grey(np.repeat([0, 0, 250], 64)))
        kernel.chips, kernel.after_call = {}, lambda: drawn.append(kernel.milliamps().sum())
        for codes in ([255, 0, 0], [255, 200, 0]):
            output.send(grey(np.repeat(codes, 64)))
        kernel.chips = fitted
        wire_clock.run(output, 1)
        assert kernel.milliamps() == pytest.approx(output.i2c.drive.channel_ma)
    assert 360 < max(drawn) <= 400
