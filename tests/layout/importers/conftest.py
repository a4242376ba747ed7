import pytest

from ledfx.layout.importers.formats import import_path
from ledfx.layout.writing import write_layout


@pytest.fixture
def imported(tmp_path):
    """Imports a file of this content, whose name says nothing. Gives the layout as written, and the notes."""

    def load(content, chip="3733A", order=None):
        path = tmp_path / "map"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table, notes = import_path(path, chip, order)
        return write_layout(table, tmp_path / "map.toml", notes, force=True), " ".join(notes)

    return load
