"""`when` on layers and items, and `loops` on a readout."""

import math

import pytest

import ledfx
from ledfx.errors import InputError
from ledfx.model.pixels import Pixels
from ledfx.model.source import MAX_FED_NAMES, LiveInputs, SourceContext
from tests.serving import Served, eventually

RED, LIME, BLACK = [1, 0, 0], [0, 1, 0], [0, 0, 0]


def solid(color, **keys):
    return {"scheme": {"all": color}} | keys


def layered(**keys):
    return {"loop": True, "item": [{"layer": [solid("lime"), solid("red", **keys)]}]}


def color(source, t):
    return source.frame(t)[0, :3].tolist()


@pytest.mark.parametrize(
    ("entry", "meets", "misses"),
    [
        ("Open", ["open", " OPEN "], ["opened", None]),
        ("steam_app_*", ["Steam_App_620"], ["steam", None]),
        ("[a]?", ["[A]?"], ["ab", "[a]b"]),
        ("*", ["", 0, False], [None]),
        (5, [5, "5.0"], [5.1, "five", None]),
        (True, [True, "true", "ON", 1], [False, "open", 2, None]),
        (False, [False, "off", "No", 0], [True, None]),
        (["a", 2, {"above": 10}], ["a", 2, 11], ["b", 10, None]),
        ({"above": 1, "Below": 3}, [2, "2.5"], [1, 3, "warm", None]),
        ({"not": ["a", "b"]}, ["c", None], ["B"]),
        ({"not": "*"}, [None], ["", 0]),
        ({"below": 9, "not": 5}, [4], [5, 9, None]),
    ],
)
def test_what_an_entry_is_met_by(play, context, entry, meets, misses):
    source = play(layered(when={"Thing": entry}))
    for values, expected in (meets, RED), (misses, LIME):
        for value in values:
            context.live.feed(value, "THING")
            assert color(source, 0) == expected, value


def test_all_entries_must_hold_and_words_replace_a_number(play, context):
    source = play(layered(when={"app": "game", "temp": {"below": 80}}))
    seen = []
    for values in {"app": "game"}, {"temp": 50}, {"temp": "unavailable"}:
        context.live.feed_values(values)
        seen.append(color(source, 1))
    assert seen == [LIME, RED, LIME]


def test_a_layer_starts_when_its_condition_comes_true(play, context):
    show = ledfx.Show([ledfx.Item(layer=[ledfx.Layer(effect="watch", when={"bell": True})])], loop=True)
    source = play(show)
    assert (color(source, 20), source.next_change(20)) == (BLACK, math.inf)
    context.live.feed(True, "bell")
    assert [color(source, t)[0] for t in (30, 35)] == pytest.approx([0, 0.05])
    assert source.next_change(35) == 35
    assert color(play(show), 35)[0] == pytest.approx(0.35)


def test_an_item_ends_at_once_and_joins_in_at_its_turn(play, context):
    source = play({"loop": True, "each": 10, "item": [solid("red", when={"rain": True}), solid("lime")]})
    assert color(source, 0) == LIME
    context.live.feed(True, "rain")
    assert [color(source, t) for t in (1, 9, 11)] == [LIME, LIME, RED]
    context.live.feed(None, "rain")
    assert color(source, 11.01) == LIME


@pytest.mark.parametrize(
    "show", [layered(when={"on": True}), {"loop": True, "item": [solid("red", when={"on": True})]}]
)
def test_a_condition_asks_for_no_frames(play, context, show):
    source = play(show)
    for t, value in enumerate([False, True, False, True]):
        context.live.feed(value, "on")
        assert (color(source, t) == RED, source.next_change(t)) == (value, math.inf)


@pytest.mark.parametrize(
    ("when", "words", "path"),
    [
        ("door", "expected a table of fed values", []),
        ({}, "expected a table of fed values", []),
        ({"": 1}, "a name of 1 to 64", []),
        ({"a": []}, "expected words, a number", ["a"]),
        ({"a": math.nan}, "expected words, a number", ["a"]),
        ({"a": {"abov": 1}}, "above", ["a"]),
        ({"a": {"below": "hot"}}, "expected a number", ["a", "below"]),
        ({"a": {"above": 30, "below": 5}}, r"for either, write \[\{ below = 5", ["a"]),
        ({"a": [[[[[1]]]]]}, "limit of 4", ["a"]),
    ],
)
def test_a_wrong_condition_is_refused_with_its_place(play, when, words, path):
    with pytest.raises(InputError, match=words) as caught:
        play(layered(when=when))
    assert list(caught.value.path) == ["item", 0, "layer", 1, "when", *path]


def test_a_readout_lasts_as_long_as_a_text_of_its_present_words(play):
    context = SourceContext(Pixels.at([(x, y) for y in range(7) for x in range(17)]))

    def show(**first):
        return play({"loop": True, "each": 3, "item": [first | {"loops": 2}, solid("lime")]}, context=context)

    source, lengths = show(effect="readout"), set()
    for words in "7", "Rain until the evening", "Sunny spells":
        context.live.feed(words)
        source.frame(0)
        assert source.duration == show(effect="text", params={"text": words}).duration
        lengths.add(source.duration)
    assert len(lengths) == 3
    assert source.frame(source.duration - 3.5)[:, :3].any()
    assert color(source, source.duration - 2.9) == LIME
    beside = show(layer=[{"effect": "text", "params": {"text": "7"}}, {"effect": "readout"}])
    assert beside.duration == 2 * 3 + 3  # a text is counted in its place


def test_several_values_are_fed_whole_or_not_at_all_and_only_a_change_wakes_the_player():
    live = LiveInputs()
    live.feed_values({f"n{n}": n for n in range(MAX_FED_NAMES - 1)})
    live.changed.clear()
    for wrong in {"n0": 9, "a": 1, "b": 2}, {"n0": 9, "a": math.inf}:
        with pytest.raises(InputError, match="cannot feed"):
            live.feed_values(wrong)
    live.feed_values({"n0": 0, "never": None})
    assert (live.fed["n0"], live.changed.is_set()) == (0, False)
    live.feed(None, "n0")
    assert ("n0" in live.fed, live.changed.is_set()) == (False, True)


def test_true_is_the_number_1_and_the_word_true_is_a_word():
    live = LiveInputs()
    live.feed_values({"bool": True, "word": 7})
    live.feed("true", "word")
    assert (live.fed, live.fed_text) == ({"bool": 1, "word": 7}, {"bool": "1", "word": "true"})


def test_the_api_feeds_and_reads_values_and_the_show_follows(tmp_path):
    show = tmp_path / "show.toml"
    show.write_text('loop = true\n[[item]]\neffect = "solid"\nwhen = { locked = false }\n')
    with Served(tmp_path / "folder", show) as served:
        served.ask("POST", "feed", {"values": {"Locked": False, "temp": "21.50", "door": "open", "old": 1}})
        served.ask("POST", "feed", {"name": "old", "value": None})
        assert served.ask("GET", "feed")["values"] == {"locked": 0, "temp": 21.5, "door": "open"}
        eventually(lambda: served.ask("GET", "status")["items"][0]["due"])
        served.ask("POST", "feed", {"name": "locked", "value": True})
        eventually(lambda: not served.ask("GET", "status")["items"][0]["due"])


@pytest.mark.parametrize("first", [solid("red", when={"a": 1}), {"effect": "readout", "loops": 1}])
def test_a_cue_cannot_follow_an_item_whose_length_varies(play, first):
    with pytest.raises(InputError, match="no fixed times"):
        play({"item": [first, solid("lime", at=30)]})
