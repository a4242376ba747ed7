"""`ledfx devices`."""

import grp
import json
import os
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import ledfx
from ledfx.cli import root
from ledfx.devices.i2c.bus import permission
from ledfx.devices.layouts import find_layout
from tests.devices.i2c.test_eeprom_guard import Eeprom
from tests.kernel import ADAPTERS
from tests.keyboards import BOOT_KEYBOARD, TWINS, drawn


def devices(*args):
    done = CliRunner().invoke(root.ledfx, ["devices", *args], catch_exceptions=False)
    assert done.exit_code == 0
    return json.loads(done.output) if "--json" in args else done.output


def test_every_layout_that_it_lists_can_be_opened(desk):
    desk.connect("pimoroni-11x7", bus=2)
    desk.hub.plug(TWINS["vialrgb"](drawn()))
    desk.hub.plug(TWINS["lamparray"](drawn()))
    found = devices("--json")["devices"]
    assert [(one["kind"], one["layouts"][0]) for one in found] == [
        ("usb", "usb:Acme Vial"),
        ("usb", "usb:Acme Lamps"),
        ("i2c", "pimoroni-11x7"),
    ]
    for one in found:
        ledfx.open(one["layouts"][0], bus=one["bus"], address=one["address"]).close()
    assert "--layout 'usb:Acme Vial'" in devices()
    assert "--layout pimoroni-11x7 --bus 2 --address 0x75" in devices()


def test_it_changes_nothing(desk, kernel):
    desk.connect("adafruit-rgb-13x9")
    plug = desk.hub.plug(TWINS["keychron"](drawn()))
    with ledfx.open("adafruit-rgb-13x9", keep=True) as display:
        display.fill("teal")
        display.show()
        assert "another ledfx is already playing on 0x30" in devices()
    before, kernel.calls = desk.sees(), []
    assert "adafruit-rgb-13x9" in devices()
    assert (desk.sees() == before).all()
    assert max(len(payload) for call in kernel.calls for _, _, payload in call) == 1
    assert not plug.twin.steered
    assert not os.path.lexists(os.environ["XDG_CONFIG_HOME"])
    with pytest.raises(ledfx.InputError, match="ledfx setup"):
        find_layout(None)


def test_a_computers_own_bus_is_asked_only_by_number(desk, kernel):
    kernel.adapter = ADAPTERS["i801"]
    desk.add_bus(0)
    memory = kernel.chips[0, 0x50] = Eeprom(bytes(range(256)))
    assert "SMBus I801" in devices()
    assert kernel.calls == []
    assert "0x50: cannot be lit: it is a memory" in devices("--bus", "0")
    assert memory.stores == 0
    report = devices("--bus", "0", "--json")
    assert [one["address"] for one in report["devices"]] == [0x50]
    assert "0x30–0x37 are left alone" in report["advice"][0]


@pytest.mark.parametrize(("adapter", "last"), [("bcm2835", "IS31FL3736 or EEPROM"), ("i801", "or IS31FL3736")])
def test_it_says_where_an_eeprom_would_answer_alike(desk, kernel, adapter, last):
    kernel.adapter = ADAPTERS[adapter]
    desk.connect("matrix-8x8", address=0x57)
    assert devices("--bus", "1").splitlines()[1].endswith(last)


def test_a_keyboard_that_cannot_be_lit_is_named_with_the_cure(desk):
    desk.hub.plug(TWINS["vialrgb"](drawn())).allowed = False
    desk.hub.add_node(BOOT_KEYBOARD, name="Plain\x1b[2J", ids=(1, 2))
    printed = devices()
    assert "sudo tee /etc/udev/rules.d/70-ledfx-feed-0060.rules" in printed
    assert "Plain\\x1b[2J (0001:0002)\n  cannot be lit" in printed
    assert "Nothing that can be lit" in printed


def test_a_missing_bus_gets_the_command_for_this_machine(desk, tmp_path):
    assert "sudo modprobe i2c-dev" in devices()
    desk.add_bus(20, "fef04500.i2c")
    (tmp_path / "model").write_bytes(b"Raspberry Pi 4 Model B Rev 1.4\0")
    assert "sudo raspi-config nonint do_i2c 0" in devices()
    assert "there is no such bus; the buses are /dev/i2c-20" in devices("--bus", "1")
    desk.add_bus(1)
    assert "raspi-config" not in devices()
    assert "Nothing answers" in devices()
    (tmp_path / "i2c-1").unlink()
    assert "sudo modprobe i2c-dev" in devices()


@pytest.mark.parametrize(
    ("mode", "members", "cure"),
    [
        (0o600, [], "sudo groupadd"),
        (0o660, [], "sudo usermod -aG wires $USER"),
        (0o660, [permission._user_name()], "log out and in again"),
    ],
)
def test_a_refusal_gets_the_cure_for_its_cause(monkeypatch, mode, members, cure):
    monkeypatch.setattr(grp, "getgrgid", lambda gid: grp.struct_group(("wires", "x", gid, members)))
    node = SimpleNamespace(stat=lambda: SimpleNamespace(st_gid=54321, st_mode=mode))
    assert cure in permission.how_to_get_access(node)


def test_a_forbidden_bus_is_listed_with_the_example_rule(desk, kernel):
    desk.add_bus(1)
    kernel.forbidden.add(1)
    (echo,) = [line for line in devices().splitlines() if "sudo tee" in line]
    assert shlex.split(echo)[1] in (Path(__file__).parents[3] / "examples/99-ledfx.rules").read_text().splitlines()
