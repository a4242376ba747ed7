"""Whatever else sits at a chip's address comes to no harm, through any command."""

import errno
from dataclasses import replace

import pytest
from click.testing import CliRunner

import ledfx
from ledfx.chips import chip_types
from ledfx.cli.root import ledfx as command
from ledfx.devices.i2c.bus import adapters
from ledfx.tools.doctor.survey import scan
from tests.boards import chip, every_output, filled, running
from tests.kernel import ADAPTERS

DDR3 = bytes([0x92, 0x10, 0x0B, 0x03, 0x03, 0x19, 0x00, 0x09]).ljust(128, b"\x11").ljust(256, b"\0")
DDR4_SECOND_PAGE = (bytes(0x49) + b"MODULE-8G").ljust(256, b"\0")
EDID = bytes([0, *[0xFF] * 6, 0, 0x10, 0xAC]).ljust(253, b"\0") + b"\x07\0\x5d"
PC_BUSES = ["SMBus PIIX4 adapter port 0 at 0b00", "i915 gmbus dpb", "AMDGPU DM i2c hw bus 1", "NVIDIA i2c adapter 1"]


class Eeprom:
    """With a `clock`, it answers nothing for 5 ms after a write, as real ones do."""

    readable = True

    def __init__(self, content, clock=None):
        self.content, self.stores = bytearray(content), 0
        self._pointer, self._clock, self._busy_until = 0, clock, -1

    def write(self, payload):
        self._answer()
        self._pointer = payload[0] if payload else self._pointer
        for at, value in enumerate(payload[1:], self._pointer):
            self.content[at % 256], self.stores = value, self.stores + 1
            self._busy_until = self._clock() + 0.005 if self._clock else -1

    def read(self, count):
        self._answer()
        return bytes(self.content[self._pointer : self._pointer + count])

    def _answer(self):
        if self._clock and self._clock() < self._busy_until:
            raise OSError(errno.ENXIO, "No such device or address")


def in_place_of(kernel, table, content, clock=None):
    layout = every_output(table)
    kernel.fit(layout)
    kernel.chips[1, table["address"]] = eeprom = Eeprom(content, clock)
    return layout, eeprom


def refusal(layout, kernel):
    with pytest.raises(ledfx.HardwareError) as raised, running(layout, kernel):
        pass
    assert "identify" not in str(raised.value)
    assert "`ledfx devices` lists" in str(raised.value)
    return str(raised.value)


@pytest.mark.parametrize("name", PC_BUSES)
@pytest.mark.parametrize("content", [DDR3, DDR4_SECOND_PAGE, EDID, b"\xff" * 256])
def test_a_pcs_memory_is_known_by_reading_alone(kernel, name, content):
    kernel.adapter = replace(kernel.adapter, name=name)
    layout, eeprom = in_place_of(kernel, chip("IS31FL3733A"), content)
    assert "is a memory" in refusal(layout, kernel)
    assert [(answer.state, answer.could_be) for answer in scan(1) if answer.address == 0x50] == [("memory", [])]
    assert eeprom.stores == 0


@pytest.mark.parametrize("content", [DDR3, EDID])
def test_not_even_a_layout_that_skips_identifying_writes_to_one(kernel, content):
    kernel.adapter = ADAPTERS["i801"]
    layout, eeprom = in_place_of(kernel, chip("IS31FL3736", identify=False), content)
    assert "is a memory" in refusal(layout, kernel)
    assert eeprom.stores == 0


def test_a_monitors_bus_is_known_by_its_connector_whatever_its_name(kernel, tmp_path, monkeypatch):
    monkeypatch.setattr(adapters, "SYSFS", tmp_path / "sys/bus/i2c/devices")
    (connector := tmp_path / "sys/class/drm/card1-HDMI-A-1").mkdir(parents=True)
    (connector / "ddc").symlink_to(adapters.SYSFS / "i2c-1")
    assert "is a memory" in refusal(in_place_of(kernel, chip("IS31FL3733A"), EDID)[0], kernel)


