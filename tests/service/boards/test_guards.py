"""No request raises a current limit, replaces the command line's layout, or aims output where it is not allowed."""

import json
import socket
from pathlib import Path

import pytest

from ledfx.errors import InputError
from ledfx.layout.default import save_default, saved_path
from ledfx.layout.writing import layout_text
from ledfx.service.boards.places import is_allowed, read_place
from tests.service.boards.on_desk import ServedOnDesk
from tests.serving import Served, eventually

GRID = {"shape": "grid", "columns": 4, "rows": 4, "order": "rgb"}
CHIP = {"name": "a", "type": "IS31FL3733A", "address": 0x50}
WHITE = ("solid", "--set", "color=white")


def upload(served, table, status=200, query=""):
    return served.ask("PUT", f"board/upload/mine.toml{query}", layout_text(table).encode(), status)


def settled_ma(served):
    served.shows(lambda light: light.any())
    return eventually(lambda: served.do("milliamps"))


GREEDY = [
    {"output": {"limit_ma": 5000}},
    {"output": {"max_brightness": 1, "gamma": "linear"}},
    {"output": {"max_brightness": 0.5, "gamma": 0.1}},
    {"supply": [{"name": "usb", "limit_ma": 5000}], "chip": [CHIP | {"supply": "usb"}]},
    {"supply": [{"name": "other"}], "chip": [CHIP | {"supply": "other"}]},
    {"chip": [CHIP | {"resistor_kohm": 200}]},
    {"chip": [CHIP | {"global_current": 255}]},
    {"chip": [CHIP | {"name": "b"}], "bus": [{"adapter": "bcm2835"}]},
]


@pytest.mark.parametrize(
    "owners",
    [
        {"output": {"limit_ma": 20}},
        {"supply": [{"name": "usb", "limit_ma": 20}], "chip": [CHIP | {"supply": "usb"}]},
        {"output": {"max_brightness": 0.5}, "chip": [CHIP | {"global_current": 100}]},
    ],
    ids=["limit", "supply", "brightness and global current"],
)
def test_no_key_draws_more_than_the_saved_layout_does(tmp_path, owners):
    plain = {"chip": [CHIP], "pixel": [GRID]}
    save_default(plain | owners)
    with ServedOnDesk(tmp_path, *WHITE, boards=[("IS31FL3733A", 0x50)]) as served:
        most_ma = max(20, 1.02 * settled_ma(served))
        for greedy in GREEDY:
            upload(served, plain | greedy)
            assert 0.5 * most_ma < settled_ma(served) <= most_ma, greedy
        if "max_brightness" not in owners.get("output", {}):
            served.ask("PUT", "board", {"layout": "IS31FL3733A"})
            settled_ma(served)
        assert served.do("peak_ma") <= most_ma


def test_a_chip_that_nobody_set_up_counts_as_its_frailest_product(tmp_path):
    board = [("adafruit-rgb-13x9", 0x30)]
    with ServedOnDesk(tmp_path, *WHITE, boards=board) as served:
        # The datasheet's resistor is 10 kΩ. This board's is 2.2 kΩ, so a bare chip would draw 4.5 times its limit.
        notes = served.ask("PUT", "board", {"layout": "IS31FL3741"})["notes"]
        assert "held to 300 mA" in notes[0]
        assert 200 < settled_ma(served) <= served.do("peak_ma") <= 300
        served.ask("PUT", "board", {"layout": "matrix-32x32", "emulated": True})
        table = {"board": [{"product": "adafruit-rgb-13x9"}], "output": {"limit_ma": 50}}
        upload(served, table)
    with ServedOnDesk(tmp_path, *WHITE, boards=board) as served:
        served.ask("PUT", "board", {"layout": "adafruit-rgb-13x9"})
        assert 0 < settled_ma(served) <= served.do("peak_ma") <= 50, "a limit that was lowered stays low"
        served.ask("PUT", "board", {"layout": "IS31FL3741A"})
        assert 0 < settled_ma(served) <= served.do("peak_ma") <= 50


