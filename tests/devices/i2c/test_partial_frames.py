from unittest import mock

import numpy as np
import pytest

from ledfx.devices.i2c.flusher.wire import Wire
from ledfx.layout.loading import load_layout
from ledfx.output.output import Pacing
from tests.boards import Clock, every_output, five_chips, running

FRAME_S = 1 / 60
FRAME_BITS = 400_000 * FRAME_S
PACING = Pacing(np.inf, FRAME_S, FRAME_S)


@pytest.fixture(autouse=True)
def at_400_khz():
    with mock.patch.object(Wire, "bit_s", 1 / 400_000):
        yield


def drifting(step, count=1024):
    """A background that changes everywhere, but only a little."""
    return np.full((count, 3), (60 + step) / 255, np.float32)


def test_the_ball_goes_first_and_the_rest_is_exact_soon_after_it_stops(kernel):
    with running(load_layout("matrix-32x32"), kernel) as output:
        output.send(drifting(0))
        for step in range(1, 12):
            frame = drifting(step)
            frame[ball := [900 + step + 32 * row for row in range(4)]] = 1
            kernel.calls.clear()
            output.send(frame, PACING)
            assert 0.8 * FRAME_BITS < kernel.bits < 1.2 * FRAME_BITS
            assert kernel.calls[0][0][1] >= 0x5C  # the last row of chips
            assert np.flatnonzero(output.light()[:, 0] > 0.9).tolist() == ball
            assert np.ptp(output.light(), axis=1).max() == 0
        assert output.light().min() > (60 + 11 - 6) / 255
        for _ in range(5):
            output.send(frame, PACING)
        assert output.settled
        assert kernel.milliamps() == pytest.approx(output.layout.full_ma * frame[output.layout.channels.pixel, 0])


def test_the_faintest_error_waits_about_a_second_behind_a_busy_picture():
    rng = np.random.default_rng(0)
    with running(load_layout("matrix-32x32")) as output:
        for step in range(75):
            frame = rng.uniform(0.2, 0.4, (1024, 3)).astype(np.float32)
            frame[:32] = drifting(191 if step else 190, 32)
            output.send(frame, PACING._replace(pressed=[]) if step else None)
        assert not output.settled
        assert output.light()[:32] == pytest.approx(251 / 255)


def test_a_cut_goes_out_whole_unless_someone_types_and_then_their_key_is_first(kernel):
    noise = np.random.default_rng(0).random((2, 1024, 3), np.float32) * 0.9
    noise[1, 1023] = noise[0, 1023] + 0.01
    with running(load_layout("matrix-32x32"), kernel) as output:
        output.send(noise[0], PACING)
        assert output.settled
        output.send(noise[1], PACING._replace(pressed=[1023]))
        assert not output.settled
        assert output.light()[1023] == pytest.approx(noise[1, 1023], abs=0.003)
        output.finish()
        assert output.light() == pytest.approx(noise[1], abs=0.003)


def test_the_limit_holds_after_every_call_with_parts_of_frames(kernel):
    layout, rng, drawn = every_output(*five_chips(), order="rgb"), np.random.default_rng(0), []
    picture = rng.random((len(layout.pixels), 3), np.float32) * (rng.random((len(layout.pixels), 1)) < 0.5)
    with running(layout, kernel, limit_ma=400) as output:
        kernel.after_call = lambda: drawn.append(kernel.milliamps().sum())
        parts = 0
        for step in range(60):
            output.send(np.roll(picture, step // 10, axis=0), Pacing(np.inf, 0.001, 0.001, pressed=[]))
            parts += output.behind
    assert parts > 10
    assert 360 < max(drawn) <= 400
    assert kernel.breaches == []


def parts_sent(kernel, intervals_s):
    """For a picture that keeps changing: whether each frame went out in part, when it came so long after the last."""
    clock, parts = Clock(kernel), []
    with running(load_layout("matrix-32x32"), kernel) as output:
        output.send(drifting(0))
        for step, interval_s in enumerate(intervals_s):
            clock.now = 1 + sum(intervals_s[:step]) + interval_s
            output.send(drifting(1 + step % 7), PACING)
            parts.append(output.behind)
    return parts


def test_a_host_that_is_held_up_once_goes_on_with_parts(kernel):
    assert all(parts_sent(kernel, [FRAME_S] * 5 + [2] + [FRAME_S] * 5))


def test_a_host_that_keeps_missing_frames_sends_whole_ones_and_tries_again_later(kernel):
    parts = parts_sent(kernel, [3 * FRAME_S] * 12 + [11] + [FRAME_S] * 3)
    assert parts[:3] + parts[-4:] == [True] * 7
    assert parts[8:12] == [False] * 4
