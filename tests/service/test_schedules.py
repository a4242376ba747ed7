from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from ledfx.errors import InputError
from ledfx.service.control.schedules import Calendar, read_rules

DAY = read_rules([{"at": "7:00", "source": "sunrise", "brightness": 0.8}, {"at": "23:00", "power": False}])
NOON = datetime(2026, 6, 1, 12)  # a Monday


def fired(rules, start, hours):
    """The UTC times at which a rule comes due in Berlin, with a restart at every other minute."""
    moments = [start.replace(tzinfo=UTC) + timedelta(minutes=n) for n in range(hours * 60)]
    walls = [moment.astimezone(ZoneInfo("Europe/Berlin")).replace(tzinfo=None) for moment in moments]
    calendar, times = Calendar(None, walls[0]), []
    for moment, wall in zip(moments, walls, strict=True):
        calendar = Calendar(calendar.done, wall) if moment.minute % 2 else calendar
        if calendar.due(read_rules(rules), wall):
            times.append(f"{moment:%d %H:%M}")
    return times


def test_a_time_that_spring_skips_comes_as_the_clock_jumps():
    assert fired([{"at": "02:30", "power": True}], datetime(2026, 3, 28), 72) == ["28 01:30", "29 01:00", "30 00:30"]


def test_a_time_that_autumn_repeats_comes_once():
    assert fired([{"at": "02:30", "power": True}], datetime(2026, 10, 24), 72) == ["24 00:30", "25 00:30", "26 01:30"]


def test_only_the_named_days_count():
    assert fired([{"at": "9:00", "days": ["Tuesday", "SAT"], "power": True}], NOON, 168) == ["02 07:00", "06 07:00"]


def test_a_restart_makes_up_for_what_it_missed():
    later = NOON + timedelta(days=400, hours=12)
    rule = Calendar(NOON, later).due(DAY, later)
    assert (rule.source, rule.brightness, rule.power) == ("sunrise", 0.8, False)


def test_a_boot_in_1970_repeats_nothing_once_the_clock_is_set():
    calendar = Calendar(NOON, datetime(1970, 1, 1))
    assert calendar.due(DAY, datetime(1970, 1, 1, 0, 1)) is None
    assert calendar.due(DAY, NOON + timedelta(hours=1)) is None
    assert calendar.due(DAY, NOON + timedelta(hours=11)).power is False


def test_a_clock_that_was_years_ahead_does_not_silence_the_rules():
    calendar = Calendar(None, NOON)
    assert calendar.due(DAY, datetime(2040, 1, 1)).power is False
    assert calendar.due(DAY, NOON).power is True
    assert calendar.due(DAY, NOON + timedelta(hours=11)).power is False


@pytest.mark.parametrize("keys", [{"at": "24:00"}, {"days": ["someday"]}, {"days": []}, {"power": None}])
def test_a_bad_rule_is_named(keys):
    with pytest.raises(InputError, match="schedule 1: "):
        read_rules([{"at": "7:00", "power": True} | keys])