def test_output_goes_only_where_it_is_allowed(tmp_path):
    save_default({"chip": [CHIP], "pixel": [GRID]})
    with socket.socket(type=socket.SOCK_DGRAM) as wanted, socket.socket(type=socket.SOCK_DGRAM) as other:
        for sock in (wanted, other):
            sock.bind(("127.0.0.1", 0))
        port, other_port = wanted.getsockname()[1], other.getsockname()[1]
        boards = [("IS31FL3733A", 0x50), ("IS31FL3733A", 0x53), ("IS31FL3733A", 0x5F)]
        flags = ("--allow-output", f"127.0.0.1:{port}", "--allow-output", "i2c-1:0x5f")

        def remote(port):
            remotes = [{"name": "far", "protocol": "ddp", "host": "127.0.0.1", "port": port}]
            return {"remote": remotes, "pixel": [{"x": 0, "remote": "far", "index": 0}]}

        with ServedOnDesk(tmp_path, *WHITE, *flags, boards=boards) as served:
            offered = {one["address"]: one["problem"] for one in served.ask("GET", "board/choices")["devices"]}
            assert (offered[0x50], offered[0x5F]) == (None, None)
            assert "--allow-output i2c-1:0x53" in offered[0x53]
            for place in ({"address": 0x53}, {"bus": 2}):
                served.ask("PUT", "board", {"layout": "default", **place}, 403)
                upload(served, {"chip": [CHIP | place], "pixel": [GRID]}, 403)
            upload(served, {"chip": [CHIP | {"type": "IS31FL3736"}], "pixel": [GRID | {"rows": 1}]}, 403)
            upload(served, remote(other_port), 403)
            server = {"name": "pc", "controller": "x", "port": other_port}
            upload(served, {"openrgb": [server], "pixel": [{"x": 0, "index": 0}]}, 403)
            served.ask("PUT", "board", {"layout": f"openrgb://127.0.0.1:{other_port}/x"}, 400)
            upload(served, remote(other_port), query="?emulated=true")
            served.shows(lambda light: len(light) == 1 and light.any())
            assert served.do("written_to") == {(1, 0x50)}

            unchecked = {"chip": [CHIP | {"address": 0x5F, "identify": False, "sdb": 17}], "pixel": [GRID]}
            assert "does not take identify, sdb" in upload(served, unchecked)["notes"][-1]
            upload(served, remote(port))
            wanted.settimeout(15)
            assert wanted.recv(100)
        with ServedOnDesk(tmp_path, boards=boards) as served:
            assert served.ask("GET", "layout")["chips"], "without the flag, the default layout is back"
            assert f"output to 127.0.0.1:{port} is not allowed" in served.stop()
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.recv(100)


