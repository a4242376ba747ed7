import pytest

from ledfx.layout.importers.formats import import_path
from ledfx.layout.writing import write_layout
from tests.layout.importers.pcb.boards import kicad


@pytest.fixture
def imported(tmp_path):
    """Imports a file of this content, whose name says nothing. Gives the layout as written, and the notes."""

    def load(content, chip="3733A", order=None, **more):
        path = tmp_path / "map"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table, notes = import_path(path, chip, order, **more)
        return write_layout(table, tmp_path / "map.toml", notes, force=True), " ".join(notes)

    return load


@pytest.fixture
def board(imported):
    """Like `imported`, for a circuit board: its text, or a list of its parts."""
    return lambda parts, chip=None, **more: imported(kicad(parts) if isinstance(parts, list) else parts, chip, **more)
