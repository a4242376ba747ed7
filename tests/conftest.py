import os
import socket

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# For what runs before `private_home` does, such as a fixture of a whole module.
os.environ.pop("LEDFX_LAYOUT", None)
os.environ["XDG_CONFIG_HOME"] = "/nonexistent"

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every command that a test runs would compile ledfx again
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does: the tests already use every core


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test sees the effects, default layout, state or locks of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    for name in ("XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, str(home / name.lower()))


@pytest.fixture(scope="session", autouse=True)
def no_openrgb_server():
    """No test reaches the OpenRGB server of whoever runs it: the local one's port is ours, and does not listen."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setattr("ledfx.devices.openrgb.layouts.LOCAL_SERVER", closed.getsockname())
        yield


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    from tests.kernel import Kernel

    return Kernel(tmp_path, monkeypatch.setattr)


@pytest.fixture
def wire_clock(kernel):
    from tests.boards import Clock

    return Clock(kernel)
