"""What an editor needs of the service in order to lose nothing, and to know what is so."""

import asyncio
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import aiohttp
import pytest

from ledfx.service.wording import without_folders
from tests.serving import Served, ServedProcess, eventually

FIRE = {"item": [{"effect": "fire"}]}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("my lights"), "solid") as served:
        yield served


def test_a_show_is_not_saved_inside_itself_even_by_way_of_another(served):
    revision = served.ask("PUT", "shows/a.toml", {"show": FIRE})["revision"]
    served.ask("PUT", "shows/b.toml", {"show": {"item": [{"show": "a.toml"}]}})
    for inner in ("a.toml", "./b.toml"):
        body = {"show": {"item": [{"effect": "fire"}, {"show": inner}]}, "revision": revision}
        error = served.ask("PUT", "shows/a.toml", body, 400)["error"]
        assert error.startswith("item 2: ")
        assert "cannot contain itself" in error
    assert served.ask("GET", "shows/a.toml")["revision"] == revision


@pytest.mark.parametrize("content", [b"[[item]\n", b"\0\1\2\0\0"])
def test_a_file_that_cannot_be_read_is_overwritten_only_on_request(served, content):
    (served.files / "typo.toml").write_bytes(content)
    assert served.request("PUT", "/api/shows/typo.toml", {"show": FIRE}).status in (400, 409)
    saved = served.ask("PUT", "shows/typo.toml", {"show": FIRE, "overwrite": True})
    assert saved["text"] == 'format = 1\n\n[[item]]\neffect = "fire"\n'


def test_a_file_from_notepad_keeps_its_mark_and_its_line_ends(served):
    content = '\ufeff# café\r\n[[item]]\r\neffect = "fire"\r\nduration = 5'.encode()
    (served.files / "notepad.toml").write_bytes(content)
    read = served.ask("GET", "shows/notepad.toml")
    read["show"]["item"][0]["duration"] = 6
    served.ask("PUT", "shows/notepad.toml", read)
    assert (served.files / "notepad.toml").read_bytes() == content.replace(b"5", b"6")


def test_schedules_are_not_saved_over_ones_that_the_client_has_not_seen(served):
    read = served.ask("GET", "schedules")
    theirs = served.ask("PUT", "schedules", read | {"schedules": [{"at": "23:00", "power": False}]})
    served.ask("PUT", "schedules", read, 409)
    assert served.ask("GET", "schedules") == theirs


def test_a_preview_outlives_a_reload_but_not_its_viewer_and_revisions_follow_the_folder(served, monkeypatch):
    monkeypatch.setattr("ledfx.service.control.presence.GRACE_S", 600)  # so that no host is too slow to reload
    monkeypatch.setattr("ledfx.service.http.websocket._STATUS_S", 0.05)

    async def watch():
        async with asyncio.timeout(15), aiohttp.ClientSession() as session:
            served.ask("POST", "play", {"show": FIRE, "viewer": "tab"})
            await (await session.ws_connect(f"{served.url}/api/live?viewer=tab")).close()
            seen = set()
            async for message in await session.ws_connect(f"{served.url}/api/live?viewer=tab"):
                if message.type == aiohttp.WSMsgType.TEXT and (told := message.json())["revisions"]:
                    assert told["status"]["previewer"] == "tab"
                    seen.add(told["revisions"]["files"])
                    if len(seen) == 3:
                        return
                    (served.files / "by hand.toml").write_text(f"seed = {len(seen)}")

    asyncio.run(watch())
    eventually(lambda: served.advance(600) or served.ask("GET", "status")["source"] == "solid")


def test_the_status_has_the_machines_time(tmp_path):
    with ServedProcess(tmp_path, "solid", layout="bar-6", env=os.environ | {"TZ": "NPT-5:45"}) as served:
        status = served.ask("GET", "status")
    told = datetime.fromisoformat(status["local_time"])
    assert (told.utcoffset(), status["time_zone"]) == (timedelta(hours=5, minutes=45), "NPT")
    assert abs(datetime.now(UTC) - told) < timedelta(minutes=1)


def test_a_warning_names_a_file_without_its_folder(served):
    served.ask("PUT", "shows/edited.toml", {"show": FIRE})
    served.ask("POST", "play", {"source": "edited.toml"})
    (served.files / "edited.toml").write_text("[[item]\n")
    assert eventually(lambda: served.ask("GET", "status")["warnings"])[-1]["text"].startswith("edited.toml: not valid")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("/srv/my lights/state.json: cannot write it", "state.json: cannot write it"),
        ("effect glow (/home/pi/effects/glow.py, line 3): 1/2", "effect glow (glow.py, line 3): 1/2"),
        ("/dev/i2c-1 does not answer; see docs/reference/chips.md", None),
        ("put it in /boot/firmware/config.txt and reboot", None),
        ("'/home/me/cat.gif' is outside the folder", None),
        ("run: /opt/ledfx/bin/python -m pip install 'ledfx-i2c[video]'", None),
    ],
)
def test_folders_are_left_out_but_not_from_devices_commands_or_quotations(text, wanted):
    assert without_folders(text, Path("/srv/my lights")) == (wanted or text)
