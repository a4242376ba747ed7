import numpy as np
import pytest

from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.media import open_media


@pytest.fixture
def play(tmp_path):
    """Opens a file, or bytes under a misleading name, on a grid."""
    opened = []

    def play(content, columns, rows=1, fit="contain"):
        path = content
        if isinstance(content, bytes):
            path = tmp_path / f"picture{len(opened)}.txt"
            path.write_bytes(content)
        pixels = Pixels.at([(x, y) for y, x in np.ndindex(rows, columns)])
        opened.append(open_media(path, SourceContext(pixels, fit=fit)))
        return opened[-1]

    yield play
    for media in opened:
        media.close()
