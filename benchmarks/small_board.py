"""CPU and bits on Adafruit's 13 × 9 matrix, against its own library. Run: python benchmarks/small_board.py

Both run as they would on Linux, but for their calls to the kernel, which do nothing.
"""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from unittest import mock

import Adafruit_PureIO.smbus as pureio
import busio
import numpy as np
from adafruit_blinka.microcontroller.generic_linux.i2c import I2C as LinuxI2C
from adafruit_is31fl3741 import MUST_BUFFER
from adafruit_is31fl3741.adafruit_rgbmatrixqt import Adafruit_RGBMatrixQT
from PIL import Image, ImageSequence
from walls import stubbed_kernel

import ledfx
from ledfx.devices.i2c.bus.messages import ADDRESS_BITS, BYTE_BITS

WIDTH, HEIGHT = 13, 9
GIF_FPS = 20
GIF_FRAMES = 21
FRESH_FRAMES = 1000  # more than ledfx remembers
ROUNDS = 9
PACED_ROUNDS = 3


class TheirKernel:
    """Stands in for /dev/i2c-1 under Blinka, and counts the bits."""

    bits = 0

    def fileno(self) -> int:
        return 0

    def write(self, payload: bytes) -> int:
        self.bits += ADDRESS_BITS + BYTE_BITS * len(payload)
        return len(payload)

    def close(self) -> None:
        pass

    def matrix(self) -> Adafruit_RGBMatrixQT:
        bus = busio.I2C.__new__(busio.I2C)  # which would look for a known board
        with mock.patch.object(pureio, "open", return_value=self, create=True):
            bus._i2c = LinuxI2C(1)
        with mock.patch.object(pureio.SMBus, "read_i2c_block_data", return_value=[0x60]):  # the chip's ID
            return Adafruit_RGBMatrixQT(bus, allocate=MUST_BUFFER)


def waves(turn: float) -> Image.Image:
    """Every pixel changes in every frame, and the board's current limit dims them."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    turns = (x / WIDTH + y / 20 + turn)[..., None] + [0, 1 / 3, 2 / 3]
    return Image.fromarray((128 + 127 * np.sin(2 * np.pi * turns)).astype(np.uint8))


def sprite(turn: float) -> Image.Image:
    """A small figure crosses a still background, and changes its colour."""
    picture, left = Image.new("RGB", (WIDTH, HEIGHT), "#102040"), int(turn % 1 * WIDTH)
    picture.paste((255, int(turn * 977) % 256, int(turn * 5) % 256), (left, 3, left + 3, 6))
    return picture


def packed(picture: Image.Image) -> list[tuple[int, int, int]]:
    return [(x, y, int.from_bytes(picture.getpixel((x, y)))) for y in range(HEIGHT) for x in range(WIDTH)]


def draw_each(draw: Callable[[Any], None], pictures: Iterator[object], count: int, fps: int) -> None:
    origin = time.monotonic()
    for number, picture in enumerate(islice(pictures, count), 1):
        draw(picture)
        if fps:
            time.sleep(max(0, origin + number / fps - time.monotonic()))


class Contest:
    def __init__(self, display: ledfx.Display) -> None:
        self.display, self.kernel = display, TheirKernel()
        self.matrix = self.kernel.matrix()

    def our_image(self, picture: Image.Image) -> None:
        self.display.image(picture)
        self.display.show()

    def their_pixels(self, pixels: list[tuple[int, int, int]]) -> None:
        for x, y, color in pixels:
            self.matrix.pixel(x, y, color)
        self.matrix.show()

    def their_image(self, picture: Image.Image) -> None:
        """Their `image`, with each colour packed. As it stands, it raises a TypeError for any Pillow image."""
        pixels = picture.load()
        for y in range(HEIGHT):
            for x in range(WIDTH):
                red, green, blue = pixels[x, y]
                self.matrix.pixel(x, y, red << 16 | green << 8 | blue)
        self.matrix.show()

    def ours(self, run: Callable[[], None]) -> tuple[float, int]:
        """The CPU seconds of all threads, and the bits."""
        self.display.status()
        started = time.process_time()
        run()
        return time.process_time() - started, self.display.status().bits

    def ours_playing(self, gif: Path, passes: int) -> tuple[float, int]:
        """After the first passes, in which the file is decoded."""
        pass_s = GIF_FRAMES / GIF_FPS
        self.display.start(gif)
        time.sleep(2 * pass_s + 0.5 / GIF_FPS)
        try:
            return self.ours(partial(time.sleep, passes * pass_s))
        finally:
            self.display.stop()

    def theirs(self, run: Callable[[], None]) -> tuple[float, int]:
        """Only this thread counts, as ledfx's own go on refreshing the board meanwhile."""
        bits, started = self.kernel.bits, time.thread_time()
        run()
        return time.thread_time() - started, self.kernel.bits - bits

    def report(
        self, title: str, ours: Callable[[], tuple[float, int]], their_run: Callable[[], None], count: int, fps: int
    ) -> None:
        rounds = np.array([(*ours(), *self.theirs(their_run)) for _ in range(PACED_ROUNDS if fps else ROUNDS)]) / count
        our_s, our_bits, their_s, their_bits = np.median(rounds, axis=0)
        title += f", at {fps} fps" if fps else ", back to back"
        print(
            f"  {title:44} {our_s * 1e6:4.0f} µs against {their_s * 1e6:4.0f} µs: "
            f"{np.median(rounds[:, 0] / rounds[:, 2]):.2f}. Bits: {our_bits:4.0f} against {their_bits:4.0f}"
        )

    def gifs(self, pictures: list[Image.Image], gif: Path) -> None:
        """Their pixels are decoded and packed beforehand."""
        save = partial(pictures[0].save, gif, save_all=True, append_images=pictures[1:], loop=0)
        save(duration=[10, 20, 20] * (GIF_FRAMES // 3))  # a new frame at each of the times that a rate of 0 plays
        frames = cycle([packed(frame.convert("RGB")) for frame in ImageSequence.Iterator(Image.open(gif))])
        theirs, count = partial(draw_each, self.their_pixels, frames), 200 * GIF_FRAMES
        ours = partial(self.ours, partial(self.display.play, gif, frames=count, fps=0))
        self.report("a GIF", ours, partial(theirs, count, 0), count, 0)
        save(duration=1000 // GIF_FPS)
        count = 2 * GIF_FRAMES
        self.report("a GIF", partial(self.ours_playing, gif, 2), partial(theirs, count, GIF_FPS), count, GIF_FPS)

    def images(self, title: str, pictures: list[Image.Image]) -> None:
        our_pictures, their_pictures = cycle(pictures), cycle(pictures)
        for count, fps in ((FRESH_FRAMES, 0), (GIF_FRAMES, GIF_FPS)):
            ours = partial(self.ours, partial(draw_each, self.our_image, our_pictures, count, fps))
            theirs = partial(draw_each, self.their_image, their_pictures, count, fps)
            self.report(f"image and show, {title}", ours, theirs, count, fps)


if __name__ == "__main__":
    logging.disable()
    pureio.ioctl = lambda *_: 0
    with tempfile.TemporaryDirectory() as folder, stubbed_kernel(), ledfx.open("adafruit-rgb-13x9") as board:
        contest = Contest(board)
        for clip in (waves, sprite):
            print(f"{clip.__name__}: {clip.__doc__}")
            loop = [clip(number / GIF_FRAMES) for number in range(GIF_FRAMES)]
            contest.gifs(loop, Path(folder, "clip.gif"))
            contest.images("a loop", loop)
            contest.images("always new", [clip(number * 0.0487) for number in range(FRESH_FRAMES)])
