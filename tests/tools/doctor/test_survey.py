import json
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from ledfx.cli.root import ledfx
from ledfx.devices.i2c.bus import adapters
from ledfx.devices.i2c.connection import Connection
from ledfx.devices.i2c.flusher import startup
from ledfx.tools.doctor import survey
from tests.boards import every_output, five_chips
from tests.kernel import ADAPTERS

MATRICES = ["IS31FL3733", "IS31FL3733A", "IS31FL3733B", "IS31FL3736"]


@pytest.fixture(autouse=True)
def name_adapter(tmp_path, monkeypatch):
    monkeypatch.setattr(adapters, "SYSFS", tmp_path / "sys")
    monkeypatch.setattr(survey, "DEV", tmp_path)

    def name(number, text):
        (tmp_path / f"sys/i2c-{number}").mkdir(parents=True)
        (tmp_path / f"sys/i2c-{number}/name").write_text(text)

    return name


def stranger(heard):
    return SimpleNamespace(readable=True, write=heard.append, read=lambda count: b"\xff" * count)


def doctor(*args):
    done = CliRunner().invoke(ledfx, ["doctor", *args], catch_exceptions=False)
    assert done.exit_code == 0
    return done.output


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_a_scan_names_the_chips_and_writes_no_register(kernel, adapter):
    layout = every_output(*five_chips())
    kernel.fit(layout)
    connection = Connection(layout)
    startup.start(connection.links)
    for link in connection.links[3:]:
        link.write(*link.chip.configure(link.used))  # which leaves the pointer on the reset register
    connection.close()
    outside = []
    kernel.chips |= {(1, 0x5B): stranger([]), (1, 0x3D): stranger([]), (1, 0x48): stranger(outside)}
    kernel.adapter, kernel.calls = ADAPTERS[adapter], []
    kernel.cut_at_random(0.05)
    found = {each["address"]: each["could_be"] for each in json.loads(doctor("--bus", "1", "--json"))["addresses"]}
    ours = {0x34: ["IS31FL3238"], 0x3C: ["IS31FL3236"], 0x51: MATRICES, 0x74: ["IS31FL3296", "IS31FL3731"]}
    ours[0x50] = [*MATRICES, "IS31FL3737", "IS31FL3737B"]
    assert found == ours | {0x5B: [], 0x3D: []}
    assert max(len(payload) for call in kernel.calls for _, _, payload in call) == 1
    assert outside == []
    kernel.named["3733A_0"].write(b"\x00\x01")  # a breach, if a reset has taken its page away
    assert kernel.breaches == []


def test_what_a_driver_owns_and_a_pcs_memory_are_not_asked(kernel, tmp_path, name_adapter):
    heard = []
    (tmp_path / "i2c-0").touch()
    name_adapter(0, "SMBus I801 adapter at efa0")
    kernel.chips, kernel.owned = {(0, 0x37): stranger(heard), (0, 0x50): stranger(heard)}, {0x50}
    said = doctor("--bus", "0")
    assert "kernel driver" in said
    assert "memory modules" in said
    assert heard == []


def test_buses_are_listed(tmp_path, name_adapter):
    assert "No I2C bus" in doctor()
    (tmp_path / "i2c-10").touch()
    name_adapter(10, "MCP2221")
    name_adapter(2, "hdmi")
    first, second = json.loads(doctor("--json"))["buses"]
    assert "modprobe i2c-dev" in first["error"]
    assert second == {"device": "/dev/i2c-10", "adapter": "MCP2221"}
    assert "/dev/i2c-10: MCP2221" in doctor()
