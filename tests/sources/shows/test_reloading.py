import math
import os
import sys

import pytest
from pytest import approx  # noqa: PT013

from ledfx.sources.opening import reloading
from ledfx.sources.opening.opener import timeline_of

SHOW = '[[item]]\neffect = "watch"\nduration = {}\nparams = {{ mark = {} }}'
GLOW = "import ledfx\nfrom ._level import LEVEL\n@ledfx.effect\ndef glow(t):\n    return {}"


@pytest.fixture
def later(clock):
    """The first pixel at a time, once the next poll is due."""

    def later(source, t=0, wait_s=reloading.POLL_S):
        clock.time += wait_s
        return source.frame(t)[0].tolist()

    return later


def test_an_edit_of_a_nested_show_plays_from_the_same_time(play, write, later):
    write("inner.toml", SHOW.format(50, 0))
    show = play(write("show.toml", '[[item]]\nshow = "inner.toml"'), watch=True)
    write("inner.toml", SHOW.format(60, 0.5))
    assert later(show, 20, wait_s=0.25) == approx([0.2, 0, 0])
    assert later(show, 20, wait_s=0.25) == approx([0.2, 0.5, 0])
    assert show.duration == timeline_of(show).pass_duration == 60


def test_a_broken_edit_keeps_the_old_show_and_says_why_once(play, write, picture, later, caplog):
    show = play(write("show.toml", SHOW.format(50, 1)), watch=True)
    write("show.toml", '[[item]]\nmedia = "new.png"')
    assert later(show) == later(show) == [0, 1, 0]
    assert len(caplog.messages) == 1
    assert "new.png: there is no such file" in caplog.text
    picture("new.png", "blue")
    assert later(show) == [0, 0, 1]


@pytest.mark.parametrize("kind", ["name", "file", "show"])
def test_edits_of_an_effect_and_its_helper(play, write, later, caplog, monkeypatch, kind):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    helper, file = write("effects/_level.py", "LEVEL = 1"), write("effects/glow.py", GLOW.format("LEVEL, 0, 0"))
    source = play({"name": "glow", "file": file, "show": {"item": [{"effect": "glow"}]}}[kind], watch=True)
    assert later(source) == [1, 0, 0]

    before = file.stat()
    file.write_text(GLOW.format("0, LEVEL, 0"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns + 1))  # a .pyc would still pass as current
    assert later(source) == [0, 1, 0]

    for broken, reason in [("(", "SyntaxError"), ("1 / 0", "ZeroDivisionError")]:
        file.write_text(GLOW.format(broken))
        assert later(source) == later(source) == [0, 1, 0]
        assert f"glow.py:5: {reason}" in caplog.messages[-1]
    assert len(caplog.messages) == 2

    file.write_text(GLOW.format("0, 0, LEVEL"))
    assert later(source) == [0, 0, 1]
    helper.write_text("LEVEL = 0.5")
    assert later(source) == [0, 0, 0.5]


def test_a_picture_that_is_copied_in_slowly_joins_the_slide_show(play, picture, write, later):
    slides = play(picture("photos/1.png", "red").parent, watch=True)
    write("photos/2.png", "")
    assert later(slides, 5) == approx([1, 0, 0])
    picture("photos/2.png", "blue")
    assert later(slides, 5) == approx([0, 0, 1])


def test_only_what_can_be_edited_wakes_the_player(play, write, picture):
    assert play("solid", watch=True).next_change(0) == math.inf
    assert play(picture("red.png", "red"), watch=True).next_change(0) == math.inf
    assert play("paint", watch=True).next_change(0) == reloading.POLL_S


@pytest.mark.parametrize("named", ["glow", {"item": [{"effect": "glow", "duration": 8}]}])
def test_an_edit_that_fails_on_a_later_frame_gives_way_to_the_version_before(play, write, later, caplog, named):
    write("effects/_level.py", "LEVEL = 1")
    write("effects/glow.py", GLOW.format("1, 0, 0"))
    source = play(named, watch=True)
    write("effects/glow.py", GLOW.format("(0, 1, 0) if t < 5 else 1 / 0"))
    assert later(source, 1) == [0, 1, 0]
    assert later(source, 6) == later(source, 1) == later(source, 9) == [1, 0, 0]
    assert len(caplog.messages) == 1
