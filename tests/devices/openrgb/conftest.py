import pytest

from tests.openrgb_server import Gadget, SdkServer


@pytest.fixture
def board():
    return Gadget()


@pytest.fixture
def mouse():
    return Gadget("Acme Mouse", kind=6, location="HID: /dev/hidraw9", zones=(("Logo", ["Logo"], None),))


@pytest.fixture
def server(mouse, board, monkeypatch):
    """The one on this machine. Any request but those that read, set a mode or set colours is a fault."""
    server = SdkServer([mouse, board])
    monkeypatch.setattr("ledfx.devices.openrgb.layouts.LOCAL_SERVER", ("127.0.0.1", server.port))
    yield server
    server.close()
    assert not server.faults
