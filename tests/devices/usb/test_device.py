"""Light on the three kinds of keyboard, and how they are left."""

from pathlib import Path

import numpy as np
import pytest

import ledfx
from ledfx import HardwareError
from ledfx.devices.layouts import find_layout
from ledfx.devices.usb.raw_hid import RawHid
from ledfx.devices.usb.writer import ReportWriter
from ledfx.layout.schema import UsbTable
from ledfx.model.worker import DeviceWorker
from tests.keyboards import TWINS, KeychronTwin, LampArrayTwin, VialTwin, drawn, until


def codes(twin):
    return np.array(twin.light()) * 255


def show(display, colors):
    display[:] = colors
    display.show()


def own_lighting(twin):
    names = ("lighting", "brightness", "effect", "kind", "regions", "enabled", "autonomous")
    names += ("colors",) if twin.protocol == "keychron" else ()
    return repr([getattr(twin, name, None) for name in names])


@pytest.mark.parametrize("brightness", [1, 0.6])
def test_random_colours_are_true_to_our_gamma(plug, brightness):
    errors = []
    with ledfx.open("usb", brightness=brightness) as display:
        for colors in np.random.default_rng(1).random((6, 63, 3)):
            show(display, colors)
            errors.append(np.abs(codes(plug.twin) - 255 * (colors * brightness) ** 2.2))
    assert np.mean(errors) < 0.6
    assert np.max(errors) < 4


def test_plain_colours_are_exact_and_orange_is_not_yellow(plug):
    with ledfx.open("usb") as display:
        display[:9] = [(r, g, b) for r in (0, 1.0) for g in (0, 1.0) for b in (0, 1.0)] + [(1.0, 128 / 255, 0.0)]
        display.show()
        assert codes(plug.twin)[[0, 1, 2, 4, 7]].tolist() == [[0] * 3, [0, 0, 255], [0, 255, 0], [255, 0, 0], [255] * 3]
        assert codes(plug.twin)[8] == pytest.approx([255, 56, 0], abs=3)


def test_light_is_scaled_to_the_boards_cap_not_clipped(hub):
    twin = hub.plug(VialTwin(drawn())).twin
    twin.most_value = 150
    greys = np.linspace(0, 1, 63)[:, None].repeat(3, axis=1)
    with ledfx.open("usb") as display:
        show(display, greys)
        assert codes(twin)[-1].tolist() == [69] * 3
        assert codes(twin) == pytest.approx(69 * greys**2.2, abs=1)


@pytest.mark.parametrize(
    "traits", [{"levels": (31, 63, 31, 1)}, {"levels": (255, 255, 255, 100)}, {"programmable": False}]
)
def test_a_lamp_array_is_read_from_its_descriptor_and_its_level_counts(hub, traits):
    twin = hub.plug(LampArrayTwin(drawn(), first_number=40, slots=3)).twin
    vars(twin).update({"levels": (0, 0, 0, 200)} | traits)
    colors = np.random.default_rng(2).random((63, 3))
    with ledfx.open("usb", gamma=1) as display:
        show(display, colors)
        wanted = colors if twin.programmable else colors.max(axis=1, keepdims=True).repeat(3, axis=1)
        assert np.array(twin.light()) == pytest.approx(wanted, abs=0.017)


def test_one_layout_spans_keyboards_and_chips_with_white_balance(hub):
    plugs = [hub.plug(kind(drawn())) for kind in TWINS.values()]
    layout = {
        "output": {"white_balance": [1, 1, 0.5]},
        "chip": [{"type": "IS31FL3236", "address": 0x3C}],
        "usb": [find_layout(f"usb:usb-1.{n}").to_table()["usb"][0] for n in range(3)],
    }
    layout["pixel"] = [{"x": 0, "device": one["name"], "index": 5 + n} for n, one in enumerate(layout["usb"])]
    layout["pixel"][0]["white_balance"] = [0, 1, 1]
    with ledfx.open(layout | {"chip": []}) as display:
        show(display, "white")
        lit = [codes(plug.twin) for plug in plugs]
        assert [np.flatnonzero(light.any(axis=1)).tolist() for light in lit] == [[5], [6], [7]]
    wanted = np.array([[0, 255, 128], [255, 255, 128], [255, 255, 128]])
    assert np.array([light.max(axis=0) for light in lit]) == pytest.approx(wanted, abs=2)
    layout["pixel"].append({"x": 1, "r": "OUT1", "g": "OUT2", "b": "OUT3"})
    reports = [plug.twin.reports for plug in plugs]
    with ledfx.open(layout, sim=True) as display:
        show(display, "white")
        assert display.light() * 255 == pytest.approx(np.vstack([wanted, wanted[1]]), abs=2)
    assert [plug.twin.reports for plug in plugs] == reports


