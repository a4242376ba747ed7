"""What a server tells about a device, and how one is named."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from ledfx import HardwareError, InputError
from ledfx.cli.devices import devices
from ledfx.cli.importing import import_
from ledfx.devices.layouts import find_layout
from ledfx.devices.openrgb.description import parse_description
from ledfx.devices.openrgb.layouts import list_local_devices
from ledfx.devices.openrgb.placing import place_leds
from ledfx.network.openrgb import OpenRgbController
from tests.openrgb_server import NO_LED, PER_LED, SAVES, Gadget, numbers


def test_the_server_gives_names_places_and_zones(server):
    pixels = find_layout("openrgb:board").pixel_tables
    assert [(pixel.key, pixel.x, pixel.y, pixel.width, pixel.tags) for pixel in pixels] == [
        ("Esc", 0.5, 0.5, 1, ("keyboard",)),
        ("Backslash", 2.5, 0.5, 1, ("keyboard",)),
        ("Fn", 0.5, 1.5, 1, ("keyboard",)),
        ("Space", 2, 1.5, 2, ("keyboard",)),
        (None, 0.75, 2.5, None, ("light-bar",)),
        (None, 2.25, 2.5, None, ("light-bar",)),
    ]
    assert set(server.requests) == {0, 1, 40, 50}


def test_a_matrix_counts_from_its_zone_and_may_leave_leds_out(server, board):
    board.zones = (("Logo", ["Logo"], None), ("Pad", ["Key: 1", "Key: 2", "Key: 3"], [[1, 0, 9, NO_LED]]))
    board.colors = board.colors[:5]
    places = [(pixel.key, pixel.x, pixel.y) for pixel in find_layout("openrgb:board").pixel_tables]
    assert places == [(None, 1, 0.5), ("1", 1.5, 1.5), ("2", 0.5, 1.5), ("3", 0.5, 2.5), (None, 1, 3.5)]


def test_a_usual_keyboard_gets_its_true_shape_back_from_a_grid():
    tkl = find_layout("keyboard-tkl")
    device = parse_description(0, OpenRgbController(tkl.pixels, "TKL", "").describe(4), 4)
    placed = place_leds(device, [])
    assert [pixel["key"] for pixel in placed] == [pixel.key for pixel in tkl.pixel_tables]
    assert [pixel["width"] for pixel in placed] == [pixel.width or 1 for pixel in tkl.pixel_tables]


def test_ways_to_name_a_device(server):
    for name in ("openrgb", "OpenRGB: acme  BOARD", server.url, server.url[:-1], Path(server.url + "board")):
        assert find_layout(name).name == "Acme Board"
    assert find_layout(f"openrgb://localhost:{server.port}/mouse").name == "Acme Mouse"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("openrgb:acme", "2 of OpenRGB's devices can be lit.*\n  Acme Mouse\n  Acme Board"),
        ("openrgb:fan", "has 'fan' in its name; there is Acme Mouse, Acme Board"),
        ("openrgb://127.0.0.1:99999/x", "expected openrgb://HOST:PORT/NAME"),
        ("openrgb://127.0.0.1:port/x", "expected openrgb://HOST:PORT/NAME"),
    ],
)
def test_bad_names(server, name, message):
    with pytest.raises(InputError, match=message):
        find_layout(name)


@pytest.mark.parametrize("key", ["serial", "location"])
def test_a_saved_layout_tells_two_of_a_kind_apart(server, board, tmp_path, key):
    server.gadgets.append(replace(board, **{key: "the other"}))
    result = CliRunner().invoke(import_, ["openrgb:the other", "-o", str(tmp_path / "desk.toml")])
    assert f"known by its {key}" in result.output
    (device,) = find_layout(tmp_path / "desk.toml").openrgb
    assert (getattr(device.table, key), device.table.port) == ("the other", server.port)


@pytest.mark.parametrize(
    ("modes", "message"),
    [((("Custom", PER_LED), ("Static", PER_LED)), "no Direct mode"), ((("Direct", PER_LED | SAVES),), "wear out")],
)
def test_a_device_that_would_store_our_frames_is_refused(server, board, modes, message):
    board.modes = modes
    with pytest.raises(HardwareError, match=f"Acme Board cannot be lit: .*{message}"):
        find_layout("openrgb:board")


def test_devices_lists_the_local_servers(server, mouse, kernel):
    mouse.modes = (("Static", 0),)
    listed = json.loads(CliRunner().invoke(devices, ["--json"]).output)["devices"]
    ours = [
        (one["name"], one["layouts"], one["leds"], bool(one["problem"])) for one in listed if one["kind"] == "openrgb"
    ]
    assert ours == [("Acme Mouse", [], 1, True), ("Acme Board", ["openrgb:Acme Board"], 6, False)]


def test_with_no_server_nothing_is_listed_and_a_layout_says_how_to_start_one():
    assert list_local_devices() == []
    with pytest.raises(HardwareError, match="openrgb --server"):
        find_layout("openrgb")


@pytest.mark.parametrize(
    ("meddle", "message"),
    [
        (lambda packet: b"HTTP/1.1 400 Bad Request\r\n", "not an OpenRGB server"),
        (lambda packet: packet[:12] + numbers(1 << 30), "larger than the limit"),
        (lambda packet: packet[:12] + numbers(0), "cut short"),
        (lambda packet: packet[:12] + numbers(4, 5000), "5000 devices; the limit"),
        (lambda packet: packet[:8] + numbers(100, 0), "still looking for its devices"),
    ],
)
def test_absurd_answers(server, meddle, message):
    server.meddle = meddle
    with pytest.raises(HardwareError, match=message):
        find_layout("openrgb")
    assert message in list_local_devices()[0].problem


def test_silence(server, monkeypatch):
    monkeypatch.setattr("ledfx.devices.openrgb.connection.TIMEOUT_S", 0.2)
    server.meddle = lambda packet: b""
    with pytest.raises(HardwareError, match="has not answered"):
        find_layout("openrgb")


@given(st.integers(1, 6), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=4), st.integers(0, 9))
def test_a_damaged_description_is_refused_or_places_every_led(version, changes, cut):
    data = bytearray(Gadget().describe(version))
    for place, value in changes:
        data[place % len(data)] = value
    with suppress(HardwareError):
        device = parse_description(0, bytes(data[: len(data) - cut // 8]), version)
        assert device.problem or len(place_leds(device, [])) == device.led_count
