from contextlib import contextmanager

import numpy as np
import pytest

from ledfx import InputError
from ledfx.model.source import SourceContext
from ledfx.player.indicators import Indicators
from ledfx.player.player import Player
from ledfx.player.timing import Timing
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.boards import chip, every_output, five_chips, running


@pytest.fixture
def playing(kernel, wire_clock):
    """Gives a function that plays on for some seconds at 10 fps, and returns each frame's light by the chips."""

    @contextmanager
    def start(layout, source, params=None, **options):
        with running(layout, kernel, wire_clock, gamma=2.2, **options) as output:
            player = Player(output)
            opened = open_source(source, SourceContext(layout.pixels, live=player.live), Catalog(), params or {})
            frames = player.frames(opened, Timing(fps=10))

            def play(seconds):
                lights = []
                for _ in range(round(seconds * 10)):
                    output.send(next(frames))
                    lights.append(kernel.milliamps() / layout.full_ma)
                    wire_clock.run(output, 0.1)
                return np.array(lights)

            play.output, play.source = output, opened
            yield play
        assert kernel.breaches == []

    return start


def layers(*tables, **item):
    return {"loop": True, "item": [{"duration": 60, "layer": list(tables)} | item]}


@pytest.mark.parametrize("part", ["IS31FL3733A", "IS31FL3736", "IS31FL3737", "IS31FL3737B", "IS31FL3296"])
def test_it_breathes_with_no_bus_traffic(kernel, playing, part):
    with playing(every_output(chip(part), order="rgb"), "chip_breathe", {"color": "white", "loops": 2}) as play:
        play(0.1)
        kernel.calls.clear()
        light = play(12)[:, 0]
        assert kernel.calls == []
        assert play.source.next_change(12, play.output.breaths_on_chips) == np.inf
    assert np.count_nonzero(np.diff(light > 0.9)) == 4
    assert (light.max(), light[-1]) == (pytest.approx(1, abs=0.01), 0)


@pytest.mark.parametrize("pwm_hz", [1050, 2100, 4200, 8400])
def test_a_3737b_keeps_its_times_at_a_slower_pwm_rate(playing, pwm_hz):
    with playing(every_output(chip("IS31FL3737B", pwm_hz=pwm_hz)), "chip_breathe", {"rise_s": 1.68}) as play:
        assert play(3)[:, 0].argmax() == 17


def test_a_pattern_is_dimmed_by_its_colours_and_not_by_the_global_current(kernel, playing):
    with playing(
        every_output(chip("IS31FL3296"), order="rgb"), "chip_breathe", {"color": "white"}, limit_ma=20
    ) as play:
        play(0.2)
        twin = kernel.named["3296_0"]
        assert twin.self_running().all()
        assert 18 < twin.peak_milliamps().sum() <= 20
        assert play.output.registers("3296_0").read(0x07)[0] == 63


def test_a_pattern_would_ignore_the_layouts_global_current_so_it_runs_in_software(playing):
    with playing(every_output(chip("IS31FL3296", global_current=20)), "chip_breathe", {"color": "white"}) as play:
        assert play(3).max() == pytest.approx(1, abs=0.01)


def test_at_its_fastest_rate_a_b_part_always_has_a_time_off(playing, caplog):
    with playing(every_output(chip("IS31FL3733B", pwm_hz=26_700)), "chip_breathe", {"off_s": 0}) as play:
        play(0.1)
    assert "off 0.07 s" in caplog.text


def test_times_snap_and_the_user_is_told_once(playing, caplog):
    with playing(every_output(chip("IS31FL3733A", pwm_hz=25_000)), "chip_breathe", {"rise_s": 1}) as play:
        light = play(3)[:, 0]
    assert caplog.text.count("rise 1.12 s, hold 0.56 s") == 1
    assert light.argmax() == 12


def test_chips_and_colours_that_cannot_be_done_in_hardware_are_done_in_software(kernel, playing, caplog):
    with playing(every_output(*five_chips(), order="rgb"), "chip_breathe", {"color": "#ff8000"}) as play:
        light = play(2.1)
        assert [name for name, twin in kernel.named.items() if twin.self_running().any()] == ["3296_0"]
        assert play.output.i2c.mapping.to_pixels(light[20]) == pytest.approx(np.tile([1, 0.22, 0], (116, 1)), abs=0.03)
    assert "software on IS31FL3236: it has no breathing engine" in caplog.text
    assert "software on IS31FL3733A: its engines take an LED fully on" in caplog.text


def test_a_zone_breathes_while_the_rest_animates(kernel, playing):
    layout = every_output(chip("IS31FL3733A"))
    zone = {"effect": "chip_breathe", "zone": {"x": 0, "y": 0, "width": 10, "height": 1}}
    with playing(layout, layers({"effect": "comet"}, {"effect": "plasma", "opacity": 0.5}, zone)) as play:
        light = play(5)
        (twin,) = kernel.named.values()
        assert np.flatnonzero(twin.self_running()).tolist() == list(range(10))
        assert twin.engine_starts == 1
    assert np.ptp(light[:, 0]) > 0.99
    assert np.ptp(light[:, 100]) > 0.05


def test_a_breath_under_another_layer_stays_in_software(kernel, playing):
    veil = {"effect": "solid", "params": {"color": "black"}, "opacity": 0.5}
    with playing(every_output(chip("IS31FL3733A")), layers({"effect": "chip_breathe"}, veil)) as play:
        assert play(3).max() == pytest.approx(0.5**2.2, abs=0.01)
        assert kernel.named["3733A_0"].engine_starts == 0


