import time
from datetime import UTC, datetime, timedelta

import pytest

from ledfx.errors import InputError
from ledfx.model.source import LiveInputs
from ledfx.service.control.schedules import Calendar, read_rules

LONDON = {"latitude": 51.51, "longitude": -0.13}


@pytest.fixture
def zone(monkeypatch):
    def set_zone(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield set_zone
    monkeypatch.undo()
    time.tzset()


def carried_out(rule, start, days):
    """The minutes at whose end the rule came due."""
    rules, start = read_rules([rule | {"power": True}]), datetime.fromisoformat(start)
    calendar, minutes = Calendar(None, start), (start + timedelta(minutes=n + 1) for n in range(days * 1440))
    return [now for now in minutes if calendar.due(rules, now)]


@pytest.mark.parametrize(
    ("tz", "rule", "day", "expected"),
    [
        ("GMT0BST,M3.5.0/1,M10.5.0", {"at": "sunrise"} | LONDON, "2027-06-21", "04:43"),
        ("GMT0BST,M3.5.0/1,M10.5.0", {"at": "Sunset - 30m"} | LONDON, "2027-12-21", "15:23"),
        ("GMT0BST,M3.5.0/1,M10.5.0", {"at": "sunset+4h"} | LONDON, "2027-06-21", "01:21"),
        ("AEST-10", {"at": "sunrise", "latitude": -33.87, "longitude": 151.21}, "2027-06-21", "07:00"),
        ("IST-5:30", {"at": "sunrise", "latitude": 28.6, "longitude": 77.2}, "2027-05-17", "05:30"),
    ],
)
def test_the_sun_with_an_offset(zone, tz, rule, day, expected):
    zone(tz)
    (moment,) = carried_out(rule, day, 1)
    assert abs(moment - datetime.fromisoformat(f"{day} {expected}")) <= timedelta(minutes=2)


@pytest.mark.parametrize(
    ("tz", "latitude", "longitude"), [("IST-5:30", 28.6, 77.2), ("ICT-7", 13.8, 94), ("CST6", 41.9, -87.6)]
)
@pytest.mark.parametrize("event", ["sunrise", "sunset"])
def test_the_sun_rises_and_sets_every_day_where_that_crosses_midnight_utc(zone, tz, latitude, longitude, event):
    zone(tz)
    rules = read_rules([{"at": event, "latitude": latitude, "longitude": longitude, "power": True}])
    calendar = Calendar(None, start := datetime(2027, 1, 1))
    days = [start + timedelta(days=n + 1) for n in range(365)]
    assert [day for day in days if not calendar.due(rules, day)] == []


def test_a_midnight_sun_never_sets():
    assert carried_out({"at": "sunset", "latitude": 78, "longitude": 15}, "2027-06-21", 1) == []


def test_dates_and_days_must_both_fit():
    rule = {"at": "08:00", "dates": "12-30..01-02", "days": ["thu-sat"]}
    assert [f"{moment:%m-%d}" for moment in carried_out(rule, "2026-12-29", 6)] == ["12-31", "01-01", "01-02"]


def test_rules_are_stored_in_one_spelling_that_reads_back():
    (rule,) = read_rules([{"at": "SUNSET -1h30m", "dates": "2027-1-2, 12-24 to 12-26", "power": True} | LONDON])
    assert (rule.at, rule.dates) == ("sunset-90m", ["2027-01-02", "12-24..12-26"])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"at": "sunset"}, "latitude and longitude"),
        ({"at": "sunset-30"} | LONDON, "with a unit"),
        ({"at": "sunset+13h"} | LONDON, "at most 12h"),
        ({"at": "sunset", "latitude": 91, "longitude": 0}, "latitude"),
        ({"at": "8:00", "dates": "13-01"}, "dates: .*no such date"),
    ],
)
def test_wrong_rules_say_why(rule, message):
    with pytest.raises(InputError, match=message):
        read_rules([rule | {"power": True}])


def test_the_made_up_time_of_a_render_is_the_same_in_every_zone(zone):
    zone("Asia/Tokyo")
    assert LiveInputs().local_time().replace(microsecond=0).astimezone(UTC).hour == 10
