"""A baked show of each format version. It is never edited: a new version gets a new folder."""

from pathlib import Path

import numpy as np

from tests.boards import chip, every_output
from tests.tools.bake.players import Chips, each_player


@each_player
def test_a_baked_show_of_format_1(player_type):
    layout = every_output(chip("IS31FL3238"), chip("IS31FL3736"), order="rgb")
    colors = [(10, 20, 30), *[(200, 0, 30), (0, 100, 30)] * 6, *[(0, 0, 255)] * 7]
    chips = Chips(layout)
    player = player_type((Path(__file__).with_name("baked-1") / "ledfx_show.bin").read_bytes(), chips.send)
    for number, color in enumerate(colors * 2):
        player.poll(100 * number)
        codes = np.rint(255 * chips.channel_ma() / layout.full_ma)
        assert np.array_equal(codes, np.take(color, layout.channels.color)), number
