"""Choosing, turning and checking the board of a running service."""

import json
import socket
import struct
from contextlib import closing

import numpy as np

from ledfx.layout.default import save_default
from ledfx.layout.loading import load_layout
from tests.inputs.keys.typist import Device, tap
from tests.openrgb_server import Gadget, SdkServer
from tests.service.boards.on_desk import ServedOnDesk
from tests.serving import Served, eventually, repeating

HAT = "pimoroni-scroll-phat-hd"
RED = ("solid", "--set", "color=red")


def free_port():
    with socket.socket() as sock:
        sock.bind(("127.0.0.1", 0))
        return sock.getsockname()[1]


def all_lit(count, channel):
    def check(light):
        return len(light) == count and light[:, channel].all() and not np.delete(light, channel, 1).any()

    return check


def test_from_no_board_to_a_connected_one_that_is_turned_and_restored(tmp_path):
    with ServedOnDesk(tmp_path, boards=[(HAT, 0x75)]) as served:
        assert served.ask("GET", "board")["name"] is None
        assert served.do("written_to") == set()
        (device,) = served.ask("GET", "board/choices")["devices"]
        assert HAT in device["layouts"]
        served.ask("PUT", "board", {"layout": HAT}, 403)  # nothing answers at its usual address
        served.ask("PUT", "board", {"layout": HAT, "bus": device["bus"], "address": device["address"]})
        assert served.ask("GET", "board/choices")["devices"][0]["problem"] is None
        served.ask("PATCH", "board", {"rotate": 90, "mirror": True})
    with ServedOnDesk(tmp_path, boards=[(HAT, 0x75)]) as served:
        assert served.ask("GET", "board")["emulated"] is False
        steps = [step["expected"] for step in served.ask("GET", "board/wiring")["steps"]]
        for text, place in (("Row 1 of 17", np.s_[0]), ("Column 1 of 7", np.s_[:, 0])):
            wanted = np.zeros((17, 7), bool)
            wanted[place] = True
            served.ask("PUT", "board/wiring", {"step": [text in step for step in steps].index(True)})
            eventually(lambda wanted=wanted: (served.do("sees", 90, True) == wanted).all())
        served.ask("PUT", "board/wiring", {"step": len(steps)}, 400)
        served.ask("DELETE", "board/wiring")
        assert served.ask("GET", "status")["notification"] is None

    save_default(load_layout("pimoroni-11x7").to_table())
    with ServedOnDesk(tmp_path, boards=[("pimoroni-11x7", 0x75)]) as served:
        board = served.ask("GET", "board")
        assert (board["name"], board["rotate"]) == (load_layout("pimoroni-11x7").name, 0), "a later setup wins"


def test_a_board_that_fails_brings_the_old_one_back(tmp_path):
    save_default(load_layout("keyboard-60").to_table())
    chip = load_layout("keyboard-60").chips[0]
    with ServedOnDesk(tmp_path, *RED, "--allow-output", "i2c-1", boards=[("keyboard-60", chip.address)]) as served:
        before = eventually(lambda: served.do("milliamps"))
        assert "stays as it was" in served.ask("PUT", "board", {"layout": HAT}, 400)["error"]
        assert served.ask("GET", "layout")["name"] == "60% keyboard"
        eventually(lambda: served.do("milliamps") >= before)
        assert not (served.folder / "board.json").exists()

        served.do("break_led", "SW1_CS1")
        (finding,) = served.ask("POST", "board/doctor")["doctor"]["findings"]
        assert "is open" in finding["text"]
        served.ask("POST", "play", {"source": "solid", "params": {"color": "black"}})
        eventually(lambda: served.do("milliamps") == 0)
        served.ask("POST", "play", {"source": "rainbow"})
        eventually(lambda: served.do("milliamps"))


def test_a_restored_board_that_cannot_be_lit_leaves_the_studio_open(tmp_path):
    with ServedOnDesk(tmp_path, boards=[("IS31FL3733A", 0x50)]) as served:
        served.ask("PUT", "board", {"layout": "IS31FL3733A"})
    with ServedOnDesk(tmp_path, boards=[("IS31FL3733A", 0x50, True)]) as served:
        board = served.ask("GET", "board")
        assert board["emulated"]
        assert "0x50" in board["problem"]
        assert served.ask("PUT", "board", {"layout": "ring-12", "emulated": True})["problem"] is None


def test_the_service_waits_for_its_usb_keyboard(tmp_path):
    with ServedOnDesk(tmp_path, *RED, layout="usb") as served:
        assert "no USB keyboard is plugged in" in served.ask("GET", "board")["problem"]
        served.ask("PUT", "board", {"layout": "ring-12", "emulated": True}, 403)
        served.do("plug_keyboard")
        eventually(lambda: served.ask("GET", "board")["name"])
        assert served.ask("GET", "board")["emulated"] is False
        served.shows(all_lit(63, 0))


def test_the_service_waits_for_a_named_device_while_only_others_are_there(tmp_path):
    mouse, board = Gadget("Acme Mouse"), Gadget()
    with (
        closing(SdkServer([mouse])) as server,
        ServedOnDesk(tmp_path, *RED, layout=server.url + "board") as served,
    ):
        assert "there is Acme Mouse" in served.ask("GET", "board")["problem"]
        server.change_list([mouse, board])
        eventually(lambda: board.colors[0][0] and not any(board.colors[0][1:]))
        assert mouse.frames == []


def test_a_chosen_keyboard_need_not_be_there_at_the_next_start(tmp_path):
    with ServedOnDesk(tmp_path) as served:
        served.do("plug_keyboard")
        (device,) = served.ask("GET", "board/choices")["devices"]
        served.ask("PUT", "board", {"layout": device["layouts"][0]})
    for node in (tmp_path / "desk").glob("hidraw"):
        node.rename(tmp_path / "unplugged")
    with ServedOnDesk(tmp_path, *RED) as served:
        served.do("plug_keyboard")
        served.shows(all_lit(63, 0))