def test_only_changes_are_sent(plug):
    colors = np.random.default_rng(3).random((63, 3))
    with ledfx.open("usb", refresh=0) as display:
        show(display, colors / colors.max(axis=1, keepdims=True))
        counts = []
        for changed in ([], [7], [10, 18], [0, 62], range(20, 38)):
            before = plug.twin.reports
            for led in changed:
                display[led] = "white"
            display.show()
            counts.append(plug.twin.reports - before)
    assert counts == ([0, 1, 1, 1, 1] if plug.twin.protocol == "lamparray" else [0, 1, 1, 2, 2])


def test_the_owners_lighting_comes_back_unless_the_picture_is_kept(plug):
    before = own_lighting(plug.twin)
    with ledfx.open("usb") as display:
        show(display, "red")
    assert own_lighting(plug.twin) == before
    with ledfx.open("usb", keep=True) as display:
        show(display, "red")
    assert plug.twin.light() == [(1, 0, 0)] * 63
    with ledfx.open("usb") as display:
        show(display, "lime")
    assert (0, 1, 0) not in plug.twin.light()


@pytest.mark.parametrize(
    ("kind", "traits"),
    [(KeychronTwin, {"enabled": False}), (VialTwin, {"enabled": False}), (VialTwin, {"lighting": b"\x63\0\1\2\3\4"})],
)
def test_lighting_that_was_off_or_nameless_is_left_off_with_an_ordinary_effect_underneath(hub, kind, traits, caplog):
    twin = hub.plug(kind(drawn())).twin
    vars(twin).update(traits)
    with ledfx.open("usb") as display:
        show(display, "red")
        assert twin.light()[0] == (1, 0, 0)
    assert not twin.enabled
    assert twin.effect == 1 if kind is KeychronTwin else twin.lighting[0] == 2
    assert "plug it in again before you press its lighting key" in caplog.text


def test_a_lamp_array_with_no_control_report_is_lit_and_left_dark(hub):
    twin = hub.plug(LampArrayTwin(drawn(), has_control=False)).twin
    with ledfx.open("usb") as display:
        show(display, "red")
        assert twin.light() == [(1, 0, 0)] * 63
    assert not codes(twin).any()


@pytest.mark.parametrize("count", [1, 2, 63])
def test_a_lamp_array_keeps_its_picture_through_every_check(hub, count):
    plug = hub.plug(LampArrayTwin(drawn()[:count]))
    with ledfx.open("usb", refresh=0.001) as display:
        show(display, "red")
        reports, sent = plug.twin.reports, len(plug.sent)
        until(lambda: plug.twin.reports > reports + 70)
        assert plug.twin.light() == [(1, 0, 0)] * count
        assert {report[0] for report in plug.sent[sent:]} <= {2}  # which only says what lamp to describe


def test_a_keychron_without_the_effect_is_refused_and_left_as_it_was(hub):
    twin = hub.plug(KeychronTwin(drawn())).twin
    twin.last_effect, before = 15, own_lighting(twin)
    with pytest.raises(HardwareError, match="does not take the per-key effect"):
        ledfx.open("usb")
    assert own_lighting(twin) == before


@pytest.mark.parametrize("command", [b"\x05", b"\x09", b"\x0b", b"\xa8\x02", b"\xfe\x06", b"\x07", b""])
def test_a_command_that_is_not_listed_cannot_be_sent(command):
    twin = VialTwin(drawn())
    channel = RawHid(twin, (b"\x04", b"\x07\x41"))
    for ask in (channel.ask, lambda command: channel.ask_untagged(command, b"", b"\x04")):
        with pytest.raises(ValueError, match="not a command that ledfx may send"):
            ask(command)
    assert twin.reports == 0


@pytest.mark.parametrize(("owner", "step"), [(DeviceWorker, "start"), (ReportWriter, "submit"), (DeviceWorker, "wait")])
def test_a_ctrl_c_while_it_is_taken_over_hands_it_back(plug, monkeypatch, owner, step):
    def interrupt(*_):
        monkeypatch.setattr(owner, step, real)
        raise KeyboardInterrupt

    before, real = own_lighting(plug.twin), getattr(owner, step)
    monkeypatch.setattr(owner, step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        ledfx.open("usb")
    assert own_lighting(plug.twin) == before


def test_the_page_explains_every_key_of_the_table():
    text = (Path(__file__).parents[3] / "docs/reference/usb.md").read_text()
    assert [key for key in UsbTable.__struct_fields__ if f"`{key}`" not in text] == []
