"""Lighting a device through a server, and what is left when we go."""

import pytest
from click.testing import CliRunner

import ledfx
from ledfx import HardwareError
from ledfx.cli.off import off
from ledfx.cli.play import play
from ledfx.devices.layouts import find_layout
from tests.keyboards import until
from tests.openrgb_server import OWN_COLOR

BLACK, RED, BLUE = (0, 0, 0), (255, 0, 0), (0, 0, 255)


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr("ledfx.model.worker.RETRY_S", 0.01)
    monkeypatch.setattr("ledfx.devices.openrgb.device.POLL_S", 0.01)
    monkeypatch.setattr("ledfx.devices.openrgb.device.DEFAULT_CHECK_S", 0.02)
    monkeypatch.setattr("ledfx.devices.openrgb.session._DRAIN_S", 0.01)


def fill(display, color):
    display.fill(color)
    display.show()


@pytest.mark.parametrize("version", range(1, 8))
def test_it_is_lit_in_direct_mode_and_then_handed_back(server, board, mouse, version):
    server.version = version
    with ledfx.open("openrgb:board") as display:
        display["Backslash"] = "#ff8000"
        display.show()
        until(lambda: board.colors == [BLACK, (255, 56, 0), *[BLACK] * 4])
        assert (display.light()[1] * 255).round().tolist() == [255, 56, 0]
    assert (board.mode, board.colors) == ("Wave", [OWN_COLOR] * 6)
    assert {mode for mode, _ in board.frames} == {"Direct"}
    assert (mouse.mode, mouse.frames) == ("Wave", [])


def test_a_second_player_is_refused_and_the_first_hands_back(server, board):
    with ledfx.open("openrgb:board") as display:
        fill(display, "red")
        with pytest.raises(HardwareError, match="another ledfx is lighting it"):
            ledfx.open(f"openrgb://localhost:{server.port}/board")
        ledfx.open("openrgb:mouse").close()
        until(lambda: board.colors == [RED] * 6)
    assert board.mode == "Wave"
    ledfx.open("openrgb:board").close()


def test_an_owners_own_colours_come_back_with_their_mode(server, board):
    board.active = 1
    with ledfx.open("openrgb:board") as display:
        fill(display, "red")
    assert [frame for frame in board.frames if frame[0] != "Direct"] == [("Custom", [OWN_COLOR] * 6)]


def test_a_still_picture_is_sent_once(server, board):
    with ledfx.open("openrgb:board") as display:
        for _ in range(5):
            fill(display, "red")
        checks = server.requests.count(1)
        until(lambda: server.requests.count(1) > checks + 2)
        assert [colors[0] for _, colors in board.frames] == [BLACK, RED]


def test_the_commands_keep_a_frame_and_go_dark(server, board):
    arguments = [
        "solid",
        "--set",
        "color=blue",
        "--layout",
        server.url + "Acme%20Board",
        "--duration",
        "0.05",
        "--keep",
    ]
    assert CliRunner().invoke(play, arguments).exit_code == 0
    until(lambda: (board.mode, board.colors) == ("Direct", [BLUE] * 6))
    assert CliRunner().invoke(off, ["--layout", "openrgb:board"]).exit_code == 0
    until(lambda: board.colors == [BLACK] * 6)


def test_a_device_with_its_own_gamma_gets_plain_colours(server, board):
    table = find_layout("openrgb:board").to_table()
    table["openrgb"][0]["apply_gamma"] = False
    with ledfx.open(table) as display:
        fill(display, "#ff8000")
        until(lambda: board.colors[0] == (255, 128, 0))


def test_one_layout_spans_two_devices(server, board, mouse):
    tables = [{"name": one.name, "controller": one.name.upper(), "port": server.port} for one in (board, mouse)]
    pixels = [{"x": 0, "device": "Acme Board", "index": 2}, {"x": 1, "device": "Acme Mouse"}]
    with ledfx.open({"openrgb": tables, "pixel": pixels}) as display:
        fill(display, "red")
        until(lambda: (board.colors, mouse.colors) == ([BLACK, BLACK, RED, BLACK, BLACK, BLACK], [RED]))


def test_emulation_asks_no_server(server):
    table = find_layout("openrgb:board").to_table()
    server.requests.clear()
    with ledfx.open(table, sim=True) as display:
        fill(display, "red")
        assert display.light().tolist() == [[1, 0, 0]] * 6
    assert not server.requests


