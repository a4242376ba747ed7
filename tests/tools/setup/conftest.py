import pytest

from tests.desk import Desk


@pytest.fixture
def desk(tmp_path, kernel, monkeypatch):
    desk = Desk(tmp_path, kernel, monkeypatch.setattr)
    yield desk
    desk.close()
    assert kernel.breaches == []
    assert [violation for plug in desk.hub.plugs for violation in plug.twin.violations] == []
