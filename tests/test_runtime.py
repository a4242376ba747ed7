import threading

import pytest

import ledfx
from ledfx.layout.loading import load_layout
from ledfx.model.source import SourceContext
from ledfx.output.output import OutputOptions
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.serving import eventually


@pytest.fixture
def playing(kernel):
    """A runtime on real buses, and the thread that plays on it."""
    kernel.fit(load_layout("all-five"))
    runtime = Runtime(load_layout("all-five"), RuntimeOptions(output=OutputOptions(brightness=0.5))).open()
    player = runtime.player()
    source = open_source("rainbow", SourceContext(runtime.layout.pixels, live=player.live), Catalog())
    thread = threading.Thread(target=runtime.play, args=(player, source, Timing()), daemon=True)
    thread.start()
    eventually(lambda: kernel.milliamps().any())
    yield runtime, thread
    runtime.close()


def test_another_layout_on_the_same_chips_takes_over(kernel, playing):
    old, thread = playing
    old.feed(7)
    table = old.layout.to_table()
    new = old.replace(load_layout(table | {"pixel": table["pixel"][:1]}))
    thread.join(20)
    assert (old.closed, thread.is_alive(), kernel.milliamps().any()) == (True, False, False)
    assert (new.output.brightness, new.player().live.fed) == (0.5, {"value": 7})
    new.framebuffer.fill("white")
    new.show(new.framebuffer.snapshot())
    assert 1 <= (kernel.milliamps() > 0).sum() <= 4
    new.close()
    assert not kernel.milliamps().any()


def test_the_old_board_plays_on_if_the_new_one_cannot_start(kernel, playing):
    old, thread = playing
    with pytest.raises(ledfx.HardwareError):
        old.replace(load_layout("IS31FL3236", bus=77))
    assert kernel.milliamps().any()
    frames = old.output.frames
    eventually(lambda: old.output.frames > frames + 2)
    assert thread.is_alive()
