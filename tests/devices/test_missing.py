"""Starting with the hardware that is there, as the service does."""

import pytest

from ledfx import HardwareError
from ledfx.devices.usb.device import UsbDevice
from ledfx.layout.loading import build_layout
from ledfx.model import worker
from tests.boards import chip, every_output, filled, running
from tests.kernel import ADAPTERS
from tests.serving import eventually

PARTS = ["IS31FL3296", "IS31FL3733A", "IS31FL3741", "IS31FL3236"]


@pytest.mark.parametrize("absent", [[0], [1], [2, 3], [0, 1, 2, 3]])
@pytest.mark.parametrize("adapter", ["cp2112", "i801"])
def test_absent_chips_join_with_the_picture_that_is_showing(kernel, wire_clock, caplog, adapter, absent):
    kernel.adapter, layout = ADAPTERS[adapter], every_output(*map(chip, PARTS))
    twins, fitted = list(kernel.fit(layout).values()), dict(kernel.chips)
    kernel.chips = {place: twin for n, (place, twin) in enumerate(fitted.items()) if n not in absent}
    with pytest.raises(HardwareError, match="does not answer"), running(layout, kernel):
        pass
    with running(layout, kernel, allow_missing=True, refresh_s=None) as output:
        output.send(filled(layout, (0.2, 0.2, 0.2)))
        wire_clock.run(output, 3)
        assert [n for n, twin in enumerate(twins) if not twin.milliamps().any()] == absent
        assert output.health().lost == tuple(layout.chips[n].name for n in absent)
        assert len(caplog.records) == len(absent)
        kernel.chips = fitted
        wire_clock.run(output, 1)
        assert kernel.milliamps() == pytest.approx(layout.full_ma * 0.2, rel=0.01)
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
        assert output.health().lost == ()
    assert kernel.breaches == []


@pytest.mark.parametrize("adapter", ADAPTERS)
def test_a_bus_that_comes_later_is_driven_within_its_limits(kernel, wire_clock, caplog, adapter):
    kernel.adapter = ADAPTERS[adapter]
    layout = every_output(chip("IS31FL3733A", bus=2), chip("IS31FL3733A", 1, bus=2), chip("IS31FL3296", bus=1))
    kernel.gone.add(2)
    with running(layout, kernel, allow_missing=True) as output:
        output.send(filled(layout, (0.2, 0.2, 0.2)))
        wire_clock.run(output, 2)
        assert kernel.named["3296_0"].milliamps().all()
        (warning,) = caplog.messages
        assert "/dev/i2c-2 does not exist" in warning
        kernel.gone.clear()
        wire_clock.run(output, 1)
        output.send(filled(layout, (1, 1, 1)))
        assert kernel.milliamps() == pytest.approx(layout.full_ma)
        with pytest.raises(HardwareError, match="another ledfx"), running(layout, kernel, allow_missing=True):
            pass
    assert kernel.breaches == []


def test_a_device_of_any_other_kind_joins_too(monkeypatch, caplog):
    layout = build_layout(
        {
            "chip": [chip("IS31FL3236")],
            "usb": [{"name": "keys", "protocol": "vialrgb", "vendor": 0x1209, "product": 1}],
            "pixel": [{"x": 0, "w": "OUT1"}, {"x": 1, "device": "keys", "index": 0}],
        }
    )
    plugged, reach = [], UsbDevice._reach

    def reach_if_plugged(device):
        if not plugged:
            raise HardwareError("no such keyboard is plugged in")
        return reach(device)

    monkeypatch.setattr(UsbDevice, "_reach", reach_if_plugged)
    monkeypatch.setattr(worker, "RETRY_S", 0.01)
    with running(layout, allow_missing=True) as output:
        output.send(filled(layout, (1, 1, 1)))
        assert (output.light()[:, 0].round(1).tolist(), output.health().lost) == ([1, 0], ("keys",))
        plugged.append(True)
        eventually(lambda: not output.health().lost)
        assert output.light()[:, 0].round(1).tolist() == [1, 1]
        output.send(filled(layout, (0, 0, 0)))
        assert not output.light().any()
    assert caplog.text.count("no such keyboard") == 1