def test_a_restarted_server_gets_the_newest_frame(server, board, caplog):
    with ledfx.open("openrgb:board") as display:
        server.go_down()
        until(lambda: display.status().lost_devices)
        fill(display, "blue")
        board.active, server.version, server.up = 1, 4, True
        until(lambda: (board.mode, board.colors) == ("Direct", [BLUE] * 6) and not display.status().lost_devices)
    assert (board.mode, board.colors) == ("Wave", [OWN_COLOR] * 6)
    assert caplog.text.count("joins when it is back") == 1


@pytest.mark.parametrize("version", [4, 6])
def test_it_is_found_again_when_the_list_changes(server, board, mouse, version):
    server.version = version
    with ledfx.open("openrgb:board") as display:
        until(lambda: board.frames)
        server.change_list([mouse])
        until(lambda: display.status().lost_devices)
        board.location = "HID: /dev/hidraw4"
        server.change_list([board, mouse])
        fill(display, "red")
        until(lambda: board.colors == [RED] * 6)
        server.change_list([mouse, board])
        fill(display, "blue")
        until(lambda: board.colors == [BLUE] * 6)
    assert (board.mode, mouse.mode, mouse.frames) == ("Wave", "Wave", [])


def test_it_is_taken_back_from_another_program(server, board):
    with ledfx.open("openrgb:board") as display:
        fill(display, "red")
        until(lambda: board.colors[0] == RED)
        board.colors = [BLUE] * 6
        until(lambda: board.colors[0] == RED)
        board.active = 0
        until(lambda: board.mode == "Direct")


def test_a_silent_server_holds_up_no_show(server, board, monkeypatch):
    monkeypatch.setattr("ledfx.devices.openrgb.connection.TIMEOUT_S", 100)
    with ledfx.open("openrgb:board") as display:
        server.meddle = lambda packet: b""
        asked = len(server.requests)
        until(lambda: 1 in server.requests[asked:])
        fill(display, "blue")
        assert not display.status().lost_devices  # `show` has not sat out the timeout
        display.start("rainbow")
        pictures = set()
        until(lambda: pictures.add(display.light().tobytes()) or len(pictures) > 5)
        server.meddle = lambda packet: packet
        server.change_list(server.gadgets)
        until(lambda: len(board.frames) > 3)
    assert board.mode == "Wave"


@pytest.mark.parametrize("noticed", [False, True])
def test_a_silent_server_is_waited_for_only_once_at_the_end(server, monkeypatch, caplog, noticed):
    monkeypatch.setattr("ledfx.model.worker.RETRY_S", 100)
    monkeypatch.setattr("ledfx.devices.openrgb.device.POLL_S", 100)
    with ledfx.open("openrgb:board", refresh=1e-6 if noticed else 0) as display:
        monkeypatch.setattr("ledfx.devices.openrgb.connection.TIMEOUT_S", 0.1)
        server.meddle = lambda packet: b""
        if noticed:
            fill(display, "red")
            until(lambda: display.status().lost_devices)
        connections = server.requests.count(40)
    assert server.requests.count(40) == connections
    assert "could not be put back: the server has not answered" in caplog.text


def test_no_colour_goes_to_a_device_that_stays_in_another_mode(server, board, monkeypatch):
    monkeypatch.setattr("ledfx.devices.openrgb.session.TIMEOUT_S", 0.02)
    board.obeys_modes = False
    with pytest.raises(HardwareError, match=r"Acme Board.*does not switch it to its Direct mode"):
        ledfx.open("openrgb:board")
    assert not board.frames
    until(lambda: not server.clients)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"controller": "Acme"}, "no such device; it has Acme Mouse, Acme Board"),
        ({"controller": "Acme Mouse"}, "it has 1 LED, but the layout has index 5"),
        ({"serial": "7"}, "only others of this name"),
    ],
)
def test_a_saved_layout_lights_only_its_own_device(server, change, message):
    table = find_layout("openrgb:board").to_table()
    table["openrgb"][0] |= change
    with pytest.raises(HardwareError, match=message):
        ledfx.open(table)
    assert not {1050, 1101} & set(server.requests)


def test_a_server_that_is_gone_at_the_end_gets_a_warning(server, caplog):
    with ledfx.open("openrgb:board"):
        server.go_down()
    assert "its own lighting could not be put back" in caplog.text


@pytest.mark.parametrize("in_environment", [False, True])
def test_a_name_that_is_not_there_yet_is_both_bad_input_and_missing_hardware(server, monkeypatch, in_environment):
    """`play` exits with 2 for the one, and `serve` waits for the other."""
    monkeypatch.setenv("LEDFX_LAYOUT", "openrgb:fan")
    with pytest.raises(HardwareError, match="no device of OpenRGB has 'fan'") as caught:
        find_layout(None if in_environment else "openrgb:fan")
    assert isinstance(caught.value, ledfx.InputError)
