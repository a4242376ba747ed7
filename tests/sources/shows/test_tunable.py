import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx  # noqa: PT013

from ledfx.errors import InputError
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.reloading import POLL_S
from ledfx.sources.opening.tunable import Tunable

GLOW = "import ledfx\n@ledfx.effect\ndef glow(t, mark: float = 0.0):\n    return {}"
OWN_SPEED = "import ledfx\n@ledfx.effect\ndef own(t, speed: float = 2.0):\n    return t * speed / 200, 0, 0"


@pytest.fixture
def tunable(play, context, tmp_path):
    return lambda source, **params: Tunable(source, context, Catalog([tmp_path / "effects"]), params)


def light(source, t):
    return source.frame(t)[0].tolist()


def test_a_setting_changes_and_none_is_its_default(tunable, context):
    source = tunable("watch", mark=0.25)
    source.set({"Mark": "0.5"})
    assert context.live.changed.is_set()
    assert (light(source, 20), source.params) == (approx([0.2, 0.5, 0]), {"mark": 0.5})
    source.set({"mark": None})
    assert (light(source, 20), source.params) == (approx([0.2, 0, 0]), {})


@pytest.mark.parametrize(("effect", "usual"), [("watch", 1), ("own", 2)])
def test_each_new_speed_goes_on_from_where_the_effect_is(tunable, write, effect, usual):
    write("effects/own.py", OWN_SPEED)
    source, own_time = tunable(effect), 10
    assert light(source, 10)[0] == approx(0.1)
    for t, pace in [(10, 3), (20, 0), (30, None), (40, 0.5)]:
        source.set({"speed": None if pace is None else pace * usual})
        assert light(source, t)[0] == approx(own_time / 100)
        own_time += 10 * (1 if pace is None else pace)
        assert light(source, t + 10)[0] == approx(own_time / 100)
    assert source.params == {"speed": 0.5 * usual}


def test_a_speed_with_keyframes_is_left_without_a_jump(tunable):
    source = tunable("watch", speed={"keyframes": [[0, 0], [10, 4]]})
    assert light(source, 10)[0] == approx(0.2)
    source.set({"speed": 1})
    assert light(source, 11)[0] == approx(0.21)


def test_the_fastest_speed_can_be_left_at_any_time(tunable):
    source = tunable("watch", speed=19)
    source.set({"speed": 20}, position_s=0.002)
    for step in range(1, 50):
        source.set({"speed": 20}, position_s=step * 1e6 / 7)


def test_time_that_a_player_slept_on_a_stopped_effect_counts(tunable, clock):
    source = tunable("watch", speed=0)
    source.frame(1)
    clock.time += 49
    source.set({"speed": 1})
    assert light(source, 60)[0] == approx(0.1)


@pytest.mark.parametrize("bad", [{"speed": 99}, {"speed": [1]}, {"speed": 2, "marc": 1}, {"speed": 2, "mark": 1}])
def test_a_bad_change_changes_nothing(tunable, write, bad):
    write("effects/glow.py", GLOW.format("t / 100, 0, 0 / (1 - mark)"))
    source = tunable("glow")
    source.frame(10)
    with pytest.raises(InputError, match="effect glow"):
        source.set(bad)
    assert (light(source, 20), source.params) == (approx([0.2, 0, 0]), {})


def test_only_an_effect_has_settings(tunable, picture):
    still = tunable(picture("red.png", "red"))
    assert still.next_change(0) == math.inf
    for source in (still, tunable({"item": [{"effect": "watch"}]})):
        with pytest.raises(InputError, match="is not an effect"):
            source.set({"speed": 2})


def test_settings_outlast_an_edit_a_broken_edit_and_a_fall_back(tunable, write, clock):
    def edit(returns):
        write("effects/glow.py", GLOW.format(returns))
        clock.time += POLL_S

    edit("mark, 0, 0")
    source = tunable("glow")
    source.set({"mark": 1})
    edit("(0, mark, 0) if t < 5 else 1 / 0")
    assert light(source, 1) == [0, 1, 0]
    edit("(")
    source.frame(1)
    source.set({"mark": 0.5})
    assert light(source, 1) == [0, 0.5, 0]
    assert light(source, 6) == [0.5, 0, 0]


def test_changes_from_several_threads_all_hold(tunable):
    source = tunable("paint")
    changes = [{"color": "red"}, {"alpha": 0.5}]
    with ThreadPoolExecutor(2) as pool:
        setting = [pool.submit(lambda one=one: [source.set(one) for _ in range(50)]) for one in changes]
        while not all(future.done() for future in setting):
            source.frame(0)
    assert [future.exception() for future in setting] == [None, None]
    assert light(source, 0) == [1, 0, 0, 0.5]
