import unicodedata

import numpy as np
import pytest

from ledfx.model.pixels import Board


@pytest.mark.parametrize(("written", "asked"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_a_key_or_tag_is_found_however_its_accents_are_spelt(written, asked):
    key, tag = (unicodedata.normalize(written, name) for name in ("Entrée", "côté"))
    board = Board(np.eye(2), np.zeros((2, 2)), [key, None], [[], [tag]])
    assert [board.find(unicodedata.normalize(asked, name)) for name in ("ENTRÉE", "Côté")] == [[0], [1]]
