import itertools
import math
from fractions import Fraction
from pathlib import Path
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from ledfx import Item, Layer, Show
from ledfx.model.frames import to_bytes
from ledfx.sources.opening.opener import timeline_of
from ledfx.sources.shows import pictures
from ledfx.sources.shows.timeline import Timeline

RED, LIME, BLUE = [255, 0, 0], [0, 255, 0], [0, 0, 255]
MONTH_S = 30 * 86400


def paint(color, **keys):
    return Item(effect="paint", params={"color": color}, **keys)


def shown(source, *times):
    return [to_bytes(source.frame(t))[0].tolist() for t in times]


def clock(source, t):
    return source.frame(t)[0, 0] * 100


def test_a_show_file_plays_effects_and_media_in_turn(play, write, picture):
    picture("art/blink.gif", "lime", "blue")
    text = """
        format = 1
        [[item]]
        effect = "paint"
        duration = "500ms"
        params = { color = "red" }
        [[item]]
        media = "blink.gif"
        loops = 3
    """
    show = play(write("art/show.toml", text))
    assert (show.duration, show.ends) == (1.1, True)
    assert shown(show, 0, 0.49, 0.5, 0.6, 0.7, 1.1, 99) == [RED, RED, LIME, BLUE, LIME, BLUE, BLUE]
    assert [slot[2:] for slot in timeline_of(show).slots()] == [(0, 0.5, "paint"), (0.5, Fraction("0.6"), "blink.gif")]
    assert timeline_of(show).at(0.75).item == 1


@pytest.mark.parametrize("start_s", [0, 3600, MONTH_S])
def test_cuts_fall_on_the_frames_that_the_arithmetic_gives(play, start_s):
    show = play(
        Show([paint("red", duration=0.1), paint("lime", duration="200ms"), paint("blue", duration=0.4)], loop=True)
    )
    one_pass = [RED] * 6 + [LIME] * 12 + [BLUE] * 24
    assert not show.ends
    for n in range(90):
        assert shown(show, start_s + n / 60) == [one_pass[(start_s * 60 + n) % 42]]


def test_each_item_starts_its_own_clock(play):
    show = play(Show([paint("red", duration=3), Item(effect="watch", duration=4)], loop=True))
    assert clock(show, 7 * 400_000 + 5.25) == approx(2.25)


def test_lengths_of_items_without_a_duration(play, picture):
    still, film = picture("still.png", "red"), picture("film.gif", "red", "blue")
    items = [
        Item(effect="watch"),
        Item(media=still),
        Item(media=film),
        Item(media=film, speed=2),
        Item(layer=[Layer(effect="watch"), Layer(media=film)], loops=4),
    ]
    assert [float(slot.duration) for slot in timeline_of(play(Show(items))).slots()] == [10, 10, 0.2, 0.1, 0.8]
    assert play(Show(items[:2], each="3s")).duration == 6


def test_a_lone_looping_item_without_a_duration_never_restarts(play):
    assert clock(play(Show([Item(effect="watch")], loop=True)), 35) == approx(35)
    assert clock(play(Show([Item(effect="watch", duration=10)], loop=True)), 35) == approx(5)


def test_repeat_counts_passes(play):
    show = play(Show([paint("red", duration=1), paint("blue", duration=1)], repeat=3))
    assert (show.duration, show.ends) == (6, True)
    assert shown(show, 4, 5, 6, 8) == [RED, BLUE, BLUE, BLUE]


def test_an_ended_show_stands_still(play):
    show = play(Show([Item(effect="watch", duration=2)]))
    assert clock(show, 50) == approx(2, abs=1e-4)
    assert show.next_change(2) == math.inf


@given(st.integers(2, 7), st.integers(0, 2**40), st.sampled_from([0, 10**6]))
def test_shuffle_plays_all_and_none_twice_in_a_row(count, seed, first):
    timeline = Timeline([Fraction(n + 1, 10) for n in range(count)], "abcdefg", None, seed)
    passes = [timeline.slots(number) for number in range(first, first + 8)]
    assert all(sorted(slot.item for slot in slots) == list(range(count)) for slots in passes)
    for before, after in itertools.pairwise(itertools.chain(*passes)):
        assert before.item != after.item
        assert before.start + before.duration == after.start
        assert timeline.at(float(after.start)) == after


def test_shuffle_follows_the_seed_and_differs_by_pass(play):
    def order(seed, number=0):
        show = Show([paint("red")] * 9, shuffle=True, loop=True, seed=seed)
        return [slot.item for slot in timeline_of(play(show)).slots(number)]

    assert order(1) == order(1)
    assert order(2) != order(1) != order(1, number=1)


