"""Keyboards that take only one colour, through VIA's lighting channels."""

import numpy as np
import pytest
from click.testing import CliRunner

import ledfx
from ledfx import HardwareError
from ledfx.cli.devices import devices
from ledfx.devices.layouts import find_layout
from ledfx.devices.usb.emulator.via import ViaTwin
from tests.keyboards import VialTwin, drawn, until


@pytest.fixture(params=[9, 11, 12])
def plug(request, hub):
    twin = ViaTwin(drawn()[:1])
    twin.via_version = request.param
    return hub.plug(twin)


def fill(display, color):
    display.fill(color)
    display.show()


def own_lighting(twin):
    return twin.enabled, twin.effect, twin.color, twin.brightness, twin.backlight


def test_it_is_one_pixel_in_true_colour_and_is_handed_back(plug):
    twin, before = plug.twin, own_lighting(plug.twin)
    with ledfx.open("usb") as display:
        assert (twin.light(), twin.backlight) == ([(0, 0, 0)], 0)
        fill(display, "#ff8000")
        assert np.array(twin.light()) * 255 == pytest.approx(np.array([[255, 56, 0]]), abs=3)
        assert twin.backlight == twin.backlight_levels
    assert own_lighting(twin) == before


def test_only_the_values_that_change_are_sent(plug):
    with ledfx.open("usb", refresh=0) as display:
        fill(display, "red")
        counts = []
        for color in ("red", "lime", "#008000"):
            before = plug.twin.reports
            fill(display, color)
            counts.append(plug.twin.reports - before)
    assert counts == [0, 1, 2]  # the matrix and the backlight each have a brightness


def test_lighting_that_was_off_is_left_off_in_its_own_colour(plug, caplog):
    twin = plug.twin
    twin.enabled = False
    with ledfx.open("usb") as display:
        fill(display, "red")
        assert twin.light() == [(1, 0, 0)]
    assert own_lighting(twin) == (False, 1, b"\x20\xf0", 150, 2)
    assert "plug it in again" in caplog.text


def test_it_heals_after_a_replug_and_after_its_own_keys(hub, plug):
    twin = plug.twin
    with ledfx.open("usb", refresh=0.01) as display:
        fill(display, "red")
        plug.unplug()
        until(lambda: display.status().lost_devices)
        hub.plug(twin)
        for change in ({}, {"enabled": False}, {"effect": 4}, {"color": b"\x80\x80"}, {"brightness": 9}):
            vars(twin).update(change)
            until(lambda: twin.light() == [(1, 0, 0)])
    assert twin.effect == 13


@pytest.mark.parametrize("identity", [{"ids": (0x3434, 0x0100)}, {"serial": "vial:f64c2b3c"}])
def test_keychron_or_vial_firmware_with_no_per_key_lighting_falls_back_on_it(hub, identity):
    twin = hub.plug(ViaTwin(drawn()[:1]), **identity).twin
    with ledfx.open("usb") as display:
        fill(display, "blue")
        assert twin.light() == [(0, 0, 1)]


def test_it_is_listed_and_gives_way_to_a_keyboard_that_is_lit_key_by_key(hub, plug):
    hub.plug(VialTwin(drawn()))
    assert "1 LED; use --layout 'usb:Acme Plain'" in CliRunner().invoke(devices).output
    assert (len(find_layout("usb").pixels), len(find_layout("usb:plain").pixels)) == (63, 1)


def test_a_layout_of_its_keys_is_refused_with_what_would_help(plug):
    with pytest.raises(HardwareError, match=r"one colour for all its keys.*flash Vial"):
        ledfx.open({"usb": [{"vendor": 0xFEED, "product": 0x40}], "pixel": [{"x": 0}, {"x": 1}]})


def test_it_has_a_twin():
    layout = {"usb": [{"vendor": 1, "product": 2, "protocol": "via"}], "pixel": [{"x": 0}]}
    with ledfx.open(layout, sim=True) as display:
        fill(display, "lime")
        assert display.light().tolist() == [[0, 1, 0]]
