import pytest

from ledfx import InputError
from ledfx.layout.importers.export import sheet_bytes
from ledfx.layout.importers.formats import import_path
from ledfx.layout.loading import build_layout, load_layout
from ledfx.layout.writing import write_layout

LEFT = {"name": "left", "vendor": 0x3434, "product": 0x0361}
RIGHT = {"name": "right", "vendor": "0x1209", "product": 1, "serial": "7"}
CHIP = {"type": "IS31FL3236", "address": 0x3C}


def test_the_only_device_need_not_be_named():
    (device,) = build_layout({"usb": [LEFT], "pixel": [{"x": 0}, {"x": 1, "index": 7}, {"x": 2}]}).usb
    assert (device.pixels.tolist(), device.indices.tolist()) == ([0, 1, 2], [0, 7, 8])


def test_devices_and_chips_mix_and_survive_a_file(tmp_path):
    pixels = [
        {"x": 0, "w": "OUT1"},
        {"x": 1, "device": "RIGHT", "index": 3, "key": "A", "white_balance": [1, 0.5, 1]},
        {"shape": "strip", "count": 3, "y": 1, "device": "left", "mirror": True},
    ]
    layout = build_layout({"chip": [CHIP], "usb": [LEFT, RIGHT], "pixel": pixels})
    write_layout(layout.to_table(), tmp_path / "desk.toml")
    assert "vendor = 0x3434" in (tmp_path / "desk.toml").read_text()
    again = load_layout(tmp_path / "desk.toml")
    assert again.to_table() == layout.to_table()
    assert [(one.table.vendor, one.indices.tolist()) for one in again.usb] == [(0x3434, [2, 1, 0]), (0x1209, [3])]


@pytest.mark.parametrize("chips", [[], [CHIP]])
def test_a_sheet_carries_devices_there_and_back(tmp_path, chips):
    pixels = [{"x": 1, "device": "right", "index": 3, "key": "A"}, {"x": 2, "y": 1, "device": "left"}]
    pixels += [{"x": 0, "w": "OUT1"} for _ in chips]
    layout = build_layout({"chip": chips, "usb": [LEFT, RIGHT], "pixel": pixels})
    (tmp_path / "desk.csv").write_bytes(sheet_bytes(layout))
    assert build_layout(import_path(tmp_path / "desk.csv").table).to_table() == layout.to_table()


@pytest.mark.parametrize(
    ("devices", "pixels", "problem"),
    [
        ([LEFT, RIGHT], [{"x": 0}], "needs a `device` key"),
        ([LEFT, RIGHT], [{"x": 0, "device": "left"}], "usb right: no pixel is on it"),
        ([LEFT], [{"x": 0, "device": "lift"}], "did you mean 'left'"),
        ([LEFT], [{"x": 0, "index": 1}, {"x": 1, "index": 1}], "index 1 of device left is already used"),
        ([LEFT], [{"x": 0, "r": "OUT1"}], "a device's pixel has no `r`"),
        ([LEFT, LEFT | {"name": "twin"}], [{"x": 0}], "left is USB device 3434:0361 too"),
        ([LEFT | {"vendor": 0x10000}], [{"x": 0}], "vendor = 65536"),
        ([{"vendor": 1}], [{"x": 0}], "'product' is missing"),
    ],
)
def test_mistakes_are_named(devices, pixels, problem):
    with pytest.raises(InputError, match=problem):
        build_layout({"usb": devices, "pixel": pixels})