def test_a_nested_shuffle_goes_on_where_it_left_off(play):
    inner = Show([paint(color, duration=1) for color in (RED, LIME, BLUE)], shuffle=True)
    seen = shown(play(Show([Item(show=inner)], loop=True)), *range(90))
    assert all(a != b for a, b in itertools.pairwise(seen))
    assert len({str(seen[n : n + 3]) for n in range(0, 90, 3)}) > 2


def test_nested_shows_find_files_beside_themselves(play, write, picture):
    picture("inner/film.gif", "red", "blue", delay_ms=500)
    write("inner/show.toml", '[[item]]\nmedia = "film.gif"')
    show = play(write("show.toml", '[[item]]\nshow = "inner/show.toml"\nloops = 2\n[[item]]\neffect = "watch"'))
    assert show.duration == 12
    assert shown(show, 0, 0.5, 1, 1.5, 2) == [RED, BLUE, RED, BLUE, [0, 0, 0]]


@pytest.mark.parametrize(("loop", "expected"), [(True, 0.5), (False, 2.5)])
def test_a_nested_show_shorter_than_its_item_loops_only_if_it_says_so(play, loop, expected):
    inner = Show([Item(effect="watch", duration=2)], loop=loop)
    assert clock(play(Show([Item(show=inner, duration=9)])), 2.5) == approx(expected)


def test_presets_fill_in_what_an_item_leaves_out(play, write):
    text = """
        [preset.Calm]
        effect = "watch"
        duration = 4
        params = { speed = 2, mark = 0.5 }
        [preset.calmer]
        preset = "calm"
        params = { Speed = 1 }
        [[item]]
        preset = "calm"
        [[item]]
        preset = "calmer"
        duration = 2
        params = { mark = 1 }
    """
    show = play(write("show.toml", text))
    assert show.duration == 6
    assert show.frame(1)[0] == approx([0.02, 0.5, 0])
    assert show.frame(5)[0] == approx([0.01, 1, 0])
    assert timeline_of(show).at(5).label == "calmer"


def test_a_folder_is_a_slide_show_in_natural_order(play, picture, write):
    for name, color in [("10.png", "blue"), ("2.png", "lime"), ("1.bmp", "red"), (".hidden.png", "white")]:
        picture(f"photos/{name}", color)
    folder = write("photos/notes.txt", "not a picture").parent
    slides = play(folder)
    assert (slides.duration, slides.ends) == (15, False)
    assert shown(slides, 0, 5, 10, 15) == [RED, LIME, BLUE, RED]
    show = play(Show([Item(media=folder, each=2)], transition="crossfade"))
    assert show.duration == 6
    assert shown(show, 2.2) == [[204, 51, 0]]


@pytest.mark.parametrize(("kept_bytes", "decoded"), [(pictures.MAX_KEPT_BYTES, {2}), (0, {6, 7})])
def test_a_still_is_decoded_before_the_show_and_never_again(play, picture, monkeypatch, kept_bytes, decoded):
    opened = Mock(wraps=pictures.open_media)
    monkeypatch.setattr(pictures, "open_media", opened)
    monkeypatch.setattr(pictures, "MAX_KEPT_BYTES", kept_bytes)
    show = play(Show([Item(media=picture(f"{name}.png", name)) for name in ("red", "blue")], loop=True))
    assert [show.frame(t)[0, 0] for t in (0, 10, 20, 30)] == [1, 0, 1, 0]
    assert opened.call_count in decoded  # the next one may be under way


def test_a_kept_still_suits_each_use_and_follows_its_file(play, picture):
    path = picture("a.png", "red")
    show = play(Show([Item(media=path), Item(media=path, zone=["A", "E"], fit="cover")], loop=True, each=1))
    assert [show.frame(t)[:, 0].sum() for t in range(4)] == pytest.approx([8, 2, 8, 2])
    picture("a.png", "blue")
    assert show.frame(4)[0].tolist() == pytest.approx([0, 0, 1])


def test_only_playing_items_hold_files(play, picture):
    show = play(Show([Item(media=picture(f"{n}.gif", "red", "blue", "lime"), duration=1) for n in range(30)]))
    before = len(list(Path("/proc/self/fd").iterdir()))
    assert shown(show, *(n + 0.1 for n in range(30))) == [BLUE] * 30
    assert len(list(Path("/proc/self/fd").iterdir())) <= before + 1
    show.close()
    assert len(list(Path("/proc/self/fd").iterdir())) <= before
    assert shown(show, 29.2) == [LIME]


def test_next_change_lets_a_player_sleep(play, picture):
    film = picture("film.gif", "red", "blue", delay_ms=400)
    items = [paint("red", duration=5), paint("blue", duration=5, transition="wipe"), Item(media=film, speed=2)]
    show = play(Show(items))
    for t, expected in [(1, 5), (5.5, 5.5), (6, 10), (10.1, 10.2), (10.3, 10.4)]:
        show.frame(t)
        assert show.next_change(t) == approx(expected)
