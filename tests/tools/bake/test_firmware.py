"""The baked files, built and run by the tools that users have."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from ledfx.cli.root import ledfx
from ledfx.layout.loading import build_layout, load_layout
from ledfx.output.output import OutputOptions
from ledfx.player.timing import Timing
from ledfx.tools.bake.baking import bake
from ledfx.tools.bake.files import firmware_files
from ledfx.tools.bake.options import BakeOptions
from tests.boards import chip, every_output
from tests.programs import require
from tests.tools.bake import arduino
from tests.tools.bake.players import STRICT_C, Chips, Clip, bake_frames, noise, played_ma

LAYOUT = every_output(chip("IS31FL3741A"), chip("IS31FL3238", bits=12), chip("IS31FL3736"), order="rgb")
FRAMES = noise(LAYOUT, 2, seed=1) + noise(LAYOUT, 2, changing=0.2) * 4


def save(baked, folder):
    for name, data in baked.files.items():
        (folder / name).write_bytes(data)


def check_light(writes, slack_ms=0):
    """`writes` has the time, the address and the payload of each. Two passes must show every frame."""
    chips, wanted = Chips(LAYOUT), played_ma(LAYOUT, FRAMES)
    pending = list(writes)
    for number in range(2 * len(FRAMES)):
        while pending and pending[0][0] < (number + 1) * 100 - slack_ms:
            chips.send(1, *pending.pop(0)[1:])
        assert np.array_equal(chips.channel_ma(), wanted[number % len(FRAMES)]), number
    assert chips.breaches == []


def read_writes(printed):
    return [(int(ms), int(address), bytes.fromhex(data)) for ms, address, data in map(str.split, printed.splitlines())]


MAIN_C = """
#include <stdio.h>
#include "ledfx_player.h"
#include "ledfx_show.h"

static int send(void *now, uint8_t bus, uint8_t address, const uint8_t *data, uint8_t length) {
    printf("%u %d ", (unsigned)*(uint32_t *)now, address);
    while (length--) printf("%02x", *data++);
    printf("\\n");
    return bus != 1;
}

int main(void) {
    ledfx_player player;
    uint32_t now = 0;
    if (ledfx_start(&player, ledfx_show, send, &now)) return 1;
    if (ledfx_choose(&player, ledfx_shows[LEDFX_SHOW_COUNT - 1])) return 1;
    while (now < 2000) now += ledfx_poll(&player, now);
    return 0;
}
"""


def test_the_c_compiles_with_no_warning_whatever_a_show_is_called(tmp_path):
    title = 'a */ #error "x" ??/\n\\ é'
    sources = [(title, lambda player: Clip(FRAMES[:1], 10)), ("second", lambda player: Clip(FRAMES, 10))]
    timing = Timing(fps=10)
    save(bake(LAYOUT, sources, BakeOptions(timing=timing, output=OutputOptions(gamma="linear"))), tmp_path)
    (tmp_path / "main.c").write_text(MAIN_C)
    arduino.run(*STRICT_C, "-fsanitize=address,undefined", *tmp_path.glob("*.c"), "-o", tmp_path / "main")
    check_light(read_writes(arduino.run("env", "ASAN_OPTIONS=detect_leaks=0", tmp_path / "main")))


def test_the_sketch_plays_through_wire_on_an_atmega328p(tmp_path):
    require(arduino.is_installed(), "arduino-core-avr and libsimavr-dev")
    save(bake_frames(LAYOUT, FRAMES, 10, platform="arduino"), tmp_path)
    writes = arduino.simulate(arduino.build(tmp_path), 2050)
    check_light([(write.time_ms, write.address, write.payload) for write in writes], slack_ms=2)


def test_the_firmware_guide_ends_in_a_sketch_that_lights_the_pendant(tmp_path, monkeypatch):
    require(arduino.is_installed(), "arduino-core-avr and libsimavr-dev")
    root = Path(__file__).parents[3]
    guide = (root / "docs/guides/firmware.md").read_text()
    code = dict(re.findall(r"```(toml|cpp)\n(.*?)```", guide, re.DOTALL))
    monkeypatch.chdir(tmp_path)
    CliRunner().invoke(ledfx, ["layout", "import", str(root / "examples/pendant.kicad_pcb"), "-o", "pendant.toml"])
    Path("pendant.toml").write_text(Path("pendant.toml").read_text() + code["toml"])
    first, second = (CliRunner().invoke(ledfx, line.split()) for line in re.findall(r"^ledfx (bake .*)", guide, re.M))
    assert first.output in guide
    assert second.exit_code == 0
    sketch = Path("pendant/pendant.ino")
    sketch.write_text(sketch.read_text().partition("void loop()")[0] + code["cpp"])
    chips = Chips(load_layout("pendant.toml"))
    for write in arduino.simulate(arduino.build(sketch.parent), 100):
        chips.send(1, write.address, write.payload)
    assert 100 < max(chips.totals_ma) <= 150


def test_the_player_fits_in_2_kb_of_flash_and_128_bytes_of_ram(tmp_path):
    require(arduino.is_installed(), "arduino-core-avr and libsimavr-dev")
    save(bake_frames(LAYOUT, FRAMES), tmp_path)
    (tmp_path / "state.c").write_text('#include "ledfx_player.h"\nledfx_player player;\n')
    compiler = ["avr-gcc", "-mmcu=atmega328p", "-Os", "-nostartfiles"]
    subprocess.run([*compiler, "-fstack-usage", "-c", "ledfx_player.c"], cwd=tmp_path, check=True)
    subprocess.run([*compiler, "ledfx_player.o", "state.c", "-o", "player.elf"], cwd=tmp_path, check=True)
    flash, ram = arduino.flash_and_ram_bytes(tmp_path / "player.elf")
    stack = dict(re.findall(r":(\w+)\t(\d+)", (tmp_path / "ledfx_player.su").read_text()))
    deepest = sum(int(stack[name]) for name in ("ledfx_poll", "send_part", "read_write", "read_code"))
    assert flash <= 2048
    assert ram + deepest <= 128


def test_shows_that_an_avr_could_not_read_do_not_compile_for_one(tmp_path):
    require(arduino.is_installed(), "arduino-core-avr and libsimavr-dev")
    for name, data in firmware_files("c", LAYOUT, [("clip", bytes(25_000))] * 3, 32, "").items():
        (tmp_path / name).write_bytes(data)
    with pytest.raises(AssertionError, match="first 64 kB"):
        arduino.run("avr-gcc", "-mmcu=atmega2560", "-fsyntax-only", tmp_path / "ledfx_show.c")


# What a board would give its program. Time passes only in sleep, and wraps round soon after the start.
BOARD = """
import sys

