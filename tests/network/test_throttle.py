from types import SimpleNamespace

import pytest

from ledfx.network import throttle


@pytest.mark.parametrize(("rate", "reads"), [(60, 600), (1000, 750)])
def test_sixty_frames_a_second_never_wait_and_a_flood_is_read_in_batches(monkeypatch, rate, reads):
    clock, pace, count = SimpleNamespace(now=0.0), throttle.Throttle(), 0
    monkeypatch.setattr(throttle, "time", SimpleNamespace(monotonic=lambda: clock.now))
    while clock.now < 11:
        clock.now += max(1 / rate, pace.rest_s())
        count += clock.now > 1  # a flood is let through at first
    assert count == pytest.approx(reads, abs=1)


def test_frames_that_each_take_several_reads_never_wait(monkeypatch):
    clock, pace = SimpleNamespace(now=0.0), throttle.Throttle()
    monkeypatch.setattr(throttle, "time", SimpleNamespace(monotonic=lambda: clock.now))
    for clock.now in (frame / 60 + universe * 0.0003 for frame in range(600) for universe in range(7)):
        assert pace.rest_s() == 0
