from unittest import mock

import numpy as np
import pytest

from ledfx.devices.i2c.flusher.flusher import Flusher
from ledfx.devices.i2c.write_cache import WriteCache
from tests.boards import Clock, chip, every_output, fresh_kernel, running

LAYOUT = every_output(chip("IS31FL3741"), chip("IS31FL3733A"), chip("IS31FL3236"), order="rgb")
SHARES = np.array([1, 0.9, 0.2, 1, 0.6], np.float32)[:, None, None]
LOOP = np.random.default_rng(0).random((5, len(LAYOUT.pixels), 3), np.float32) * SHARES


def eventful_play(folder, **options):
    """Every call to the kernel, and the status after each frame."""
    folder.mkdir()
    with fresh_kernel(folder) as kernel:
        clock, seen = Clock(kernel), []
        with running(LAYOUT, kernel, clock, **options) as output:
            for number in range(120):
                if number == 30:
                    output.brightness = 0.4
                if number == 48:
                    output.registers("3733A_0").write(7, b"\xee", page=1)
                if number == 66:
                    unplugged = kernel.chips.pop((1, 0x50))
                if number == 90:
                    kernel.chips[1, 0x50] = unplugged
                    clock.run(output, 1)
                output.send(LOOP[number % len(LOOP)].copy())
                seen.append(output.health())
            assert kernel.breaches == []
            return list(kernel.calls), seen


@pytest.mark.parametrize("options", [{}, {"limit_ma": 500}, {"dither": True}])
def test_a_loop_goes_out_just_as_if_every_frame_were_new(tmp_path, options):
    kept = eventful_play(tmp_path / "kept", **options)
    with mock.patch.object(WriteCache, "recurring", return_value=None):
        assert eventful_play(tmp_path / "new", **options) == kept


def test_a_loop_is_planned_only_on_its_first_passes():
    with running(LAYOUT, limit_ma=500) as output:
        for frame in [*LOOP] * 3:
            output.send(frame)
        light = output.light()
        with mock.patch.object(Flusher, "plan", side_effect=AssertionError):
            for frame in LOOP:
                output.send(frame)
        assert (output.light() == light).all()
