import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import ledfx
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.pace import Pace

RAMP = {"keyframes": [[0, 0], [2, 4]]}


def row(seed=0):
    return SourceContext(Pixels.at([(0, 0), (1, 0), (2, 0)]), seed)


@ledfx.effect
def watch(t):
    return t / 100, 0, 0


@ledfx.effect
def own_speed(t, speed: float = 0.5):
    return t * speed / 100, 0, 0


@ledfx.effect(rate_hz=30)
def wander(rng, memory, pixels, stride: float = 1.0):
    memory["place"] = memory.get("place", 0) + rng.random((len(pixels), 3)) * stride
    return memory["place"] % 1


@pytest.mark.parametrize("effect", [watch, own_speed])
def test_a_keyframed_speed_is_integrated(effect):
    source = run_effect(effect, row(), {"speed": RAMP})
    assert [source.frame(t)[0, 0] * 100 for t in (1, 2, 3)] == approx([1, 4, 8])


@pytest.mark.parametrize("params", [{}, {"speed": 0.7}, {"speed": RAMP, "stride": RAMP}])
def test_a_stepped_effect_is_the_same_at_any_frame_rate(params):
    def at_three_seconds(times, seed=0):
        source = run_effect(wander, row(seed), params)
        return [source.frame(t) for t in times][-1].tolist()

    expected = at_three_seconds([3])
    assert at_three_seconds(np.arange(61) / 20) == at_three_seconds(np.arange(181) / 60) == expected
    assert at_three_seconds([5, 3]) == expected != at_three_seconds([3], seed=1)


def test_each_step_gets_the_keyframed_value_of_its_own_moment():
    seen = []

    @ledfx.effect(rate_hz=1)
    def note(level: float = 0.0):
        seen.append(level)
        return 0, 0, 0

    run_effect(note, row(), {"speed": RAMP, "level": RAMP}).frame(2)
    assert seen == approx([2 * math.sqrt(step) for step in range(5)], abs=1e-6)


def test_a_month_in_takes_few_steps_and_a_renewal_makes_no_jump():
    steps = []

    @ledfx.effect(rate_hz=10, renew_s=10)
    def steady(rng, memory):
        steps.append(1)
        return memory.setdefault("color", rng.random(3))

    source = run_effect(steady, row(), {})
    colors = np.array([source.frame(30 * 86400 + 5 + n / 10)[0] for n in range(100)])
    assert len(steps) < 250
    assert abs(np.diff(colors, axis=0)).max() <= 0.05 < abs(colors[0] - colors[-1]).max()


@pytest.mark.parametrize("fps", [7, 60])
def test_a_press_reaches_one_step_in_a_sped_up_layer(fps):
    hits, context, layer = [], row(), Pace(2)

    @ledfx.effect(rate_hz=10)
    def note(t, presses):
        hits.extend((t, hit.tolist()) for hit in presses.hit)
        return 0, 0, 0

    source, due = run_effect(note, context, {}, layer), [0.31]
    for t in np.arange(fps) / fps:
        context.live.now = 50 + t
        if due and t >= due[0]:
            context.live.press([1], 50 + due.pop())
        source.frame(layer.advance(t))
    assert hits == [(0.7, [False, True, False])]


def test_a_renewal_blends_a_run_that_has_alpha_with_one_that_has_none():
    @ledfx.effect(rate_hz=10, renew_s=10)
    def ageing(memory):
        memory["age"] = memory.get("age", 0) + 1
        return (1, 0, 0, 0) if memory["age"] > 50 else (1, 0, 0)

    assert run_effect(ageing, row(), {}).frame(9)[0].tolist() == [1, 0, 0, 0.5]


def test_next_change():
    tint = ledfx.effect(lambda level=0.0: (level, 0, 0))
    for effect, params, expected in [
        (watch, {}, 1),
        (watch, {"speed": 0}, math.inf),
        (watch, {"speed": {"keyframes": [[5, 0], [6, 1]]}}, 5),
        (wander, {"speed": 0.5}, 1 + 1 / 15),
        (tint, {}, math.inf),
        (tint, {"level": {"keyframes": [[5, 0], [6, 1]]}}, 5),
    ]:
        assert run_effect(effect, row(), params).next_change(1) == approx(expected)


def test_a_reactive_effect_rests_once_its_presses_are_old():
    context = row()
    source = run_effect(ledfx.effect(lambda presses: (len(presses), 0, 0)), context, {})
    context.live.press([0], 0)
    for t, red, change in [(1, 1, 1), (11, 0, math.inf)]:
        context.live.now = t
        assert (source.frame(t)[0, 0], source.next_change(t)) == (red, change)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda: {}["x"], "KeyError"),
        (lambda: None, "it returned nothing"),
        (lambda x: x[:2], r"it returned shape \(2,\); expected \(3, 3\)"),
        (lambda: "red", "it returned str"),
        (lambda: (math.nan, 0, 0), "it returned NaN"),
        (lambda: (10**400, 0, 0), "it returned tuple"),
        (lambda x: ledfx.Palette("fire").cycle(x * math.nan), "it asked a palette for the colour at NaN"),
    ],
)
def test_a_fault_names_the_file_and_line(function, message):
    with pytest.raises(
        ledfx.InputError, match=rf"test_effect_source\.py:{function.__code__.co_firstlineno}: {message}"
    ):
        run_effect(ledfx.effect(function), row(), {}).frame(0)


@pytest.mark.parametrize("shape", [(3,), (3, 3)])
def test_an_effect_may_return_bytes(shape):
    brown = ledfx.effect(lambda: np.resize(np.array([40, 10, 2], np.uint8), shape))
    assert run_effect(brown, row(), {}).frame(0) * 255 == approx(np.tile([40, 10, 2], (3, 1)))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_an_effect_may_return_its_channels(count):
    context = SourceContext(Pixels.at((n, 0) for n in range(count)))
    x = context.pixels.x
    shaders = {
        lambda x: (x, 1 - x, x / 2): [x, 1 - x, x / 2],
        lambda x: (0, x, 1): [0 * x, x, 1 + 0 * x],
        lambda x: (x, x, 0 * x, 1 - x): [x, x, 0 * x, 1 - x],
    }
    for shader, channels in shaders.items():
        assert run_effect(ledfx.effect(shader), context, {}).frame(0) == approx(np.transpose(channels))


def test_three_colours_for_three_pixels_are_not_taken_for_channels():
    colors = np.array([[1.0, 1, 0], [0, 0, 1], [0, 0, 0]])
    for function in (
        lambda: tuple(colors),
        lambda x: list(colors),
        lambda x: tuple(map(tuple, colors)),
        lambda x: tuple(colors),
        lambda x: tuple(colors[round(2 * place)] for place in x),
    ):
        assert run_effect(ledfx.effect(function), row(), {}).frame(0).tolist() == colors.tolist()
    with pytest.raises(ledfx.InputError, match=r"each channel .* shape \(3,\)"):
        run_effect(ledfx.effect(lambda x: (x, x[:2], 0)), row(), {}).frame(0)


def test_the_steps_of_an_effect_add_up_to_its_time():
    @ledfx.effect(rate_hz=20)
    def stopwatch(dt, memory):
        memory["total"] = memory.get("total", -dt) + dt
        return memory["total"] / 10, 0, 0

    assert run_effect(stopwatch, row(), {"speed": 2}).frame(1.5)[0, 0] == approx(0.3)
