"""Items that are limited to hours, weekdays and dates."""

import time
from datetime import datetime

import numpy as np
import pytest

import ledfx
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.parsing.calendars import read_opening_times
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.command import run_ledfx
from tests.serving import Served

NAMES = {(1, 0, 0): "r", (0, 1, 0): "g", (0, 0, 1): "b", (0, 0, 0): "."}
MONDAY = "2027-03-01"


def item(color, **keys):
    return {"effect": "solid", "params": {"color": color}, "duration": 2} | keys


def frames(show, start, seconds, step=1.0):
    context = SourceContext(Pixels.at([(0, 0)]))
    context.live.wall_clock = lambda: datetime.fromisoformat(start).timestamp() + context.live.now
    source = open_source(show, context, Catalog())
    for context.live.now in np.arange(0, seconds, step):
        frame = source.frame(context.live.now)[0]
        yield frame[:3] * (frame[3] if len(frame) == 4 else 1)


def played(items, start, seconds, **show):
    """A letter for the colour of each second."""
    return "".join(NAMES[tuple(color)] for color in frames({"item": items, "loop": True} | show, start, seconds))


@pytest.mark.parametrize(
    ("limits", "inside", "outside"),
    [
        ({"hours": "8:00-12:30"}, ["03-01 08:00", "03-01 12:29:59"], ["03-01 07:59:59", "03-01 12:30"]),
        ({"hours": ["7–9", "5PM to 12am"]}, ["03-01 08:00", "03-01 23:59"], ["03-01 12:00", "03-02 00:00"]),
        ({"hours": "22:00-02:00", "days": "fri"}, ["03-05 23:00", "03-06 01:00"], ["03-05 01:00", "03-06 23:00"]),
        ({"days": "Sat - Monday, wed"}, ["03-01", "03-03", "03-07"], ["03-02", "03-05"]),
        ({"hours": "1-5pm"}, ["03-01 13:00", "03-01 16:59"], ["03-01 01:00", "03-01 12:59", "03-01 17:00"]),
        ({"hours": ["9-1pm", "3pm-5"]}, ["03-01 09:00", "03-01 16:59"], ["03-01 14:00", "03-01 21:00"]),
        ({"hours": ["12-5am", "7:30-9pm"]}, ["03-01 00:00", "03-01 19:30"], ["03-01 08:00", "03-01 13:00"]),
        ({"hours": "01:00-5pm"}, ["03-01 01:00"], ["03-01 17:00"]),
        ({"days": ["weekend"]}, ["03-06"], ["03-05"]),
        ({"dates": "12-20..01-06"}, ["12-20", "01-06 23:59"], ["01-07", "12-19"]),
        ({"dates": ["2027-03-01 to 2027-03-02", "2026-04-01", "02-29"]}, ["03-02"], ["04-01", "02-28"]),
    ],
)
def test_opening_times(limits, inside, outside):
    times = read_opening_times(*map(limits.get, ("hours", "days", "dates")))
    covered = [times.covers(datetime.fromisoformat(f"2027-{moment}")) for moment in inside + outside]
    assert covered == [True] * len(inside) + [False] * len(outside)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hours": "8"}, "item 1: hours: '8': expected a start and an end"),
        ({"hours": "9-25"}, "expected a start and an end"),
        ({"hours": "9-9"}, "ends as it begins"),
        ({"days": "mon-fry"}, "unknown day 'fry'"),
        ({"days": []}, "leave the key out"),
        ({"dates": "24-12"}, "the month comes before the day"),
        ({"dates": "2027-01-02..01-03"}, "two of a kind"),
        ({"dates": "2027-01-02..2027-01-01"}, "ends before it begins"),
    ],
)
def test_wrong_times_say_why(keys, message):
    with pytest.raises(ledfx.InputError, match=message):
        played([item("red", **keys)], MONDAY, 1)


