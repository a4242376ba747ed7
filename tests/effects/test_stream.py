"""The live stream as a layer."""

import socket
from contextlib import contextmanager

import numpy as np
import pytest

import ledfx
from tests.network.rig import ddp, free_port
from tests.serving import Served, repeating

RED, GREEN, BLUE = np.eye(3, dtype=bool)
SENT = np.array([RED, GREEN] * 32)


def lit(colors):
    return lambda light: ((light > 0) == colors).all()


@pytest.fixture
def served(tmp_path):
    port = free_port("ddp")
    with Served(tmp_path, "--ddp", "--ddp-port", port, layout="matrix-8x8") as served:
        served.ddp_port = port
        yield served


@contextmanager
def sending(served, colors):
    packet = ddp((colors * np.uint8(255)).tobytes())
    with (
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        repeating(lambda: sender.sendto(packet, ("127.0.0.1", served.ddp_port))),
    ):
        yield


def test_a_show_that_has_the_stream_is_not_covered_by_it(served):
    blue = {"effect": "solid", "params": {"color": "blue"}}
    show = {"item": [{"layer": [blue, {"effect": "stream", "zone": "#5-#20"}], "duration": "1h"}]}
    served.ask("PUT", "shows/mixed.toml", {"show": show})
    served.ask("POST", "play", {"source": "mixed.toml"})
    served.shows(lit(BLUE))
    in_zone = ((np.arange(64) >= 5) & (np.arange(64) <= 20))[:, None]
    for colors in (SENT, SENT[::-1]):
        with sending(served, colors):
            served.shows(lit(np.where(in_zone, colors, BLUE)))
            assert served.ask("GET", "status")["stream"]["protocol"] == "ddp"
    served.advance(5)
    served.shows(lit(BLUE))

    with sending(served, SENT):
        (served.files / "mixed.toml").write_text('[[item]]\neffect = "solid"\n')
        served.shows(lit(SENT))  # after an edit that takes the layer away, it covers the show again


def test_alone_it_is_the_stream_or_black(served):
    served.ask("POST", "play", {"source": "stream"})
    served.shows(lambda light: not light.any())
    with sending(served, SENT):
        served.shows(lit(SENT))


@pytest.mark.parametrize("name", ["stream", "screen"])
def test_in_python_it_is_clear(name):
    layers = [ledfx.Layer(effect="solid", params={"color": "blue"}), ledfx.Layer(effect=name)]
    with ledfx.open("matrix-8x8", sim=True) as display:
        display.play(ledfx.Show([ledfx.Item(layer=layers)]), frames=1)
        assert lit(BLUE)(display.light())
