"""White balance, for every device that is given light."""

import numpy as np
from numpy.typing import NDArray

from ledfx.layout.model import Layout


def white_balance(layout: Layout) -> NDArray[np.float32]:
    """Shape (4, pixels): the factor on each pixel's red, green, blue and white. It is the board's times the pixel's."""
    balance = np.ones((4, len(layout.pixel_tables)), np.float32)
    if board := layout.output.white_balance:
        balance[: len(board)] = np.array(board)[:, None]
    for number, pixel in enumerate(layout.pixel_tables):
        if own := pixel.white_balance:
            colors = slice(3, 4) if len(own) == 1 else slice(len(own))
            balance[colors, number] *= own
    return balance