def test_an_item_joins_in_at_its_hour_without_disturbing_what_plays():
    items = [item("red"), item("lime", hours="9-17"), item("blue")]
    assert played(items, f"{MONDAY} 08:59:53", 16) == "rrbbrrbbrrggbbrr"


def test_an_item_ends_with_its_hours_and_the_board_is_dark_until_the_next():
    items = [item("red", hours="8:00-9:00", duration="1h"), item("blue", hours="9:01-10:00", duration="1h")]
    assert played(items, f"{MONDAY} 08:59:57", 66) == "rrr" + "." * 60 + "bbb"
    assert played([item("red", days="tue", duration=None)], f"{MONDAY} 23:59:58", 4) == "..rr"


def test_a_transition_never_shows_an_item_that_is_not_due():
    show = {"item": [item("red"), item("lime", days="sun"), item("blue")], "loop": True, "transition": {"duration": 1}}
    colors = np.array(list(frames(show, MONDAY, 9, 0.25)))
    assert not colors[:, 1].any()
    assert (colors[10, [0, 2]] > 0).all()


def test_a_shuffle_and_a_nested_show_keep_to_the_hours():
    assert set(played([item("red"), item("lime", days="sun"), item("blue")], MONDAY, 60, shuffle=True)) == {"r", "b"}
    inner = {"item": [item("lime", days="sun"), item("blue", days="mon")]}
    assert played([item("red"), {"show": inner}], MONDAY, 8) == "rrbbrrbb"
    assert played([item("red"), {"show": inner, "duration": 3}], MONDAY, 8) == "rrbbbrrb"
    assert played([item("red"), {"show": inner}], "2027-03-02", 8) == "rrrrrrrr"


def test_a_nested_show_whose_item_falls_out_makes_way_at_once():
    inner = {"item": [item("lime"), item("blue", hours="8-9", duration=60)]}
    assert played([item("red"), {"show": inner}], f"{MONDAY} 08:59:53", 13) == "rrggbbbrrggrr"


def sign(show, moment, **options):
    """The source, and a function that gives the letters of its colours at some times."""
    context = SourceContext(Pixels.at([(0, 0)]))
    context.live.wall_clock = lambda: datetime.fromisoformat(moment).timestamp() + context.live.now
    source = open_source(show, context, Catalog(), **options)

    def at(*times):
        letters = ""
        for t in times:
            context.live.now = max(context.live.now, t)
            letters += NAMES[tuple(source.frame(t)[0][:3])]
        return letters

    return source, at


def test_a_seek_finds_what_playing_through_shows():
    source, at = sign(
        {"item": [item("red"), item("lime", days="sun", duration="1h"), item("blue")], "loop": True}, MONDAY
    )
    assert source.duration == 4
    assert at(7, 0, 1, 2, 3, 4, 0, 2, 1) == "brrbbrrbr"


def test_a_seek_to_the_start_begins_again_after_the_items_have_changed():
    _, at = sign({"item": [item("lime", hours="9-10"), item("red"), item("blue")], "loop": True}, f"{MONDAY} 08:59:55")
    assert at(*range(10), 0, 2, 4) == "rrbbrrbbgg" + "grb"


def test_an_edit_leaves_the_show_where_it_is(tmp_path):
    solid = '[[item]]\neffect = "solid"\nduration = 2\nparams.color = "{}"\n'.format
    text = f'loop = true\n{solid("lime")}hours = "9-10"\n{solid("red")}{solid("blue")}'
    (show := tmp_path / "shop.toml").write_text(text)
    source, at = sign(show, f"{MONDAY} 08:59:55", watch=True)
    assert at(*range(7)) == "rrbbrrb"
    show.write_text(text + "# edited")
    assert source.follow_edits(6.5)
    assert at(*range(7, 13)) == "bggrrb"


WEEK = """
[[item]]
effect = "solid"
params = { color = "red" }
duration = 1
dates = [1999-12-31]

[[item]]
effect = "solid"
params = { color = "blue" }
duration = 1
"""


