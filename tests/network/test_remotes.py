import json
import signal
import socket
import subprocess
import threading
import time
from contextlib import ExitStack

import numpy as np
import pytest
from ddp import Packet
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket

import ledfx
from ledfx.devices.remote import relay
from ledfx.errors import InputError
from ledfx.layout.loading import build_layout
from ledfx.layout.writing import write_layout
from ledfx.model.frames import to_bytes
from ledfx.tools.preview.shapes import encoded
from tests.boards import chip, filled, running
from tests.command import LEDFX, call_ledfx, run_ledfx
from tests.network.rig import BLACK, HOST, RED, SHOW, free_port, until
from tests.serving import Served


def remote(name="far", protocol="ddp", **keys):
    return {"name": name, "protocol": protocol, "host": HOST} | keys


def line(count, name="far", **keys):
    return {"shape": "strip", "count": count, "remote": name} | keys


@pytest.fixture
def save(tmp_path):
    def write(remotes, pixels, **tables):
        write_layout({"remote": remotes, "pixel": pixels} | tables, tmp_path / "wall.toml")
        return tmp_path / "wall.toml"

    return write


class Tap(socket.socket):
    """A receiver that only collects."""

    def __init__(self):
        super().__init__(type=socket.SOCK_DGRAM)
        self.bind((HOST, 0))
        self.setblocking(False)
        self.port = self.getsockname()[1]

    def packets(self):
        found = []
        while True:
            try:
                found.append(self.recv(2000))
            except BlockingIOError:
                return found


@pytest.fixture
def tap():
    with Tap() as sock:
        yield sock


def test_explicit_pixels_and_generators_number_the_pixels_of_their_remotes():
    tiles = {"shape": "grid", "columns": 4, "rows": 2, "tile": [2, 2], "serpentine": True, "remote": ["a", "B"]}
    pixels = [tiles, {"x": 9, "remote": "a"}, {"x": 10, "remote": "b", "index": 7}, line(2, "b", y=5, mirror=True)]
    layout = build_layout({"remote": [remote("a"), remote("b", "sACN")], "pixel": pixels})
    assert " ".join(f"{p.remote}{p.index}" for p in layout.pixel_tables) == "a0 a1 b0 b1 a3 a2 b3 b2 a4 b7 b9 b8"


def test_show_json_round_trips(save):
    local = {"shape": "strip", "count": 2, "y": 1}
    path = save([remote(protocol="sacn", universe=4)], [line(3, index=2), local], chip=[chip("IS31FL3236")])
    table = json.loads(call_ledfx("layout", "show", path, "--json"))
    assert table["pixel"][0] == {"x": 0, "y": 0, "remote": "far", "index": 2}
    assert json.loads(json.dumps(write_layout(table, path, force=True).to_table())) == table
    assert "far: sacn to 127.0.0.1 port 5568, 3 pixels" in call_ledfx("layout", "show", path)


@pytest.mark.parametrize(
    ("remotes", "pixels", "words"),
    [
        ([remote()], [line(1, "fra")], "pixel 1: unknown remote 'fra'; did you mean 'far'"),
        ([remote()], [line(2), line(1, index=1)], "pixel 2: index 1 of remote far is already used"),
        ([remote()], [line(2, index=65_535)], "past the limit"),
        ([remote()], [{"x": 0, "remote": "far", "w": "OUT1"}], "has no `w`"),
        ([remote()], [line(1, order="grb")], "have no `order`"),
        ([remote()], [{"x": 0}], "needs a `remote` key"),
        ([remote()], [{"x": 0, "index": 0}], "needs a `remote` key"),
        ([remote(), remote("b", port=9)], [line(4, ["far", "b"])], "a `tile` for each"),
        ([remote(), remote("b", port=9)], [line(1)], "remote b: no pixel is on it"),
        ([remote(), remote("b")], [line(1), line(1, "b")], "sends to the same place"),
        ([remote(), remote("FAR")], [line(1)], "taken"),
        ([remote(host="wled.local:4048")], [line(1)], "`port` is a key of its own"),
        ([remote(host="http://wled.local/")], [line(1)], "a name or an address alone"),
        ([remote(protocol="opc")], [line(1)], "expected one of ddp, sacn"),
        ([remote(universe=1)], [line(1)], 'for protocol = "sacn"'),
        ([remote(protocol="sacn", universe=63_999)], [line(171)], "need universes 63999–64000"),
    ],
)
def test_a_wrong_remote_is_explained(remotes, pixels, words):
    with pytest.raises(InputError, match=words):
        build_layout({"remote": remotes, "pixel": pixels})


