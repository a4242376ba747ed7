"""Baking in this process, and playing the result into emulated chips with the real C and Python players."""

import ctypes
import math
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from ledfx.devices.i2c.emulator import make_twin
from ledfx.model.source import Source
from ledfx.output.output import OutputOptions
from ledfx.player.timing import Timing
from ledfx.tools.bake import baking
from ledfx.tools.bake.files import firmware_files
from ledfx.tools.bake.firmware.ledfx_player import Player
from ledfx.tools.bake.options import BakeOptions
from tests.boards import running

STRICT_C = ["gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
SEND = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_uint8, ctypes.c_uint8, ctypes.c_void_p, ctypes.c_uint8)


class Clip(Source):
    def __init__(self, frames, fps=30):
        self.frames, self.fps, self.duration = frames, fps, len(frames) / fps

    def frame(self, t):
        return self.frames[int(t * self.fps + 1e-6) % len(self.frames)]


def noise(layout, count, changing=0.5, seed=0):
    """Frames in which a share of the pixels get new colours."""
    rng, size = np.random.default_rng(seed), len(layout.pixels)
    frames = [rng.random((size, 3), np.float32)]
    for _ in range(count - 1):
        frames.append(np.where(rng.random((size, 1)) < changing, rng.random((size, 3), np.float32), frames[-1]))
    return frames


def bake_frames(layout, frames, fps=30, output=None, **options):
    output = OutputOptions(**{"gamma": "linear"} | (output or {}))
    chosen = BakeOptions(timing=Timing(fps=fps), output=output, **options)
    return baking.bake(layout, [("clip", lambda player: Clip(frames, fps))], chosen)


def played_ma(layout, frames, **options):
    """Each channel's current in each frame, as `ledfx play` lights it."""
    currents = []
    with running(layout, **options) as output:
        for frame in frames:
            output.send(frame)
            currents.append(output.i2c.channel_ma().copy())
    return np.array(currents)


def due_ms(number, fps=30):
    return math.floor(number * 1000 / fps + 1e-9)


class Chips:
    """A layout's emulated chips, with a record of every write and of the current after it."""

    def __init__(self, layout):
        self.layout, self.writes, self.totals_ma, self.unplugged = layout, [], [], set()
        self.twins = {
            (layout.buses[place].number, chip.address): make_twin(chip.part, chip.address, chip.resistor, lambda: 0)
            for chip, place in zip(layout.chips, layout.chip_buses, strict=True)
        }
        self._ma = {key: twin.milliamps().sum() for key, twin in self.twins.items()}
        self.fail_at = None

    def send(self, bus, address, payload):
        self.writes.append((bus, address, payload))
        if address in self.unplugged or len(self.writes) == self.fail_at:
            raise OSError("no acknowledge")
        self.twins[bus, address].write(payload)
        self._ma[bus, address] = self.twins[bus, address].milliamps().sum()
        self.totals_ma.append(sum(self._ma.values()))

    def channel_ma(self):
        used = (twin.milliamps()[self.layout.used_outputs(n)] for n, twin in enumerate(self.twins.values()))
        return np.concatenate(list(used))

    @property
    def breaches(self):
        return [breach for twin in self.twins.values() for breach in twin.breaches]


@cache
def _c_library():
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, data in firmware_files("c", None, [("", b"\0")], 255, "").items():
            (folder / file).write_bytes(data)
        subprocess.run([*STRICT_C, "-shared", "-fPIC", "ledfx_player.c", "-o", "player.so"], cwd=folder, check=True)
        library = ctypes.CDLL(str(folder / "player.so"))
    library.ledfx_poll.restype = ctypes.c_uint32
    return library


class CPlayer:
    """With the methods of the Python one."""

    def __init__(self, show, send):
        def callback(_, bus, address, data, length):
            try:
                send(bus, address, ctypes.string_at(data, length))
            except OSError:
                return 1
            return 0

        self._c, self._callback, self._show = _c_library(), SEND(callback), show
        self._player = ctypes.create_string_buffer(b"\xa5" * 1024)  # as on a stack, it may hold anything
        if self._c.ledfx_start(self._player, show, self._callback, None):
            raise ValueError("this player cannot read the show's format")

    def poll(self, now_ms):
        return self._c.ledfx_poll(self._player, ctypes.c_uint32(now_ms))

    def choose(self, show):
        self._show = show
        assert self._c.ledfx_choose(self._player, show) == 0

    def pause(self, paused):
        self._c.ledfx_pause(self._player, paused)

    def set_brightness(self, brightness):
        self._c.ledfx_set_brightness(self._player, brightness)


class PythonPlayer(Player):
    """It takes a show's bytes, as the C one does."""

    def _open(self, show):
        with TemporaryDirectory() as folder:
            Path(folder, "show.bin").write_bytes(show)
            super()._open(f"{folder}/show.bin")


each_player = pytest.mark.parametrize("player_type", [CPlayer, PythonPlayer])