@pytest.mark.parametrize(("moment", "reds"), [("1999-12-31 09:00", [255, 255, 0, 0]), ("2000-01-01T09:00", [0, 0])])
def test_render_tries_a_date_and_a_show_that_ends_is_shorter_without_the_item(tmp_path, moment, reds):
    (show := tmp_path / "week.toml").write_text(WEEK)
    run_ledfx("render", show, "-l", "bar-6", "--at", moment, "--fps", 2, "-o", tmp_path / "out.npy")
    assert np.load(tmp_path / "out.npy")[:, 0, 0].tolist() == reds


def test_python_and_the_service_go_by_the_real_clock(tmp_path):
    (show := tmp_path / "week.toml").write_text("loop = true\n" + WEEK.replace("1999-12-31", "2000-01-01"))
    with ledfx.open("bar-6", sim=True) as display:
        display.play(show, frames=1)
        assert display[0] == (0, 0, 1)
    with Served(tmp_path, show, layout="bar-6") as served:
        assert [served.ask("POST", step)["item"] for step in ("next", "previous", "next")] == [1, 1, 1]


def test_the_service_steps_back_over_an_item_that_is_not_due(tmp_path):
    solid = '[[item]]\neffect = "solid"\nduration = "1h"\n'
    (show := tmp_path / "week.toml").write_text(f"{solid}{solid}dates = [1999-12-31]\n{solid}")
    with Served(tmp_path, show, layout="bar-6") as served:
        statuses = [served.ask("POST", step) for step in ("next", "previous", "next")]
    assert [status["item"] for status in statuses] == [2, 0, 2]
    assert [(one["start_s"], one["duration_s"]) for one in statuses[2]["items"]] == [(0, 3600), (3600, 0), (3600, 3600)]


def test_hours_without_am_or_pm_that_pass_midnight_say_so(caplog):
    assert played([item("red", hours=["09:00-05:00", "22-2", "8-11"])], f"{MONDAY} 23:00", 1) == "r"
    assert not caplog.text
    assert played([item("red", hours="9-5")], f"{MONDAY} 23:00", 1) == "r"
    assert "means 09:00 to 05:00" in caplog.text


@pytest.mark.parametrize("hours", ["10:00-11pm", "8:00-10pm", "10-2am", "6pm-11:30"])
def test_hours_that_make_sense_on_the_24_hour_clock_keep_it_and_say_so(hours, caplog):
    assert played([item("red", hours=hours)], f"{MONDAY} 11:00", 1) == "r"
    assert f'"{hours}" means' in caplog.text


@pytest.mark.parametrize(
    ("hours", "inside", "outside"),
    [  # in London the sun rises at 06:46 and sets at 17:40 on that day, and sets at 20:21 GMT at midsummer
        ("sunset-23:00", ["03-01 17:45", "03-01 22:59"], ["03-01 17:35", "03-01 23:00", "06-21 20:00"]),
        ("Sunset-30m - 11pm", ["03-01 17:15"], ["03-01 17:05", "03-01 23:00"]),
        ("sunset+1h to sunrise", ["03-01 18:45", "03-01 06:40"], ["03-01 18:35", "03-01 06:50"]),
        ("sunset-20:00", ["03-01 19:00"], ["06-21 12:00", "06-21 21:00"]),
        ("06:30-sunrise", ["03-01 06:35"], ["06-21 06:35", "03-01 12:00"]),
    ],
)
def test_hours_go_by_the_sun(hours, inside, outside, monkeypatch, request):
    request.addfinalizer(time.tzset)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        items = [item("red", hours=hours, latitude=51.5, longitude=-0.13)]
        seen = "".join(played(items, f"2027-{moment}", 1) for moment in inside + outside)
    assert seen == "r" * len(inside) + "." * len(outside)
    with pytest.raises(ledfx.InputError, match=r"item 1: hours: .* give the item a latitude and a longitude"):
        played([item("red", hours=hours)], MONDAY, 1)
