"""Key presses, as an effect sees them."""

from collections.abc import Mapping, Sequence

import numpy as np

from ledfx.model.keygroups import either_side
from ledfx.model.pixels import Pixels
from ledfx.model.source import Press


class Presses:
    """Some key presses, oldest first, in the coordinates of the effect's own pixels."""

    def __init__(self, presses: Sequence[Press], pixels: Pixels, now: float) -> None:
        self.age = np.array([max(0.0, now - press.time) for press in presses], np.float32)
        """Shape (presses,): the seconds since each, on the effect's clock."""
        self.number = np.array([press.number for press in presses], np.intp)
        """Shape (presses,): counts up from 0, so that each press can keep a colour of its own."""
        counts = np.array([len(press.pixels) for press in presses], np.intp)
        pressed = [pixel for press in presses for pixel in press.pixels]
        under = np.zeros((len(presses), len(pixels.board.position)), bool)
        under[np.repeat(np.arange(len(presses)), counts), pressed] = True
        self.hit = under.take(pixels.index, axis=1)
        """Shape (presses, pixels): whether the pixel lies under the pressed key."""
        places = np.add.reduceat(pixels.board.position[pressed], counts.cumsum() - counts) / counts[:, None]
        self.u, self.v = pixels.centred(places).astype(np.float32).T
        """Shape (presses,): where the key is, on the scale of the pixels' own `u` and `v`."""

    def __len__(self) -> int:
        return len(self.age)


class HeldKeys(Presses):
    """The presses whose keys are still down. `"Shift" in held` asks for a key, even one that has no pixel."""

    def __init__(self, held: Mapping[str, Press], pixels: Pixels) -> None:
        super().__init__([press for press in held.values() if press.pixels], pixels, 0)
        self._labels = {label.casefold() for label in held}

    def __contains__(self, key: str) -> bool:
        return any(label.casefold() in self._labels for label in either_side(key))