def test_a_hosts_brightness_cap_keeps_its_meaning(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as host:
        host.bind(("127.0.0.1", 0))
        host.settimeout(15)
        remote = {"name": "far", "protocol": "ddp", "host": "127.0.0.1", "port": host.getsockname()[1]}

        def strip(count, apply_gamma):
            pixels = [{"x": n, "remote": "far", "index": n} for n in range(count)]
            return {"remote": [remote | {"apply_gamma": apply_gamma}], "pixel": pixels}

        def level_sent(count):
            while len(levels := host.recv(100)[10:]) != 3 * count or not any(levels):
                pass
            return max(levels)

        save_default(strip(1, apply_gamma=True) | {"output": {"max_brightness": 0.5}})
        with ServedOnDesk(tmp_path, *WHITE) as served:
            owners = level_sent(1)
            notes = upload(served, strip(2, apply_gamma=False))["notes"]
            assert level_sent(2) == owners < 100
            assert "apply_gamma" in notes[-1]


def test_a_second_chip_leaves_the_bus_as_it_was_set_up(tmp_path):
    save_default({"bus": [{"number": 1, "max_write_bytes": 17}], "chip": [CHIP], "pixel": [GRID]})
    boards = [("IS31FL3733A", 0x50), ("IS31FL3733A", 0x53)]
    with ServedOnDesk(tmp_path, *WHITE, "--allow-output", "i2c-1", boards=boards) as served:
        chips = [CHIP, CHIP | {"name": "b", "address": 0x53}]
        upload(served, {"chip": chips, "pixel": [GRID | {"chip": "a"}, GRID | {"chip": "b", "x": 4}]})
        assert json.loads((served.folder / "board.json").read_text())["layout"]["bus"][0]["max_write_bytes"] == 17


def test_a_choice_under_sim_lights_nothing_after_a_start_without_it(tmp_path):
    unchecked = {"chip": [CHIP | {"identify": False}], "pixel": [GRID], "output": {"limit_ma": 5000}}
    with Served(tmp_path / "folder", layout=None) as served:
        upload(served, unchecked)
    with ServedOnDesk(tmp_path, *WHITE, boards=[("IS31FL3733A", 0x50)]) as served:
        assert served.ask("PATCH", "board", {"rotate": 90})["emulated"]
        served.ask("POST", "board/doctor")
        served.ask("PUT", "board/wiring", {"step": 0})
        served.shows(lambda light: len(light) == 16 and light.any())
        assert not served.do("written_to")


@pytest.mark.parametrize("given", ["as a flag", "by setup"])
def test_the_owners_layout_cannot_be_replaced_as_a_file_of_the_library(tmp_path, given):
    (path := tmp_path / "files/sign.toml").parent.mkdir()
    path.write_text(text := layout_text({"chip": [CHIP], "pixel": [GRID], "output": {"limit_ma": 20}}))
    if given == "by setup":
        saved_path().parent.mkdir(parents=True)
        saved_path().symlink_to(path)
    with Served(tmp_path, layout=path if given == "as a flag" else None) as served:
        served.ask("PUT", "files/sign.toml?replace=true", text.replace("20", "5000").encode(), 403)
        served.ask("PUT", "shows/sign.toml", {"show": {"item": [{"effect": "solid"}]}, "overwrite": True}, 403)
        served.ask("PUT", "paintings/sign.toml", {"frames": [{"scheme": {"all": "red"}}], "overwrite": True}, 403)
        served.ask("DELETE", "files/sign.toml", status=403)
        for name in ("..%2Fboard.json", "board.json"):
            served.ask("PUT", f"files/{name}?replace=true", b"{}", 400)
        assert served.ask("GET", "files")["files"] == []
    assert path.read_text() == text


def test_the_owners_hotkeys_cannot_be_replaced_either(tmp_path):
    (path := tmp_path / "files/keys.toml").parent.mkdir()
    path.write_text('F1 = "toggle"')
    with Served(tmp_path, "--hotkeys", path) as served:
        served.ask("PUT", "files/keys.toml?replace=true", b'F1 = "play ~/private.png"', 403)


def test_a_show_of_the_library_stays_confined_when_the_command_line_names_it(tmp_path):
    (path := tmp_path / "files/daily.toml").parent.mkdir()
    path.write_text('loop = true\n[[item]]\nscheme = { all = "blue" }')
    (tmp_path / "script.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    with Served(tmp_path, path) as served:
        served.ask("PUT", "files/daily.toml?replace=true", b'loop = true\n[[item]]\nscheme = { all = "red" }')
        served.shows(lambda light: light[:, 0].all())
        served.ask("PUT", "files/daily.toml?replace=true", b'[[item]]\neffect = "../script.py"')
        (warning,) = eventually(lambda: served.ask("GET", "status")["warnings"])
        assert not (tmp_path / "ran").exists()
        assert "outside the folder" in warning["text"]


def test_the_command_lines_layout_stays_but_may_be_turned(tmp_path):
    with Served(tmp_path, layout="matrix-16x12") as served:
        served.ask("GET", "board/choices", status=403)
        served.ask("PUT", "board", {"layout": "ring-12", "emulated": True}, 403)
        upload(served, {"chip": [CHIP], "pixel": [GRID]}, 403)
        served.ask("PATCH", "board", {"rotate": 90})
        assert served.ask("GET", "status")["limit_ma"] == 900
    with Served(tmp_path, layout="matrix-16x12") as served:
        layout = served.ask("GET", "layout")
        assert (layout["name"], layout["width"], layout["height"]) == ("16 × 12 matrix", 12, 16)


def test_a_request_reads_no_file_of_the_machine(tmp_path):
    (tmp_path / "own.toml").write_text(layout_text({"chip": [CHIP], "pixel": [GRID]}))
    (tmp_path / "curve.txt").write_text("private words")
    with Served(tmp_path / "folder", layout=None) as served:
        assert "unknown layout" in served.ask("PUT", "board", {"layout": str(tmp_path / "own.toml")}, 400)["error"]
        text = f'[OUTPUT]\nGamma = {json.dumps(str(tmp_path / "curve.txt"))}\n[[board]]\nproduct = "pimoroni-11x7"'
        assert "gamma table" in served.ask("PUT", "board/upload/a.toml", text.encode())["notes"][0]
        assert "unknown product" in upload(served, {"board": [{"product": str(tmp_path / "own.toml")}]}, 400)["error"]
        keyboard = {"usb": [{"vendor": 1, "product": 2}], "pixel": [{"x": 0, "index": 65_535}]}
        assert "cannot be lit" in upload(served, keyboard, 400)["error"]
        assert served.request("PUT", "/api/board/upload/a.toml", b" " * 8_000_001).status == 413


def test_places_as_the_flag_takes_them():
    allowed = [read_place(text) for text in ("/dev/i2c-3", "i2c-1:0x74", "Sign.local", "[::1]:9000")]
    for text in ("i2c-3:0x50", "i2c-1:0x74", "sign.local:4048", "[::1]:9000"):
        assert is_allowed(read_place(text), allowed), text
    for text in ("i2c-1:0x75", "i2c-30:0x50", "sign.local:22", "[::1]:4048"):
        assert not is_allowed(read_place(text), allowed), text
    for text in ("1", "i2c-1:74", "i2c-", "http://sign"):
        with pytest.raises(InputError, match="expected i2c-1"):
            read_place(text)


def test_a_request_reaches_only_those_of_linuxs_leds_that_are_offered(tmp_path, monkeypatch):
    monkeypatch.setattr("ledfx.devices.leds.sysfs.SYSFS", tmp_path / "leds")
    for name in ("acme::kbd_backlight", "modem_power"):
        (tmp_path / "leds" / name).mkdir(parents=True)
        for attribute, value in (("brightness", "1"), ("max_brightness", "255")):
            (tmp_path / "leds" / name / attribute).write_text(value)
    with ServedOnDesk(tmp_path, *WHITE) as served:
        refused = upload(served, {"leds": [{"names": ["modem_power"]}], "pixel": [{"x": 0}]}, 403)
        assert refused["error"].endswith("--allow-output leds:modem_power")
        [offered] = served.ask("GET", "board/choices")["devices"]
        served.ask("PUT", "board", {"layout": offered["layouts"][0]})
        eventually(lambda: (tmp_path / "leds/acme::kbd_backlight/brightness").read_text() == "255\n")
    assert (tmp_path / "leds/modem_power/brightness").read_text() == "1"
    assert read_place("leds:Modem_Power") == ("led", "modem_power", None)


def test_a_circuit_board_is_taken_as_a_map_is(tmp_path):
    board = (Path(__file__).parents[3] / "examples/pendant.kicad_pcb").read_bytes()
    with Served(tmp_path, *WHITE, layout=None) as served:
        padded = board + b" " * 9_000_000  # past the limit for other text files
        assert served.ask("PUT", "board/upload/pendant.kicad_pcb", padded)["emulated"]
        served.shows(lambda light: len(light) != 87 and light.all())
