import itertools
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from opclib.opc import Client
from openrgb import OpenRGBClient
from openrgb.utils import RGBColor
from stupidArtnet import StupidArtnet

from ledfx.errors import InputError
from ledfx.network.protocols import PORTS
from tests.network.rig import GREEN, HOST, RED, ddp, free_port, rgb, sacn
from tests.serving import Served, eventually, repeating

BLUE, COUNT = (0, 0, 255), 64


def test_every_protocol_lights_the_chips_and_the_show_returns(tmp_path):
    ports = {name: free_port(name) for name in PORTS}
    flags = [part for name, port in ports.items() for part in (f"--{name}", f"--{name}-port", port)]
    flags += ["--sacn-universe", 3, "--artnet-universe", 5]
    with (
        Served(tmp_path, "solid", "--set", "color=blue", *flags, layout="matrix-8x8") as served,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):

        def shows(color, protocol):
            served.shows(lambda light: ((light > 0) == [part > 0 for part in color]).all())
            assert served.ask("GET", "status")["stream"]["protocol"] == protocol

        opc = Client(f"{HOST}:{ports['opc']}")
        opc.put_pixels([RED] * COUNT)
        shows(RED, "opc")
        keyboard = OpenRGBClient(HOST, ports["openrgb"])
        keyboard.set_color(RGBColor(*GREEN))
        shows(GREEN, "openrgb")
        opc.disconnect()
        keyboard.disconnect()
        shows(BLUE, None)
        desk, numbers = StupidArtnet(HOST, 5, 3 * COUNT, port=ports["artnet"]), itertools.cycle(range(256))
        with repeating(lambda: desk.send(rgb(RED, COUNT))):
            shows(RED, "artnet")
        with repeating(lambda: udp.sendto(sacn(rgb(GREEN, COUNT), 3, sequence=next(numbers)), (HOST, ports["sacn"]))):
            shows(GREEN, "sacn")
        unpushed = ddp(rgb(RED, COUNT), flags=0x40)
        with repeating(lambda: udp.sendto(unpushed, (HOST, ports["ddp"]))):
            shows(RED, "ddp")
        sent_s = served.clock.now()
        for packet in (b"junk", unpushed):
            udp.sendto(packet, (HOST, ports["ddp"]))
        eventually(lambda: served.advance(0.25) or served.ask("GET", "status")["stream"]["protocol"] is None)
        assert served.clock.now() - sent_s >= 2.5
        shows(BLUE, None)
        assert served.ask("GET", "status")["stream"]["malformed"] == 1


@pytest.mark.parametrize(("switch", "words"), [(["--ddp"], "the port is in use"), ([], "add --ddp")])
def test_a_port_that_is_taken_or_not_turned_on_is_bad_input(tmp_path, switch, words):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind((HOST, 0))
        with pytest.raises(InputError, match=words):
            Served(tmp_path, "--ddp-port", taken.getsockname()[1], *switch, layout="ring-12")


def test_two_processes_play_one_gif_as_one_picture():
    example = Path(__file__).parents[2] / "examples" / "two_hosts.py"
    rows = subprocess.check_output([sys.executable, example], text=True, timeout=60).splitlines()[1:]
    assert rows[2:4] == ["......##|##......", ".....###|###....."]
    assert rows == rows[::-1] == [row[::-1] for row in rows]
