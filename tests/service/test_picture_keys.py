"""Schedules and notifications crop and place what they show."""

import json
from datetime import datetime, timedelta

from PIL import Image

from tests.serving import Served


def test_a_rule_that_was_missed_and_a_notification_take_the_picture_keys(tmp_path):
    (files := tmp_path / "files").mkdir()
    flag = Image.new("RGB", (2, 1), "red")
    flag.putpixel((1, 0), (0, 0, 255))
    flag.save(files / "flag.png")
    rule = {"at": "07:00", "source": "flag.png", "crop": [1, 0, 1, 1], "fit": "stretch"}
    state = {"format": 1, "schedules": [rule], "schedules_done": (datetime.now() - timedelta(days=2)).isoformat()}
    (tmp_path / "state.json").write_text(json.dumps(state))
    with Served(tmp_path, layout="bar-6") as served:
        served.shows((0, 0, 255))
        served.ctl("notify", "--source", "flag.png", "--crop", "0,0,1,1", "--fit", "stretch", "--duration", "1m")
        served.shows((255, 0, 0))
        assert "zoom" not in served.ask("GET", "schedules")["schedules"][0]
        served.ask("PUT", "schedules", {"schedules": [rule | {"zoom": 0}]}, status=400)
        served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "power": True, "zoom": 2}]}, status=400)