@pytest.mark.parametrize(
    "words",
    ["play rainbow --frames 2", "off", "doctor", "bench --frames 2", "layout test"],
)
@pytest.mark.parametrize("layout", ["keyboard-60", "bar-6"])
def test_no_command_writes_to_a_memory_or_to_its_command_addresses(kernel, tmp_path, words, layout):
    (tmp_path / "i2c-1").touch()
    kernel.adapter = ADAPTERS["i801"]
    kernel.chips = {(1, 0x50): Eeprom(DDR3), (1, 0x34): Eeprom(bytes(256))}
    done = CliRunner().invoke(command, [*words.split(), *["--layout"] * (words != "layout test"), layout])
    assert done.exit_code == 1
    assert "memory" in f"{done.output} {done.exception}"
    assert {(address, len(payload)) for call in kernel.calls for _, address, payload in call} == {(0x50, 1)}


@pytest.mark.parametrize("part", ["IS31FL3238", "IS31FL3741"])
def test_a_module_that_its_driver_holds_bars_the_command_addresses_too(kernel, part):
    kernel.adapter, kernel.owned = ADAPTERS["i801"], {0x52}
    assert "as a command" in refusal(every_output(chip(part)), kernel)
    assert {address for call in kernel.calls for _, address, _ in call} <= {0x50, 0x51}


def test_chips_work_on_a_pcs_bus_beside_a_memory_and_without_one(kernel):
    kernel.adapter = ADAPTERS["i801"]
    layout = every_output(chip("IS31FL3733A", 1), chip("IS31FL3238"), chip("IS31FL3741"), chip("IS31FL3731"))
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
    kernel.chips[1, 0x50] = Eeprom(DDR3)
    with running(every_output(chip("IS31FL3733A", 1)), kernel) as output:
        output.send(filled(output.layout, (1, 1, 1)))
        assert kernel.named["3733A_1"].milliamps().all()
    assert kernel.breaches == []


@pytest.mark.parametrize("part", chip_types())
@pytest.mark.parametrize(("content", "slow"), [(DDR3, False), (bytes(256), False), (bytes(256), True), (EDID, True)])
def test_elsewhere_what_a_test_wrote_is_put_back(kernel, wire_clock, part, content, slow):
    layout, eeprom = in_place_of(kernel, chip(part), content, wire_clock if slow else None)
    assert "something else answers" in refusal(layout, kernel)
    assert eeprom.content == content


@pytest.mark.parametrize("adapter", ["bcm2835", "i801"])
@pytest.mark.parametrize("part", ["IS31FL3236", "IS31FL3238", "IS31FL3296", "IS31FL3731", "IS31FL3733A", "IS31FL3741"])
def test_what_takes_a_lost_chips_place_is_left_as_it_was(kernel, wire_clock, caplog, part, adapter):
    kernel.adapter, layout = ADAPTERS[adapter], every_output(chip(part))
    place, eeprom = (1, layout.chips[0].address), Eeprom(DDR3)
    with running(layout, kernel, refresh_s=None) as output:
        twin = kernel.chips.pop(place)
        output.send(filled(layout, (1, 1, 1)))
        kernel.chips[place] = eeprom
        wire_clock.run(output, 20)
        with pytest.raises(ledfx.HardwareError):
            output.registers(layout.chips[0].name).write(1, 1, page=layout.chips[0].pages_of(1)[0])
        assert len(caplog.records) == 2  # that it is lost, and that something else is there
        del kernel.chips[place]
        wire_clock.run(output, 1)
        kernel.chips[place] = twin
        wire_clock.run(output, 1)
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
        del kernel.chips[place]
        output.send(filled(layout, (0, 0, 0)))
        kernel.chips[place] = eeprom  # and it is there at the end
    assert eeprom.content == DDR3
    assert eeprom.stores < (1 if (adapter, place) == ("i801", (1, 0x50)) else 60)


def test_neither_does_the_mapper_nor_python(kernel, tmp_path):
    kernel.adapter = ADAPTERS["i801"]
    _, eeprom = in_place_of(kernel, chip("IS31FL3733A"), DDR3)
    words = ["layout", "map", "--chip", "IS31FL3733A", "--address", "0x50", "-o", str(tmp_path / "new.toml")]
    done = CliRunner().invoke(command, words, input="\n")
    assert "is a memory" in f"{done.output} {done.exception}"
    with pytest.raises(ledfx.HardwareError, match="is a memory"):
        ledfx.open("matrix-8x8")
    assert eeprom.stores == 0
