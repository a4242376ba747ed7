"""The products' layouts against their makers' libraries, which have run on real boards. Both drive twins."""

import atexit
import sys
import time
from functools import partial
from importlib import import_module
from unittest import mock

import numpy as np
import pytest
import smbus2
from PIL import Image

import ledfx
from ledfx.devices.i2c.emulator import make_twin
from ledfx.layout.loading import load_layout
from tests.boards import filled, running

LINEAR = list(range(256))


class MakersBus:
    """CircuitPython's I2C and an SMBus in one, with a chip at one address."""

    def __init__(self, part, address):
        self.address, self.twin = address, make_twin(part, address, None, time.monotonic)

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, data, *, start=0, end=None):
        assert address == self.address
        self.twin.write(bytes(data[start:end]))

    def writeto_then_readfrom(self, address, sent, answer, *, out_start=0, out_end=None, in_start=0, in_end=None):
        self.writeto(address, sent, start=out_start, end=out_end)
        answer[in_start:in_end] = self.twin.read(len(answer[in_start:in_end]))

    def write_i2c_block_data(self, address, register, data):
        self.writeto(address, [register, *data])

    def write_byte_data(self, address, register, value):
        self.writeto(address, [register, value])

    def read_byte_data(self, address, register):
        self.writeto(address, [register])
        return self.twin.read(1)[0]


@pytest.fixture(autouse=True)
def makers_surroundings(monkeypatch):
    monkeypatch.setitem(sys.modules, "smbus", smbus2)
    monkeypatch.setattr(atexit, "register", lambda function: function)


def dots(picture):
    return [(x, y, picture[y, x].tolist()) for y, x in np.ndindex(picture.shape[:2])]


def packed(color):
    return int.from_bytes(bytes(color))


def adafruit_mono(module, name, bus, picture):
    board = getattr(import_module(f"adafruit_is31fl3731.{module}"), name)(bus)
    board.image(Image.fromarray(picture[..., 0]), frame=0)


def adafruit_rgb(bus, picture):
    board = import_module("adafruit_is31fl3741.adafruit_rgbmatrixqt").Adafruit_RGBMatrixQT(bus)
    board.set_led_scaling(0xFF)
    board.enable = True
    assert picture.shape[:2] == (board.height, board.width)
    for x, y, color in dots(picture):
        board.pixel(x, y, packed(color))


def pimoroni_mono(board, picture):
    assert picture.shape[:2] == (board.height, board.width)
    with mock.patch.object(board, "_gamma_table", LINEAR):
        for x, y, (value, _, _) in dots(picture):
            board.set_pixel(x, y, (value + 0.5) / 255)
        board.show()


def scroll_phat_hd(bus, picture):
    board = import_module("scrollphathd")
    with mock.patch.object(board, "display", None):
        board.setup(bus)
        pimoroni_mono(board, picture)


def matrix_11x7(bus, picture):
    pimoroni_mono(import_module("matrix11x7").Matrix11x7(bus), picture)


def rgb_5x5(bus, picture):
    board = import_module("rgbmatrix5x5").RGBMatrix5x5(i2c_dev=bus, gamma_table=LINEAR)
    assert picture.shape[:2] == (board.height, board.width)
    for x, y, color in dots(picture):
        board.set_pixel(x, y, *color)
    board.show()


def led_shim(bus, picture):
    library = import_module("ledshim")
    board = type(library.display)(bus, library.display.address)
    assert picture.shape[:2] == (board.height, board.width)
    for x, _, color in dots(picture):
        board.set_pixel(x, *color)
    board.show()


MATRICES = {
    "adafruit-charlieplex-16x9": partial(adafruit_mono, "matrix", "Matrix"),
    "adafruit-charliewing-15x7": partial(adafruit_mono, "charlie_wing", "CharlieWing"),
    "adafruit-charlie-bonnet-16x8": partial(adafruit_mono, "charlie_bonnet", "CharlieBonnet"),
    "adafruit-rgb-13x9": adafruit_rgb,
    "pimoroni-scroll-phat-hd": scroll_phat_hd,
    "pimoroni-11x7": matrix_11x7,
    "pimoroni-rgb-5x5": rgb_5x5,
    "pimoroni-led-shim": led_shim,
}


def random_picture(height, width, seed):
    """Dim enough that no limit changes it."""
    return np.random.default_rng(seed).integers(1, 100, (height, width, 3), np.uint8)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("name", MATRICES)
def test_a_picture_lights_the_outputs_that_the_makers_library_does(kernel, name, seed):
    layout = load_layout(name)
    (ours,), theirs = kernel.fit(layout).values(), MakersBus(layout.chips[0].part, layout.chips[0].address)
    picture = random_picture(layout.pixels.rows, layout.pixels.columns, seed)
    if layout.pixel_tables[0].w:
        picture[:] = picture[..., :1]
    MATRICES[name](theirs, picture)
    with ledfx.open(name, gamma="linear") as display:
        display.image(picture)
        display.show()
        assert ours.pwm().tolist() == theirs.twin.pwm().tolist()
        assert np.count_nonzero(ours.milliamps()) == len(layout.full_ma)
    assert kernel.breaches == []


def test_the_glasses_matrix_and_rings_light_the_outputs_that_the_makers_library_does(kernel):
    layout = load_layout("adafruit-led-glasses")
    (ours,), theirs = kernel.fit(layout).values(), MakersBus("IS31FL3741", 0x30)
    glasses = import_module("adafruit_is31fl3741.adafruit_ledglasses").LED_Glasses(theirs)
    pixels, picture = layout.pixels, random_picture(5, 18, 0)
    with ledfx.open("adafruit-led-glasses", gamma="linear") as display:
        matrix = pixels.subset(pixels.board.find("matrix"))
        assert (matrix.columns, matrix.rows, len(matrix)) == (18, 5, 86)
        for number, x, y in zip(matrix.index.tolist(), matrix.column.tolist(), matrix.row.tolist(), strict=True):
            display[number] = tuple(picture[y, x].tolist())
            glasses.pixel(x, y, packed(picture[y, x]))
        display.show()
        assert ours.pwm().tolist() == theirs.twin.pwm().tolist()
        for tag, colors in zip(("left_ring", "right_ring"), random_picture(2, 24, 1).tolist(), strict=True):
            ring = pixels.subset(pixels.board.find(tag))
            for number, step in zip(ring.index.tolist(), np.rint(ring.angle * 24).astype(int) % 24, strict=True):
                display[number] = tuple(colors[step])  # the library counts clockwise from the top
                getattr(glasses, tag)[step] = packed(colors[step])
        display.show()
        assert ours.pwm().tolist() == theirs.twin.pwm().tolist()
        assert np.count_nonzero(ours.milliamps()) == 3 * 116


@pytest.mark.parametrize("name", [*MATRICES, "adafruit-led-glasses"])
def test_full_white_stays_within_a_products_limit_and_its_chips_rating(kernel, name):
    layout = load_layout(name)
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert 0.95 * layout.output.limit_ma < kernel.milliamps().sum() <= layout.output.limit_ma <= 300
    assert layout.full_ma.max() < 3.75