def test_what_plays_goes_on_with_hotkeys_indicators_and_wled(tmp_path):
    with Served(tmp_path, "--wled", "--hotkey", "F9=off", "--indicator", "Esc=blue", layout=None) as served:
        (served.files / "keys.toml").write_text('[[item]]\n[[item.layer]]\neffect = "solid"\nzone = ["W"]\n')
        served.ask("POST", "play", {"source": "keys.toml", "position_s": 3, "paused": True})
        served.ask("PATCH", "status", {"brightness": 0.5})
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        status = served.ask("GET", "status")
        assert [status[key] for key in ("source", "position_s", "paused", "brightness")] == ["keys.toml", 3, True, 0.5]
        keys = [pixel["key"] for pixel in served.ask("GET", "layout")["pixels"]]
        served.shows(lambda light: {keys[n] for n in np.flatnonzero(light.any(axis=1))} == {"Esc", "W"})

        served.ask("PUT", "board", {"layout": "ring-12"})
        assert served.ask("GET", "status")["source"] == "rainbow"
        assert json.loads(served.request("GET", "/json/info").body)["leds"]["count"] == 12
        served.ask("PUT", "board", {"layout": "keyboard-tkl"})
        assert served.ask("GET", "status")["source"] == "keys.toml", "it comes back on a board that has the key"
        served.ask("POST", "press", {"key": "F9"})
        eventually(lambda: not served.ask("GET", "status")["power"])
        served.ask("PATCH", "board", {"mirror": True})
        assert not served.ask("GET", "status")["power"]


def test_real_keys_and_hotkeys_outlast_every_change_even_the_loss_of_the_board(tmp_path):
    def typing_works():
        keys = [pixel["key"] for pixel in served.ask("GET", "layout")["pixels"]]
        with repeating(lambda: keyboard.send(tap("W"))):
            served.shows(lambda light: np.flatnonzero(light.any(axis=1)).tolist() == [keys.index("W")])
        for power in (False, True):
            keyboard.send(tap("F9"))
            eventually(lambda power=power: served.ask("GET", "status")["power"] == power)

    keyboard, address = Device(tmp_path / "event0").plug(), load_layout("keyboard-60").chips[0].address
    flags = ("solid_reactive_simple", "--keys", keyboard.path, "--hotkey", "F9=toggle")
    with ServedOnDesk(tmp_path, *flags, boards=[("keyboard-60", address)]) as served:
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        typing_works()
        served.ask("PATCH", "board", {"rotate": 180})
        typing_works()
        served.do("connect", "keyboard-60", address, True)
        served.request("POST", "/api/board/doctor")
        assert served.ask("GET", "board")["emulated"]
        typing_works()
    keyboard.unplug()


def test_streams_keep_their_connections_and_reach_every_new_pixel(tmp_path):
    opc, artnet, openrgb = free_port(), free_port(), free_port()
    flags = ["--opc", "--opc-port", opc, "--artnet", "--artnet-port", artnet, "--openrgb", "--openrgb-port", openrgb]
    with Served(tmp_path, *RED, *flags, layout=None) as served:
        with (
            socket.create_connection(("127.0.0.1", opc)) as sender,
            socket.create_connection(("127.0.0.1", openrgb), 15) as client,
        ):
            green = struct.pack(">BBH", 0, 0, 3072) + b"\0\xff\0" * 1024
            sender.sendall(green)
            served.shows(lambda light: light[:, 1].all())
            served.ask("PUT", "board", {"layout": "ring-12"})
            served.shows(all_lit(12, 1))
            assert struct.unpack("<4sIII", client.recv(16)) == (b"ORGB", 0, 100, 0), "the list of devices has changed"
            served.ask("PUT", "board", {"layout": "matrix-32x32"})
            sender.sendall(green)
            served.shows(all_lit(1024, 1))

        def send_seven_universes():
            for universe in range(7):
                head = b"Art-Net\0\0\x50\0\x0e\0\0" + bytes([universe, 0]) + (510).to_bytes(2)
                desk.sendto(head + b"\0\0\xff" * 170, ("127.0.0.1", artnet))

        with socket.socket(type=socket.SOCK_DGRAM) as desk, repeating(send_seven_universes):
            served.shows(all_lit(1024, 2))


def test_a_map_needs_a_chip_and_may_be_saved_in_any_encoding(tmp_path):
    with Served(tmp_path, layout=None) as served:
        sheet = "X;Y\r\n0;0\r\n1;0\r\n0;1\r\n".encode("utf-16")
        assert "choose the type of its chips" in served.ask("PUT", "board/upload/Sign.csv", sheet, 400)["error"]
        served.ask("PUT", "board/upload/Sign.csv?bus=one", sheet, 400)
        served.ask("PUT", "board/upload/Sign.toml", b"[[chip]", 400)
        assert served.ask("GET", "board")["name"] is None
        assert served.ask("PUT", "board/upload/Sign.csv?chip=3236&order=grb", sheet)["name"] == "Sign"
    with Served(tmp_path, layout=None, sim=False) as served:
        assert served.ask("GET", "board")["emulated"], "what was chosen under --sim never becomes real"
        assert len(served.ask("GET", "layout")["pixels"]) == 3


def test_a_damaged_file_is_set_aside(tmp_path):
    (tmp_path / "board.json").write_text('{"format": 1, "layout": ')
    with Served(tmp_path, layout=None) as served:
        assert served.ask("GET", "board")["name"] is None
    assert (tmp_path / "board.kept.json").read_text() == '{"format": 1, "layout": '
