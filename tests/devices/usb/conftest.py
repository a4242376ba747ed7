import pytest

from tests.keyboards import TWINS, Hub, drawn


@pytest.fixture(autouse=True)
def hub(tmp_path, monkeypatch):
    """No test here meets a real keyboard, or sends one anything that it would store."""
    hub = Hub(tmp_path, monkeypatch.setattr)
    yield hub
    assert [violation for plug in hub.plugs for violation in plug.twin.violations] == []
    assert [plug.open_count for plug in hub.plugs] == [0] * len(hub.plugs)


@pytest.fixture(params=TWINS)
def plug(request, hub):
    """A 60 % keyboard of each protocol."""
    return hub.plug(TWINS[request.param](drawn()))
