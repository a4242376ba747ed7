"""CPU for a whole frame, against Adafruit's Rainbow merely rendering. Run: python benchmarks/cpu.py"""

import logging
import statistics
import time
from collections.abc import Callable
from functools import partial

from adafruit_led_animation.animation.rainbow import Rainbow
from adafruit_pixelbuf import PixelBuf
from walls import stubbed, wall

from ledfx.layout.model import Layout
from ledfx.model.source import SourceContext
from ledfx.player.player import Player
from ledfx.player.timing import Overload, Timing
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source

ROUNDS = 7


class Nowhere(PixelBuf):
    def _transmit(self, buffer: bytearray) -> None:
        pass


def adafruit_s(frames: int, fps: int = 0) -> float:
    """`draw` alone: nothing is shown or sent."""
    rainbow = Rainbow(Nowhere(1024, byteorder="RGB", auto_write=False), speed=0)
    started, origin = time.process_time(), time.monotonic()
    for number in range(frames):
        rainbow.draw()
        if fps:
            time.sleep(max(0, origin + (number + 1) / fps - time.monotonic()))
    return (time.process_time() - started) / frames


def ledfx_s(layout: Layout, effect: str, frames: int, fps: int = 0, overload: Overload | None = None) -> float:
    """The player's own loop, all threads counted. Reactive effects get eight presses a second.

    With `overload`, calls take their time on the wire and the chips are refreshed, as on a real board.
    """
    with stubbed(layout, None if overload else 0, slow=bool(overload)) as output:
        player = Player(output)
        source = open_source(effect, SourceContext(layout.pixels, live=player.live), CATALOG, watch=True)
        player.play(source, Timing(fps=0, frames=3))
        if "presses" in CATALOG.get(effect).inputs:
            player.script((n / 8, [n * 389 % len(layout.pixels)]) for n in range(frames * 8 // 60))
        started = time.process_time()
        player.play(source, Timing(fps=fps, frames=frames, start_s=3 / 60, overload=overload or "auto"))
        return (time.process_time() - started) / frames


def compare(title: str, ours: Callable[[], float], theirs: Callable[[], float], rounds: int = ROUNDS) -> None:
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    our_s, their_s = map(statistics.median, zip(*pairs, strict=True))
    ratio = statistics.median(one / other for one, other in pairs)
    print(f"{title:44} {our_s * 1e6:6.0f} µs against {their_s * 1e6:6.0f} µs: {ratio:.3f}")


CATALOG = Catalog()

if __name__ == "__main__":
    logging.disable()
    plain, tight = wall(), partial(adafruit_s, 200)
    compare("rainbow, tight loop", partial(ledfx_s, plain, "rainbow", 2000), tight)
    for amps in (5, 3):  # it draws 4.4 A
        limited = wall(limit_ma=amps * 1000)
        compare(f"rainbow, tight loop, limited to {amps} A", partial(ledfx_s, limited, "rainbow", 2000), tight)
    compare("rainbow, at 60 fps", partial(ledfx_s, plain, "rainbow", 120, 60), partial(adafruit_s, 120, 60), 3)
    costs = {name: ledfx_s(plain, name, 600) / adafruit_s(30) for name in CATALOG.all()}
    dearest = ", ".join(f"{name} {costs[name]:.2f}" for name in sorted(costs, key=costs.get)[:-6:-1])
    print(f"{len(costs)} effects, whole frames: median {statistics.median(costs.values()):.2f}; dearest {dearest}")
    for effect, frames, overload in (("solid", 1200, "auto"), ("rainbow", 240, "skip"), ("rainbow", 240, "auto")):
        print(f"{effect} at 400 kHz, {overload}: {ledfx_s(plain, effect, frames, 60, overload) * 60:.2%} of a core")
    print(f"solid on one chip: {ledfx_s(wall(8), 'solid', 1200, 60, 'auto') * 60:.2%} of a core")
    for side, buses in ((32, 1), (64, 4), (128, 16)):
        each_s = statistics.median(ledfx_s(wall(side, buses), "rainbow", 300) for _ in range(3))
        print(f"{side**2:6} pixels, {buses:2} buses: {each_s * 1e6:5.0f} µs, {each_s / side**2 * 1e9:.0f} ns a pixel")