class Board:
    now_ms = 0
    SCL = SDA = None

    def I2C(self, *pins, **speed):
        assert list(speed.values()) == [400000]
        return self

    def try_lock(self):
        return True

    def writeto(self, address, data):
        print(self.now_ms, address, data.hex())
        return len(data)

    def ticks_ms(self):
        return (self.now_ms - 500) % (1 << WRAP_BITS)

    def ticks_diff(self, later, earlier):
        return (later - earlier) % (1 << WRAP_BITS)

    def sleep(self, seconds):
        self.sleep_ms(round(1000 * seconds))

    def sleep_ms(self, ms):
        self.now_ms += ms
        if self.now_ms >= 2000:
            sys.exit()

board = Board()
for name in ("machine", "time", "board", "busio", "supervisor"):
    sys.modules[name] = board
"""


@pytest.mark.parametrize(("platform", "program", "bits"), [("micropython", "main", 30), ("circuitpython", "code", 29)])
def test_the_python_plays_on_micropython(tmp_path, platform, program, bits):
    micropython = shutil.which("micropython")
    require(micropython, "micropython")
    save(bake_frames(LAYOUT, FRAMES, 10, platform=platform), tmp_path)
    (tmp_path / "run.py").write_text(f"WRAP_BITS = {bits}{BOARD}import {program}\n")
    done = subprocess.run([micropython, "-X", "heapsize=128k", "run.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    check_light(read_writes(done.stdout))


# As much of QMK as an effect sees. It draws 20 LEDs at a time, and has one more than the layout.
QMK_C = """
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
typedef struct { uint8_t iter; bool init; } effect_params_t;
typedef struct { uint8_t h, s, v; } HSV;
typedef struct { uint8_t r, g, b; } RGB;
static uint32_t g_rgb_timer;
static uint8_t val = 255;
static RGB hsv_to_rgb(HSV hsv) { return (RGB){hsv.v, hsv.v, hsv.v}; }
#define rgb_matrix_get_val() val
#define rgb_matrix_set_color(i, r, g, b) printf("%d %d %d ", r, g, b)
#define rgb_matrix_check_finished_leds(max) ((max) < 101)
#define RGB_MATRIX_USE_LIMITS(min, max) uint8_t min = 20 * params->iter, max = min < 100 ? min + 20 : 101
#define RGB_MATRIX_TEST_LED_FLAGS()
#define RGB_MATRIX_EFFECT(name)
#define RGB_MATRIX_CUSTOM_EFFECT_IMPLS
#include "rgb_matrix_user.inc"

int main(void) {
    for (int frame = 0; frame < 5; frame++, printf("\\n")) {
        effect_params_t params = {0, frame == 0};
        g_rgb_timer = 7000 + 100 * frame;
        val = frame == 4 ? 128 : 255;
        while (ledfx(&params)) params.iter++;
    }
}
"""


def test_the_qmk_effect_sets_each_leds_colour(tmp_path):
    pixels = [{"x": n, "device": "board", "index": 99 - n} for n in range(100)]
    layout = build_layout({"usb": [{"name": "board", "vendor": 1, "product": 2}], "pixel": pixels})
    frames = noise(layout, 3)
    save(bake_frames(layout, frames, 10, platform="qmk"), tmp_path)
    (tmp_path / "qmk.c").write_text(QMK_C)
    arduino.run("gcc", "-Wall", "-Wextra", "-Werror", *tmp_path.glob("*.c"), "-o", tmp_path / "qmk")
    shown = np.loadtxt(arduino.run(tmp_path / "qmk").splitlines()).reshape(5, 101, 3)
    wanted = np.rint(255 * np.array(frames))[[0, 1, 2, 0, 1], ::-1]
    assert np.array_equal(shown[:4, :100], wanted[:4])
    assert np.array_equal(shown[4, :100], wanted[4] // 2)
    assert not shown[:, 100].any()
