"""What a released manual promised about streams, WLED's API and the studio's boards, and today's takes for granted."""

import json
import socket
from contextlib import closing

import pytest

import ledfx
from tests.network.rig import BLACK, GREEN, RED, SHOW, Rig, artnet, ddp, rgb, sacn, strip
from tests.serving import Served


@pytest.mark.parametrize(
    ("protocol", "packets", "shown"),
    [
        ("ddp", [ddp(rgb(RED, 5), kind=0, destination=0)], [RED, RED]),
        ("ddp", [ddp(rgb(RED))], [RED, BLACK]),
        ("ddp", [ddp(bytes([0, 0, 0, 255] * 2), kind=0x1B)], [(255, 255, 255)] * 2),
        ("artnet", [artnet(rgb(RED, 4))[:-9]], [RED, BLACK]),
        ("sacn", [sacn(rgb(RED, 2)), sacn(rgb(GREEN, 2))], [GREEN, GREEN]),
        ("sacn", [sacn(rgb(RED, 2)), sacn(rgb(RED, 2), sequence=1, streamTerminated=True)], [SHOW, SHOW]),
    ],
    ids=["any type, extra pixels", "unset pixels", "RGBW", "short DMX", "one sequence number", "terminated"],
)
def test_a_packet_whose_meaning_is_plain_is_shown(protocol, packets, shown):
    with closing(Rig(protocol, strip(2))) as rig:
        rig.send(*packets)
        assert rig.pixels() == shown


def test_a_ddp_push_may_come_from_another_socket_of_the_host():
    with closing(Rig("ddp", strip(1))) as rig:
        rig.send(ddp(rgb(RED)), ddp(rgb(GREEN), flags=0x40))
        assert rig.pixels() == [RED]
        rig.send(ddp(b""), sender="second")
        assert rig.pixels() == [GREEN]


def test_a_remote_gets_black_for_gaps_and_on_exit():
    with socket.socket(type=socket.SOCK_DGRAM) as remote:
        remote.bind(("127.0.0.1", 0))
        remote.settimeout(5)
        table = {"name": "far", "protocol": "ddp", "host": "127.0.0.1", "port": remote.getsockname()[1]}
        with ledfx.open({"remote": [table], "pixel": [{"x": 0, "remote": "far", "index": 1}]}) as display:
            display.fill("red")
            display.show()
        pictures = (data for packet in iter(lambda: remote.recv(2000), None) if (data := packet[10:]))
        assert rgb(BLACK) + rgb(RED) in pictures
        assert rgb(BLACK, 2) in pictures


def test_wleds_power_brightness_and_presets(tmp_path):
    def send(**state):
        served.request("POST", "/json/state", state)
        status = served.ask("GET", "status")
        return status["power"], round(status["brightness"], 2)

    (tmp_path / "files").mkdir()
    (tmp_path / "files/calm.toml").write_text('[[item]]\neffect = "solid"')
    with Served(tmp_path, "--wled", layout="bar-6") as served:
        assert send(bri=128, seg={"bri": 128}) == send(bri=-1) == (True, 0.25)
        assert not send(bri=0)[0]
        presets = json.loads(served.request("GET", "/presets.json").body)
        assert send(ps=next(int(number) for number, preset in presets.items() if preset))[0]


def test_a_change_of_board_keeps_brightness_and_indicators_and_ends_a_notification(tmp_path):
    with Served(tmp_path, layout=None) as served:
        served.ctl("play", "solid", "--set", "color=black")
        served.ctl("indicate", "Esc", "red")
        served.ctl("brightness", 0.5)
        served.ctl("notify", "Hello", "--duration", "1h")
        served.ask("PUT", "board", {"layout": "keyboard-60", "emulated": True})
        status = served.ask("GET", "status")
        assert (status["brightness"], status["notification"]) == (0.5, None)
        served.shows(lambda light: len(light) == 61 and light[0, 0] > 0 and not light[1:].any())
