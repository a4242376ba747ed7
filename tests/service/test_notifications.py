"""Notifications through the API, `ctl` and a hotkey."""

import pytest
from PIL import Image

from tests.playing import Playing
from tests.serving import Served, eventually

BLACK = (0, 0, 0)
DOOR = "Someone is at the front door"


def only(*color):
    return lambda light: ((light > 0) == [bool(part) for part in color]).all()


RED, GREEN, BLUE = only(1, 0, 0), only(0, 1, 0), only(0, 0, 1)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    hotkeys = ["--hotkey", "F1=notify --color red --name key --duration 1h", "--hotkey", "F2=dismiss key"]
    with Served(tmp_path_factory.mktemp("notifications"), *hotkeys, layout="adafruit-rgb-13x9") as served:
        yield served


@pytest.fixture
def served(service):
    service.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
    while service.ask("DELETE", "notify")["notification"]:
        pass
    return service


def notify(served, status=200, **body):
    answer = served.ask("POST", "notify", body if "loops" in body else {"duration": "1h"} | body, status)
    return answer.get("notification", answer)


def showing(served):
    notification = served.ask("GET", "status")["notification"]
    return notification and (notification["name"], notification["waiting"])


def test_a_smoke_alarm_outlasts_the_washer_and_what_it_covered_goes_on(served):
    notify(served, color="lime", name="door", duration="20m")
    served.advance(600)
    notify(served, color="red", name="smoke", priority=9)
    notify(served, color="white", name="washer")
    assert showing(served) == ("smoke", 2)
    served.shows(RED)
    served.advance(1800)
    assert served.ask("DELETE", "notify")["notification"]["left_s"] == pytest.approx(600, abs=60)
    served.shows(GREEN)
    served.advance(600)
    assert showing(served) == ("washer", 0)
    served.advance(3600)
    served.shows(BLUE)


def test_a_new_one_replaces_the_last_unless_it_queues_and_a_name_replaces_its_namesake(served):
    notify(served, color="white", name="first")
    assert notify(served, color="red", name="a/b é")["waiting"] == 0
    notify(served, color="white", name="next", queue=True)
    notify(served, color="lime", name="next")
    assert showing(served) == ("a/b é", 1)
    served.ctl("dismiss", "nobody")
    assert "notification: a/b é" in served.ctl("status").stdout
    served.ctl("dismiss", "a/b é")
    served.shows(GREEN)
    served.ctl("dismiss")
    served.shows(BLUE)


def test_32_wait_and_an_urgent_one_still_gets_through(served):
    for _ in range(33):
        notify(served, color="lime", queue=True)
    assert "32 notifications" in notify(served, 413, color="lime", queue=True)["error"]
    assert notify(served, color="red", priority=1)["waiting"] == 32
    served.shows(RED)


def test_wake_shows_in_the_dark_and_leaves_the_power_off(served):
    served.ask("PATCH", "status", {"power": False})
    served.ctl("notify", "--color", "red", "--wake", "--duration", "1h")
    served.shows(RED)
    assert served.ask("GET", "status")["power"] is False
    notify(served, color="lime")
    assert served.ask("DELETE", "notify")["notification"], "the other one runs its time unseen"
    served.shows(BLACK)


def test_a_text_that_is_cut_off_says_so_and_loops_shows_it_whole(served):
    assert "ask for loops" in served.ctl("notify", DOOR).stderr
    assert "cut off after 60 s" in served.ask("POST", "notify", {"text": DOOR * 20, "duration": 60})["notes"][0]
    assert not served.ctl("notify", DOOR, "--loops", 1, "--queue").stderr
    answer = notify(served, text=DOOR, loops=1)
    assert answer["notes"] == []
    length_s = served.controller.state.notifications.entries[0].duration_s
    text = Playing("text", "adafruit-rgb-13x9", text=DOOR)
    assert text.raster(length_s - 0.3)[:, :4].any(), "the last letter is still leaving"
    assert not text.raster(length_s - 0.3)[:, 4:].any()
    assert not text.raster(length_s).any()


def test_loops_counts_the_passes_of_an_animation_and_of_a_show_that_ends(served):
    frames = [Image.new("RGB", (13, 9), color) for color in ("red", "lime")]
    frames[0].save(served.files / "two.gif", save_all=True, append_images=frames[1:], duration=300_000, loop=0)
    item = '[[item]]\neffect = "solid"\nparams.color = "{}"\nduration = 300\n'
    (served.files / "two.toml").write_text(item.format("red") + item.format("lime"))
    for source in ("two.gif", "two.toml"):
        assert notify(served, source=source, loops=2)["left_s"] == pytest.approx(1200, abs=60)
        for color in (RED, GREEN, RED, GREEN):
            served.shows(color)
            served.advance(300)
        served.shows(BLUE)


@pytest.mark.parametrize(
    "body", [{"loops": 0}, {"loops": 1, "duration": 1}, {"priority": 0.5}, {"priority": 10**30}, {"name": ""}]
)
def test_a_bad_one_is_refused_and_replaces_nothing(served, body):
    notify(served, color="red", name="alarm")
    notify(served, 400, text="Hi", **body)
    assert showing(served) == ("alarm", 0)


def test_hotkeys_notify_and_dismiss_with_no_request(served, monkeypatch):
    monkeypatch.delattr("ledfx.cli.client.HTTPConnection")
    served.ask("POST", "press", {"key": "F1"})
    served.shows(RED)
    served.ask("POST", "press", {"key": "F2"})
    eventually(lambda: showing(served) is None)


def test_while_the_power_is_off_an_unseen_one_neither_covers_nor_replaces_one_that_wakes(served):
    notify(served, color="red", name="urgent", priority=5)
    notify(served, color="lime", name="door", wake=True)
    served.ask("PATCH", "status", {"power": False})
    served.shows(GREEN)
    notify(served, color="white", name="washer")
    assert showing(served) == ("door", 2)
    served.ask("PATCH", "status", {"power": True})
    served.shows(RED)
