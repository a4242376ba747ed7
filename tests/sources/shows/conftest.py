import textwrap

import numpy as np
import pytest
from PIL import Image

from ledfx.model.clock import Clock
from ledfx.model.pixels import Board, Pixels
from ledfx.model.source import LiveInputs, SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source

# Each reports one of its inputs as a colour, so that a test can read what the effect was given.
PROBES = """
import numpy as np
import ledfx

@ledfx.effect
def paint(color: ledfx.Color = ledfx.Color("white"), alpha: float = 1.0):
    return color if alpha == 1 else (*color, alpha)

@ledfx.effect
def watch(t, mark: float = 0.0):
    return t / 100, mark, 0

@ledfx.effect
def place(x, y):
    return np.stack([x, y, 0 * x], axis=1)

@ledfx.effect
def speckle(pixels, seed):
    return np.random.default_rng(seed).random((len(pixels), 3))
"""


class StoppedClock(Clock):
    time = 0.0

    def now(self):
        return self.time


@pytest.fixture
def clock():
    return StoppedClock()


@pytest.fixture
def context(clock):
    """4 wide and 2 high, with the keys A to H and the top row tagged `top`."""
    position = np.array([(x, y) for y in range(2) for x in range(4)], float)
    board = Board(position, position * 0, list("ABCDEFGH"), [["top"]] * 4 + [[]] * 4)
    return SourceContext(Pixels(board), live=LiveInputs(clock=clock))


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    return write


@pytest.fixture
def picture(tmp_path):
    def picture(name, *colors, delay_ms=100):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        first, *rest = (Image.new("RGB", (4, 2), color) for color in colors)
        first.save(path, **({"save_all": True, "append_images": rest, "duration": delay_ms, "loop": 0} if rest else {}))
        return path

    return picture


@pytest.fixture
def play(context, write):
    folder = write("effects/probes.py", PROBES).parent

    def play(source, params={}, context=context, **options):  # noqa: B006
        return open_source(source, context, Catalog([folder]), params, **options)

    return play
