import pytest

from ledfx.sources.text import fallback, typesetting


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """The folder of the system's fonts, which is empty, for this process and for commands."""
    for name in ("HOME", "XDG_DATA_HOME", "XDG_DATA_DIRS"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setattr(fallback, "_warned", set())
    (folder := tmp_path / "XDG_DATA_DIRS" / "fonts").mkdir(parents=True)
    typesetting._recent.clear()
    yield folder
    typesetting._recent.clear()
    typesetting._open_font.cache_clear()