@pytest.mark.parametrize("part", ["IS31FL3733A", "IS31FL3296"])
def test_refresh_never_restarts_a_breath_but_a_brown_out_does(kernel, playing, part):
    with playing(every_output(chip(part)), "chip_breathe", refresh_s=None) as play:
        play(7)
        (twin,) = kernel.named.values()
        assert twin.engine_starts == (2 if part == "IS31FL3296" else 1)
        starts = twin.engine_starts
        twin.brown_out()
        assert play(9)[30:].max() > 0.99
        assert twin.engine_starts == 2 * starts


@pytest.mark.parametrize("part", ["IS31FL3733A", "IS31FL3296"])
def test_a_brown_out_in_the_middle_of_a_refresh_starts_the_breath_again_too(kernel, playing, part):
    with playing(every_output(chip(part)), "chip_breathe", refresh_s=0.1) as play:
        (twin,) = kernel.named.values()
        play(0.1)
        kernel.calls.clear()
        play(2)
        bursts = {payload for call in kernel.calls for _, _, payload in call if len(payload) > 2}
        assert len(bursts) >= 4
        for burst in sorted(bursts):

            def brown_out_once(burst=burst):
                if burst in (payload for _, _, payload in kernel.calls[-1]):
                    twin.brown_out()
                    kernel.after_call = lambda: None

            kernel.after_call, starts = brown_out_once, twin.engine_starts
            assert play(5)[20:].max() > 0.99
            assert twin.engine_starts > starts


def test_a_brown_out_while_a_breath_is_started_does_not_lose_it(kernel, playing):
    with playing(every_output(chip("IS31FL3733A")), "chip_breathe", refresh_s=None) as play:
        (twin,) = kernel.named.values()

        def brown_out_once():
            if kernel.calls[-1] == [(1, 0x50, b"\x0e\x00")]:
                twin.brown_out()
                kernel.after_call = lambda: None

        kernel.after_call = brown_out_once
        assert not play(0.1).any()
        assert play(7).max() > 0.99
        assert twin.engine_starts == 2


def test_a_breathing_chip_is_mostly_only_asked_whether_it_has_kept_its_power(kernel, playing):
    with playing(every_output(chip("IS31FL3733A")), "chip_breathe", refresh_s=None) as play:
        play(3)
        kernel.calls.clear()
        play(20)
        assert [payload for call in kernel.calls for _, _, payload in call] == [b"\xfe"] * 10


def test_a_breath_that_starts_after_an_unseen_brown_out_soon_shows(kernel, playing):
    show = {"item": [{"effect": "solid", "duration": 2.5}, {"effect": "chip_breathe", "duration": 60}]}
    with playing(every_output(chip("IS31FL3733A")), show, refresh_s=None) as play:
        play(2.3)
        kernel.named["3733A_0"].brown_out()
        play(3)
        assert kernel.named["3733A_0"].self_running().all()


def test_messages_that_are_cut_short_restart_no_breath(kernel, playing):
    with playing(every_output(chip("IS31FL3733A"), chip("IS31FL3296")), "chip_breathe", refresh_s=0.1) as play:
        play(0.1)
        kernel.cut_at_random(0.05)
        play(3)
        assert [twin.engine_starts for twin in kernel.named.values()] == [1, 2]


@pytest.mark.parametrize("color", ["white", "#808080"])
def test_the_limit_counts_breaths_at_their_top_after_every_call(kernel, playing, color):
    layout, peaks = every_output(chip("IS31FL3733A"), chip("IS31FL3296"), chip("IS31FL3236")), []
    breath = {"effect": "chip_breathe", "duration": 3, "params": {"color": color}}
    with playing(layout, {"loop": True, "item": [breath, {"effect": "solid", "duration": 1}]}, limit_ma=300) as play:
        kernel.after_call = lambda: peaks.append(sum(twin.peak_milliamps().sum() for twin in kernel.named.values()))
        play(2.5)
        assert kernel.named["3733A_0"].self_running().all()
        assert play(1.4)[-1] == pytest.approx(300 / layout.full_ma.sum(), rel=0.1)
        play(2)
    assert 270 < max(peaks) <= 300


def test_at_no_brightness_nothing_breathes(playing):
    with playing(every_output(chip("IS31FL3733A")), "chip_breathe", brightness=0) as play:
        assert play(3).max() == 0


def test_chained_patterns_run_on_the_3296(kernel, playing):
    params = {"patterns": "12; 3 0.16 0.31 0.16 0.16 x2"}
    with playing(every_output(chip("IS31FL3296"), order="rgb"), "chip_pattern", params) as play:
        play(0.1)
        kernel.calls.clear()
        tops = play(7)[:, :3] > 0.95
        assert kernel.calls == []
    pulses = tops[1:][(tops[1:] & ~tops[:-1]).any(axis=1)]
    assert pulses.argmax(axis=1).tolist() == [0, 1, 2, 2, 0]


def test_a_bad_pattern_says_what_is_expected(playing):
    layout = every_output(chip("IS31FL3296"))
    with playing(layout, "chip_pattern", {"patterns": "14"}) as play, pytest.raises(InputError, match="COLOURS"):
        play(0.1)


def test_an_indicator_takes_only_its_own_pixel_from_the_engines(kernel, wire_clock):
    layout = every_output(chip("IS31FL3733A"))
    indicators = Indicators(layout.pixels.board, lambda: None)
    source = open_source("chip_breathe", SourceContext(layout.pixels), Catalog(), {})
    with running(layout, kernel, wire_clock) as output:
        (twin,) = kernel.named.values()
        for color, left_out, whole_breaths in [(None, [], 1), ("white", [5], 0), (None, [], 1)]:
            indicators.set([5], color)
            output.send(indicators.draw(source.frame(1)))
            assert np.flatnonzero(~twin.self_running()).tolist() == left_out
            assert len(output.breaths_on_chips) == whole_breaths