@pytest.mark.parametrize("protocol", ["ddp", "sacn"])
def test_a_picture_arrives_whole_and_exit_goes_dark(listen, save, protocol):
    rig, picture = listen(protocol, 600), np.random.default_rng(1).integers(0, 256, (600, 3))
    with ledfx.open(save([remote(protocol=protocol, port=rig.port)], [line(600)])) as display:
        display.frame[:] = picture / 255
        display.show()
        until(lambda: np.array_equal(rig.pixels(), picture))
    until(lambda: rig.colors() == {BLACK if protocol == "ddp" else SHOW})  # sACN can hand the board back
    assert rig.count("malformed") == 0


def test_all_data_goes_before_any_sync_and_another_parser_reads_it(save, tap):
    remotes = [remote(name, "sacn", port=tap.port, universe=first) for name, first in (("a", 1), ("b", 7))]
    path = save(remotes, [line(171, "a"), line(1, "b", y=1)])
    run_ledfx("play", "solid", "--set", "color=red", "-l", path, "--frames", 1, "--keep")
    packets = list(map(tuple, tap.packets()))
    data = list(map(DataPacket.make_data_packet, packets[:3]))
    assert [(p.universe, p.syncAddr, p.dmxData[:3]) for p in data] == [(1, 1, RED), (2, 1, RED), (7, 7, RED)]
    assert [SyncPacket.make_sync_packet(packet).syncAddr for packet in packets[3:5]] == [1, 7]
    full = DataPacket(data[0].cid, "ledfx", 1, data[0].dmxData, sequence=1, sync_universe=1).getBytes()
    assert packets[0][40:115] == tuple(full[40:115])
    assert [int.from_bytes(bytes(packets[0][at : at + 2])) - 0x7000 for at in (16, 38, 115)] == [620, 598, 521]


@pytest.mark.parametrize(("keep", "last"), [([], BLACK), (["--keep"], RED)])
def test_ddp_pushes_on_its_last_packet_and_keep_leaves_the_picture(save, tap, keep, last):
    path = save([remote(port=tap.port)], [line(481)])
    call_ledfx("play", "solid", "--set", "color=red", "-l", path, "--frames", 2, *keep)
    packets = list(map(Packet.from_bytes, tap.packets()))
    assert [(p.header.offset, p.header.packet_type.push) for p in packets[:2]] == [(0, False), (1440, True)]
    assert tuple(packets[-1].data) == last


@pytest.mark.parametrize(("apply_gamma", "sent"), [(False, [100, 50, 0]), (True, [39, 10, 0])])
def test_brightness_applies_and_gamma_only_if_asked(save, tap, apply_gamma, sent):
    path = save([remote(port=tap.port, apply_gamma=apply_gamma)], [line(1, index=1)], output={"max_brightness": 0.5})
    with ledfx.open(path, gamma=2, brightness=0.8) as display:
        display.fill("#c86400")
        display.show()
        assert list(tap.packets()[-1][10:]) == [0, 0, 0, *sent]


@pytest.mark.parametrize("protocol", ["ddp", "sacn"])
def test_a_remote_gives_the_light_that_its_chips_would_give_here(save, tmp_path, protocol):
    port, grey = free_port(protocol), "#b4b4b4"
    with ledfx.open("matrix-8x8", sim=True, brightness=0.8) as here:
        here.fill(grey)
        here.show()
        wanted = to_bytes(encoded(here.light())).astype(int)
    flags = "solid", "--set", "color=black", f"--{protocol}", f"--{protocol}-port", port
    path = save([remote(protocol=protocol, port=port)], [line(64)])
    with Served(tmp_path, *flags, layout="matrix-8x8") as served, ledfx.open(path, brightness=0.8) as display:
        display.fill(grey)
        display.show()
        assert served.shows(lambda light: abs(light - wanted).max() <= 1).all()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_darkens_the_remotes(save, tap, stop):
    command = [*LEDFX, "play", "solid", "-l", save([remote(port=tap.port)], [line(1)])]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as player:
        try:
            until(lambda: any(packet[10] for packet in tap.packets()), 60)
        finally:
            player.send_signal(stop)
    assert tap.packets()[-1][10:] == bytes(BLACK)


