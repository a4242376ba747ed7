"""All that names a file follows when it is renamed, and a rename that fails changes nothing."""

import codecs
import errno
import os

import numpy as np
import pytest

from tests.music import drums, save
from tests.serving import Served

RED = b"P3 1 1 255 255 0 0 "
FONT = b"""STARTFONT 2.1
FONT dot
SIZE 1 75 75
FONTBOUNDINGBOX 1 1 0 0
CHARS 1
STARTCHAR A
ENCODING 65
SWIDTH 500 0
DWIDTH 2 0
BBX 1 1 0 0
BITMAP
80
ENDCHAR
ENDFONT
"""
# What stands in <> is a reference, and all else only reads like one.
SHOW = """# old.ppm, old.toml
music = "<old.flac>"
preset.titled = { effect = "text", params.font = '<old.bdf>' }

[[item]]
Media = "<old.ppm>"  # ours
name = "old.ppm"
[[item]]
effect = "text"
params = { text = "old.palette", font = "<old.bdf>" }
mask = "<old.ppm>"
[[item]]
preset = "titled"
params = { text = "old.bdf", font = "<old.bdf>" }
[[item]]
layer = [{ show = "<old.toml>" }, { effect = "fire", params.palette = "<old.palette>" }]
"""


@pytest.fixture
def served(tmp_path):
    with Served(tmp_path, "solid", layout="matrix-8x8") as served:
        (served.files / "old.ppm").write_bytes(RED)
        (served.files / "old.bdf").write_bytes(FONT)
        (served.files / "old.palette").write_text("red, blue")
        (served.files / "old.toml").write_text('loop = true\nitem = [{ effect = "fire", params.palette = "old" }]\n')
        yield served


def rename(served, old, new, status=200):
    return served.ask("POST", f"files/{old}/rename", {"to": new}, status=status)


def contents(served):
    return {path.name: path.read_bytes() for path in served.files.iterdir()}


def test_a_show_follows_every_kind_of_file_and_keeps_the_rest_of_its_bytes(served):
    def written(text):
        return codecs.BOM_UTF8 + text.replace("<", "").replace(">", "").replace("\n", "\r\n").encode()

    save(served.files / "old.flac", *drums(np.arange(4) / 2, 2))
    (served.files / "sign.toml").write_bytes(written(SHOW))
    for suffix in ("ppm", "bdf", "palette", "toml", "flac"):
        files = rename(served, f"old.{suffix}", f"née (2).{suffix}")["files"]
        assert not any("missing" in file for file in files)
    assert not [name for name in contents(served) if name.startswith(("old", "."))]
    assert contents(served)["sign.toml"] == written(SHOW.replace("<old", "<née (2)"))
    assert served.ask("POST", "play", {"source": "née (2)"})["source"] == "née (2).toml"
    assert [file["look"]["params"] for file in files if "look" in file] == [{"palette": "née (2).palette"}]


def test_rules_favourites_and_an_adjusted_look_follow_also_past_a_restart(served, tmp_path):
    text = {"at": "08:00", "source": "text", "params": {"text": "old.bdf", "font": "old.bdf"}}
    served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "source": "OLD"}, text]})
    for name in ("old.toml", "fire"):
        served.ask("PUT", f"favorites/{name}")
    served.ask("POST", "play", {"source": "old.toml"})
    served.ask("PATCH", "status", {"params": {"speed": 2}})
    served.ask("POST", "play", {"show": {"item": [{"media": "old.ppm"}]}})
    for suffix in ("ppm", "bdf", "palette", "toml"):
        rename(served, f"old.{suffix}", f"new.{suffix}")
    assert [item["label"] for item in served.ask("GET", "status")["items"]] == ["new.ppm"]
    served.stop()
    with Served(tmp_path) as again:
        status, (first, second) = again.ask("GET", "status"), again.ask("GET", "schedules")["schedules"]
        assert (status["look"], status["params"]) == ("new.toml", {"palette": "new.palette", "speed": 2})
        assert (first["source"], second["params"]) == ("new.toml", {"text": "old.bdf", "font": "new.bdf"})
        assert again.ask("GET", "favorites")["favorites"] == ["new.toml", "fire"]


@pytest.mark.parametrize(("source", "then"), [("old.ppm", "new.ppm"), ("sign.toml", "sign.toml")])
def test_what_plays_stays_off_and_paused_where_it_is(served, source, then):
    (served.files / "sign.toml").write_text('item = [{ media = "./old.ppm", duration = 60 }]')
    served.ask("POST", "play", {"source": source, "position_s": 7, "paused": True})
    before = served.ask("PATCH", "status", {"power": False})
    rename(served, "old.ppm", "new.ppm")
    status = served.ask("GET", "status")
    assert (status["source"], status["power"], status["paused"]) == (then, False, True)
    assert (status["position_s"], status["warnings"]) == (before["position_s"], [])
    served.ask("PATCH", "status", {"power": True})
    served.shows((255, 0, 0))


def test_a_file_that_the_command_line_named_plays_on(tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files/old.ppm").write_bytes(RED)
    with Served(tmp_path, tmp_path / "files/old.ppm") as served:
        rename(served, "old.ppm", "new.ppm")
        assert served.ask("POST", "play", {})["source"].endswith("new.ppm")


def test_a_refusal_says_why_and_changes_nothing(served):
    (served.files / "taken.ppm").write_bytes(RED)
    (served.files / "a.toml").write_text('item = [{ media = "old.ppm" }]')
    (served.files / "broken.toml").write_text('[[item]\nmedia = "old.ppm"')
    before = contents(served)
    for name, status, words in [
        ("taken.ppm", 409, "there already"),
        ("old.toml", 400, "another kind of file; end it in .ppm"),
        ("new", 400, "end it in .ppm"),
        ("../new.ppm", 400, "cannot name a file"),
        ("new.ppm", 400, "broken.toml may use old.ppm"),
    ]:
        assert words in rename(served, "old.ppm", name, status)["error"]
    rename(served, "none.ppm", "new.ppm", 404)
    assert contents(served) == before
    rename(served, "broken.toml", "later.toml")


def fail_with(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_disk_that_fills_up_half_way_changes_nothing(served, monkeypatch):
    for name in "ab":
        (served.files / f"{name}.toml").write_text('item = [{ media = "old.ppm" }]')
    before, real_open = contents(served), os.open

    def open_one_draft(path, *args, **options):
        if any(served.files.glob(".*.part")) and str(path).endswith(".part"):
            fail_with(errno.ENOSPC)()
        return real_open(path, *args, **options)

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", open_one_draft)
        assert "No space left" in rename(served, "old.ppm", "new.ppm", 507)["error"]
    assert contents(served) == before

    monkeypatch.setattr(os, "link", fail_with(errno.EPERM))  # as on FAT
    rename(served, "old.ppm", "new.ppm")
    assert contents(served)["new.ppm"] == RED


def test_the_old_name_stays_while_the_saved_state_needs_it(served, monkeypatch):
    served.ask("PUT", "favorites/old.ppm")
    monkeypatch.setattr(os, "fsync", fail_with(errno.ENOSPC))
    assert "old.ppm is kept beside new.ppm" in rename(served, "old.ppm", "new.ppm", 507)["error"]
    assert contents(served)["old.ppm"] == contents(served)["new.ppm"] == RED
