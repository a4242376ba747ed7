"""The requests that Hyperion and LedFx make of a WLED device, and the looser values that WLED takes."""

import json
import socket

import pytest

from ledfx.service.wled import values
from tests.network.rig import HOST, RED, ddp, free_port, rgb
from tests.service.wled.test_routes import Light


@pytest.fixture(scope="module")
def light(tmp_path_factory):
    port = free_port("ddp")
    with Light(tmp_path_factory.mktemp("wled"), "solid", "--wled", "--ddp", "--ddp-port", port, layout="bar-6") as one:
        one.ddp_port = port
        yield one


def put(light, state):
    response = light.request("PUT", "/json/state", state)
    assert (response.status, json.loads(response.body)) == (200, {"success": True})


def test_hyperion_switches_on_streams_and_puts_the_state_back(light):
    light.set(on=True, bri=255, seg={"fx": 0, "col": ["0000ff"]})
    before = light.get("/json/")["state"]
    put(light, {"bri": 255, "live": True, "on": True, "udpn": {"send": False, "recv": False}})
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.sendto(ddp(rgb(RED, 6), kind=0x8B), (HOST, light.ddp_port))
    light.shows(lambda shown: (shown[:, 0] > 0).all())
    put(light, {"live": False, "tt": 0, "on": False, "udpn": {"send": False, "recv": False}})
    assert light.status("power") == [False]
    assert light.get("/json/info")["live"] is False
    put(light, before | {"live": False, "tt": 0})
    assert light.get("/json/state") == before


def test_ledfx_finds_what_it_looks_up(light):
    info = light.get("/json/info")
    assert (info["leds"]["count"], info["leds"]["rgbw"], info["vid"] >= 2110060) == (6, False, True)
    assert light.get("/json/cfg")["if"]["live"]["timeout"] == 25
    assert light.get("/json/nodes") == {"nodes": []}
    assert light.request("POST", "/json/cfg", {"id": {"name": "x"}}).status == 405


def test_steps_and_other_ways_to_write_a_colour(light):
    light.set(bri=100, seg={"fx": 0, "col": [[1, 2, 3]]})
    assert light.set(bri="~-10")["bri"] == 90
    assert light.set(seg={"col": [{"g": 200}, [], 0, "ffffff"], "fx": -1})["seg"][0]["col"][0] == [1, 200, 3]
    red, green, blue = light.set(seg={"col": [2700]})["seg"][0]["col"][0]
    assert red > green > blue
    assert light.set(seg={"fx": "~"})["seg"][0]["fx"] == 1


def test_single_pixels_stay_until_something_else_is_chosen(light):
    light.set(on=True, bri=255, seg={"i": ["ff0000", 2, 4, [0, 255, 0], "0000ff", 5, 10**9, "000000"]})
    lit = [[1, 0, 0], [0, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]]
    light.shows(lambda shown: ((shown > 0) == lit).all())
    light.set(seg={"fx": 0, "col": ["ff0000"]})
    light.shows(lambda shown: ((shown > 0) == [1, 0, 0]).all())


@pytest.mark.parametrize(
    ("given", "now", "expected"),
    [
        ("128", 5, 128),
        (127.6, 5, 128),
        ("~10", 250, 255),
        ("~10", 255, 255),
        ("w~10", 255, 0),
        ("~", 255, 0),
        ("~-", 0, 255),
        ("~0", 9, 9),
        ("3~5~", 5, 3),
        ("3~5~", 0, 3),
        ("4~4r", 0, 4),
        (-1, 5, None),
    ],
)
def test_numbers(given, now, expected):
    assert values.number("bri", given, now, range(256)) == expected