def test_a_still_picture_is_kept_alive_but_not_sent_every_frame(save, tap, monkeypatch):
    monkeypatch.setattr(relay, "KEEP_ALIVE_S", 60)
    with ledfx.open(save([remote(port=tap.port)], [line(1)])) as display:
        display.fill("red")
        for _ in range(20):
            display.show()
        assert len(tap.packets()) == 1
        monkeypatch.setattr(relay, "KEEP_ALIVE_S", 0.05)
        assert until(tap.packets)[0][10:] == bytes(RED)


def test_chips_and_remotes_share_a_frame(kernel, tap):
    pixels = [line(1), {"shape": "strip", "count": 1, "y": 1}]
    layout = build_layout({"chip": [chip("IS31FL3236")], "remote": [remote(port=tap.port)], "pixel": pixels})
    with running(layout, kernel) as output:
        output.send(filled(layout, (1, 0, 0)))
        assert (output.light().round(3).tolist(), tap.packets()[0][10:]) == ([[1, 0, 0]] * 2, bytes(RED))


def test_sim_and_render_send_nothing_but_show_the_pixels(save, tap, tmp_path):
    path = save([remote(port=tap.port)], [line(2)])
    with ledfx.open(path, sim=True, gamma=2) as display:
        display[1] = (0.5, 0.0, 0.0)
        display.show()
        assert display.light().tolist() == [[0, 0, 0], [0.25, 0, 0]]
    call_ledfx("render", "plasma", "-l", path, "-o", tmp_path / "wall.png")
    assert tap.packets() == []


def test_absent_hosts_get_one_warning_and_hold_nothing_up(save, tap, monkeypatch, caplog):
    answer, look_up = threading.Event(), relay.look_up

    def resolver(host, *rest):
        if host == "nowhere":
            raise socket.gaierror(-2, "Name or service not known")
        assert host != "slow" or answer.wait(20)
        return look_up(HOST, *rest)

    monkeypatch.setattr(relay, "look_up", resolver)
    with ExitStack() as stack:
        late, deaf = stack.enter_context(Tap()), stack.enter_context(Tap())
        deaf.connect((HOST, late.port))  # it keeps its port, and refuses everyone else
        remotes = [remote("a", host="nowhere"), remote("b", host="slow", port=late.port), remote("c", port=deaf.port)]
        path = save([*remotes, remote("d", port=tap.port)], [line(1, name, y=y) for y, name in enumerate("abcd")])
        display = stack.enter_context(ledfx.open(path))
        for level in range(1, 21):
            display.fill(f"#{level:02x}0000")
            display.show()
            time.sleep(0.001)
        assert {packet[10] for packet in tap.packets()} == set(range(1, 21))
        answer.set()
        assert until(late.packets)[0][10] == 20
    assert sorted(record.getMessage()[:9] for record in caplog.records) == ["remote a:", "remote c:"]


def test_an_address_gets_the_first_frame_however_slow_this_host_is(save, tap, monkeypatch):
    look_up = relay.look_up
    monkeypatch.setattr(relay, "_FIRST_LOOKUP_S", 0)
    monkeypatch.setattr(relay, "look_up", lambda *place: time.sleep(0.1) or look_up(*place))
    with ledfx.open(save([remote(port=tap.port)], [line(1)])) as display:
        display.fill("red")
        display.show()
        assert tap.packets()[-1][10:] == bytes(RED)


def test_commands_that_need_chips_say_so(save, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = save([remote()], [line(1)])
    with pytest.raises(ledfx.InputError, match="only remotes"):
        call_ledfx("bench", "--sim", "-l", path)
    with pytest.raises(ledfx.InputError, match="remotes"):
        call_ledfx("layout", "export", path, "-o", "wall.csv")
    with pytest.raises(ledfx.InputError, match="only remotes"):
        call_ledfx("layout", "map", "--sim", "-l", path)


def test_the_walk_lights_remotes_in_each_colour_and_by_themselves(save):
    path = save([remote()], [line(2), {"shape": "strip", "count": 1, "y": 1}], chip=[chip("IS31FL3236")])
    said = call_ledfx("layout", "test", path, "--sim", "--step", 0.001)
    assert "Every LED is red" in said
    assert "Remote far, at 127.0.0.1, lights 2 LEDs" in said
