import os

import pytest

from ledfx.model.source import EndOfInput, LiveInputs
from ledfx.sources.raw import LiveFrames, RawFrames
from tests.keyboards import until


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb"), os.fdopen(writing, "wb", buffering=0) as writer:
        yield reading, writer


def test_frames_are_skipped_to_keep_time_but_the_last_one_shows(pipe, caplog):
    pipe[1].write(b"aabbccdde")
    pipe[1].close()
    source = RawFrames(pipe[0], 2, bytes, fps=10)
    assert [source.frame(t) for t in (0, 0, 0.2, 0.9)] == [b"aa", b"aa", b"cc", b"dd"]
    with pytest.raises(EndOfInput):
        source.frame(1)
    assert "1 bytes into a frame of 2" in caplog.text


def test_a_writer_that_stalls_loses_no_frame(pipe):
    pipe[1].write(b"ab")
    source = RawFrames(pipe[0], 1, bytes, fps=10)
    assert [source.frame(0), source.frame(5)] == [b"a", b"b"]
    pipe[1].write(b"cd")
    assert [source.frame(5.1), source.frame(5.2)] == [b"c", b"d"]


def test_live_input_shows_its_newest_frame_and_then_ends(pipe):
    pipe[1].write(b"abc")
    pipe[1].close()
    live = LiveInputs()
    source = LiveFrames(pipe[0], 1, bytes, live)
    shown = []
    with pytest.raises(EndOfInput):
        until(lambda: shown.append(source.frame(len(shown))))
    assert shown[-1] == b"c"
