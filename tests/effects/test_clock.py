import os
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from ledfx import InputError, typeset
from tests.command import run_ledfx
from tests.playing import Playing
from tests.programs import require


def clock(board, second=7, month=1, timezone="UTC", **params):
    playing = Playing("clock", board, timezone=timezone, color="red", minute_color="blue", date_color="lime", **params)
    playing.live.wall_clock = datetime(2025, month, 5, 21, 47, second, tzinfo=UTC).timestamp
    return playing


def count(playing, color):
    return (playing.frame() == (*color, 1)).all(axis=1).sum()


@pytest.mark.parametrize(("board", "shown"), [((27, 5), "21:47:07"), ((17, 11), "21:47\n07"), ((8, 17), "21\n47\n07")])
def test_seconds_take_the_form_that_fits(board, shown):
    playing = clock(board, seconds=True)
    assert np.array_equal(playing.ink(), typeset(shown, board[1], board[0]))
    assert count(playing, (0, 0, 1)) == typeset(shown[3:], 5).sum()


def test_seconds_that_do_not_fit_are_a_bar():
    bars = [clock((20, 7), second, seconds=True).brightness()[-20:] for second in (2, 29, 59)]
    assert [np.count_nonzero(bar) for bar in bars] == [1, 10, 20]


@pytest.mark.parametrize(
    ("zone", "month", "shown"),
    [("Asia/Kolkata", 1, "03:17"), ("new york", 1, "16:47"), ("america/new_york", 7, "17:47")],
)
def test_a_time_zone_has_its_offset_and_its_summer(zone, month, shown):
    assert np.array_equal(clock((17, 5), month=month, timezone=zone).ink(), typeset(shown, 5))


def test_the_date_stands_below_the_time_and_follows_the_zone():
    playing = clock((32, 11), date=True, timezone="Tokyo")
    assert count(playing, (0, 1, 0)) == typeset("6 Jan", 5).sum() == playing.raster()[6:].sum()
    assert playing.raster()[:5].sum() == typeset("06:47", 5).sum()


@pytest.mark.parametrize(
    ("columns", "second", "shown"), [(20, 7, "21:47"), (20, 8, "01/05"), (8, 9, "01"), (8, 10, "05")]
)
def test_on_a_low_board_the_date_takes_turns_with_the_time(columns, second, shown):
    assert np.array_equal(clock((columns, 5), second, date="%m/%d").ink(), typeset(shown, 5))


@pytest.mark.parametrize(
    ("params", "message"),
    [({"timezone": "Europe/Pariss"}, "did you mean 'Europe/Paris'"), ({"date": "%99999999d"}, "a short pattern")],
)
def test_a_wrong_zone_or_pattern_is_refused_at_once(params, message):
    with pytest.raises(InputError, match=message):
        clock((8, 8), **params)


def test_the_command_names_the_day_in_the_users_language(tmp_path):
    require(Path("/usr/share/i18n/locales/de_DE").exists(), "locales")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=True)
    flags = "-l", "matrix-32x32", "--at", "2027-03-02 10:00", "--frames", 1, "-o", tmp_path / "out.npy"
    german = os.environ | {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE"}
    run_ledfx("render", "clock", "--set", "date=%a %b", *flags, env=german)
    lit = np.load(tmp_path / "out.npy").reshape(32, 32, 3).any(axis=2)
    assert lit[20:].sum() == typeset("Di Mär", 12, 32).sum()
