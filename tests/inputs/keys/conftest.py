import pytest

from ledfx.inputs.keys import devices, evdev
from tests.inputs.keys.typist import Device


@pytest.fixture(autouse=True)
def new_device(tmp_path, monkeypatch):
    """Adds a device to a stand-in for /sys and /dev, so that no test meets a real keyboard."""
    monkeypatch.setattr(devices, "SYSFS", tmp_path / "sys")
    monkeypatch.setattr(devices, "NODES", tmp_path)
    monkeypatch.setattr(evdev, "RESCAN_S", 0.02)
    made = []

    def new(name="Acme Board", capabilities="120013"):
        folder = tmp_path / f"sys/event{len(made)}/device"
        (folder / "capabilities").mkdir(parents=True)
        (folder / "name").write_text(f"{name}\n")
        (folder / "capabilities/ev").write_text(f"{capabilities}\n")
        made.append(Device(tmp_path / folder.parent.name))
        return made[-1].plug()

    yield new
    for device in made:
        device.unplug()


@pytest.fixture
def device(new_device):
    return new_device()
