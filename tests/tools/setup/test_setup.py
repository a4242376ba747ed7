"""`ledfx setup`, at a pseudo-terminal, answered by somebody who looks at the emulated LEDs."""

import fcntl
import json
import os
import re
import select
import subprocess
import sys
import termios
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import click
import numpy as np
import pytest

import ledfx
from ledfx.cli import mapper, root
from ledfx.devices.layouts import find_layout
from ledfx.devices.usb.emulator.via import ViaTwin
from ledfx.layout.default import saved_path
from ledfx.tools.setup.inventory import products
from tests.devices.i2c.test_eeprom_guard import Eeprom
from tests.kernel import ADAPTERS
from tests.keyboards import BOOT_KEYBOARD, TWINS, drawn, until
from tests.openrgb_server import Gadget, SdkServer

PROMPT = r"(q to quit:|\[y/n\]) $"


class Screen:
    def __init__(self):
        self.ours, self.theirs = os.openpty()
        self.text, self._unread, self.over = "", b"", False

    def expect(self, pattern=PROMPT):
        """What was printed since the last time."""

        def arrived():
            was_over = self.over
            self.drain()
            found = re.search(pattern, self._unread.decode(errors="ignore"))
            assert found or not was_over, self.text
            return found

        until(arrived)
        printed, self._unread = self._unread.decode(), b""
        return printed

    def drain(self):
        while select.select([self.ours], [], [], 0)[0]:
            data = os.read(self.ours, 65536)
            self._unread, self.text = self._unread + data, self.text + data.decode(errors="ignore")

    def type(self, line):
        os.write(self.ours, f"{line}\n".encode())

    def answer(self, *lines):
        for line in lines:
            self.expect()
            self.type(line)


@pytest.fixture
def screen():
    screen = Screen()
    yield screen
    os.close(screen.ours)
    os.close(screen.theirs)


@pytest.fixture
def set_up(desk, screen, monkeypatch):
    """Runs the command in this process, so that `user` can look at the board. Gives all that was printed."""
    monkeypatch.setattr(mapper, "ignore_signals", lambda: None)

    def as_user(user):
        try:
            user()
        except BaseException:
            screen.type("q")
            raise

    def run(*args, user=lambda: None):
        stdin = os.dup(0)
        os.dup2(screen.theirs, 0)
        with ThreadPoolExecutor() as pool, open(screen.theirs, "w", closefd=False) as out, monkeypatch.context() as m:
            m.setattr(sys, "stdout", out)
            typing = pool.submit(as_user, user)
            try:
                root.ledfx.main(["setup", *args], standalone_mode=False)
            finally:
                screen.over = True
                os.dup2(stdin, 0)
                os.close(stdin)
                typing.result()
        screen.drain()
        screen.over = False
        return screen.text

    return run


def lit_edge(picture):
    rows, columns = np.nonzero(picture.sum(axis=2))
    down, across = (rows.mean() + 0.5) / picture.shape[0] - 0.5, (columns.mean() + 0.5) / picture.shape[1] - 0.5
    if abs(down) > abs(across):
        return "bottom" if down > 0 else "top"
    return "right" if across > 0 else "left"


def tell_what_is_lit(desk, screen, **mounting):
    while "look like this" not in (question := screen.expect()):
        picture = desk.sees(**mounting)
        assert 0 < picture.sum() <= 40
        color = picture.sum(axis=(0, 1)).argmax()
        screen.type(lit_edge(picture) if re.search("edge|end", question) else ("red", "green", "blue")[color])
    screen.type("y")


MOUNTINGS = [{"rotate": rotate, "mirror": mirror} for rotate in (0, 90, 180, 270) for mirror in (False, True)]
ORDERS = ["rgb", "rbg", "grb", "gbr", "brg", "bgr", "rgb", "gbr"]


@pytest.mark.parametrize(
    ("product", "mounting"),
    [
        *(("adafruit-rgb-13x9", way | {"order": order}) for way, order in zip(MOUNTINGS, ORDERS, strict=True)),
        *(("pimoroni-led-shim", way) for way in MOUNTINGS[::2]),
        *zip(products(), MOUNTINGS[2:] * 2, strict=False),
    ],
    ids=str,
)
def test_afterwards_a_picture_is_upright_and_true_with_no_flag(desk, screen, set_up, product, mounting):
    desk.connect(product, bus=3)

    def user():
        screen.answer("", product)
        tell_what_is_lit(desk, screen, **mounting)

    assert "is now the default layout" in set_up(user=user)
    assert ("--fit cover" in screen.text) == (product == "pimoroni-led-shim")
    assert not desk.sees().any()
    with ledfx.open() as display:
        pixels = display.pixels
        colors = np.eye(3)[(pixels.column + 2 * pixels.row) % 3] * (pixels.x + 2 * pixels.y < 1.7)[:, None]
        display.frame[:] = colors
        display.show()
        seen = desk.sees(**mounting)
    if product == "adafruit-led-glasses":  # its rings lie between the cells
        rows, columns = np.nonzero(seen.sum(axis=2))
        assert rows.mean() < 0.4 * seen.shape[0]
        assert columns.mean() < 0.45 * seen.shape[1]
    elif seen[..., 3].any():
        assert np.array_equal(seen[pixels.row, pixels.column, 3] > 0, colors.any(axis=1))
    else:
        assert np.array_equal(seen[pixels.row, pixels.column, :3] > 0, colors > 0)


def test_only_the_picked_bus_is_asked_and_only_fitting_products_are_offered(desk, screen, set_up, kernel):
    desk.connect("pimoroni-11x7", bus=1)
    desk.connect("adafruit-rgb-13x9", bus=4, address=0x32)

    def user():
        screen.answer("0", "nonsense", "i2c-4")
        assert re.findall(r"\((.*)\)", screen.expect()) == ["adafruit-led-glasses", "adafruit-rgb-13x9"]
        screen.type("2")
        tell_what_is_lit(desk, screen)

    set_up(user=user)
    assert {bus for call in kernel.calls for bus, _, _ in call} == {4}
    assert (find_layout(None).buses[0].number, find_layout(None).chips[0].address) == (4, 0x32)


def test_the_wrong_product_leads_back_to_the_choice(desk, screen, set_up):
    desk.connect("pimoroni-scroll-phat-hd")

    def user():
        screen.answer("bonnet", "none", "scroll")
        tell_what_is_lit(desk, screen)

    assert "Then it is another board" in set_up("--bus", "1", user=user)
    assert find_layout(None).name == "Pimoroni Scroll pHAT HD"


def test_a_layout_of_your_own_is_turned_and_saved_with_its_gamma_table(desk, screen, set_up, tmp_path, monkeypatch):
    desk.connect("matrix-8x8")
    (tmp_path / "curve.txt").write_text("\n".join(map(str, range(256))))
    (tmp_path / "panel.toml").write_text(
        'output.gamma = "curve.txt"\nchip = [{type = "IS31FL3733A", address = 0x50}]\n'
        'pixel = [{shape = "grid", columns = 8, rows = 8}]'
    )
    monkeypatch.chdir(tmp_path)
    set_up("--layout", "panel.toml", user=lambda: tell_what_is_lit(desk, screen, rotate=180))
    monkeypatch.chdir("/")
    with ledfx.open() as display:
        display[0, 0] = "red"
        display.show()
        assert np.argwhere(desk.sees(rotate=180)).tolist() == [[0, 0, 0]]


def test_an_unknown_board_is_mapped_and_saved(desk, screen, set_up):
    desk.connect("bar-6")

    def user():
        screen.answer("1")
        for line in ("0 0 w", "1 0 w", "done"):
            screen.expect(r"\[\d+/\d+\].*[?:] $")
            screen.type(line)

    assert "run `ledfx setup` again" in set_up("--bus", "1", user=user)
    assert (find_layout(None).chips[0].part, len(find_layout(None).pixels)) == ("IS31FL3238", 2)


def test_an_address_that_memory_modules_bar_is_explained(desk, set_up, kernel):
    kernel.adapter = ADAPTERS["i801"]
    desk.connect("adafruit-rgb-13x9")
    kernel.chips[1, 0x50] = Eeprom(bytes(range(256)))
    with pytest.raises(ledfx.HardwareError, match="0x30–0x37 are left alone"):
        set_up("--bus", "1", "--address", "0x30")


def test_a_memory_is_unharmed_even_if_the_user_calls_it_a_chip(desk, screen, set_up, kernel):
    desk.add_bus(1)
    content = bytes(range(1, 129)) + bytes(128)
    memory = kernel.chips[1, 0x50] = Eeprom(content)
    blank = kernel.chips[1, 0x57] = Eeprom(b"\xff" * 256)
    with pytest.raises(ledfx.HardwareError, match="something else answers"):
        set_up("--bus", "1", user=lambda: screen.answer("IS31FL3733A"))
    assert "0x57 on /dev/i2c-1 is left alone" in screen.text
    assert screen.text.index("An EEPROM") < screen.text.index("Which type")
    assert (memory.content, blank.stores) == (content, 0)
    assert not saved_path().exists()


@pytest.mark.parametrize(
    ("protocol", "traits", "setting"),
    [
        *((name, {}, None) for name in TWINS),
        ("keychron", {"dims_keys": True}, True),
        ("keychron", {"has_regions": False}, False),
    ],
)
def test_a_keyboard_is_tried_saved_and_handed_back(desk, screen, set_up, protocol, traits, setting):
    plug = desk.hub.plug(TWINS[protocol](drawn()))
    vars(plug.twin).update(traits)
    x = np.array([led.x for led in drawn()])

    def user():
        screen.answer("")
        while "right half dark" in screen.expect():
            screen.type("n" if np.array(plug.twin.light())[x > 10].any() else "y")
        light = np.array(plug.twin.light())
        assert (light[x.argmin()].argmax(), light[x.argmax()].argmax()) == (0, 2)
        screen.type("y")

    assert "ledfx play splash" in set_up(user=user)
    assert not plug.twin.steered
    assert find_layout(None).usb[0].table.per_key_brightness is setting
    plug.unplug()
    desk.hub.plug(plug.twin)
    with ledfx.open() as display:
        display.fill("lime")
        display.show()
        assert (np.array(plug.twin.light()).argmax(axis=1) == 1).all()


def test_a_split_vial_keyboard_is_explained_and_saved(desk, screen, set_up):
    desk.hub.plug(TWINS["vialrgb"](drawn()))

    def user():
        screen.answer("")
        screen.answer("n")
        assert "split keyboard" in screen.expect()
        screen.type("y")

    assert "Only the half with the USB cable" in set_up(user=user)
    assert "Only the half with the USB cable" in saved_path().read_text()


def test_a_via_keyboard_is_saved_as_one_pixel(desk, screen, set_up):
    twin = desk.hub.plug(ViaTwin(drawn()[:1])).twin

    def user():
        screen.answer("")
        screen.expect()
        assert any(twin.light()[0])
        screen.type("y")

    set_up(user=user)
    assert (len(find_layout(None).pixels), twin.steered) == (1, False)


def test_a_device_of_openrgb_is_tried_saved_and_handed_back(desk, screen, set_up):
    board = Gadget()

    def user():
        assert "Fan, through OpenRGB, which cannot be used yet" in screen.expect()
        screen.type("acme")
        screen.expect()
        until(lambda: board.frames and np.argmax(board.frames[-1][1][0]) == 0 < board.frames[-1][1][0][0])
        screen.type("y")

    with closing(SdkServer([Gadget("Fan", modes=(("Wave", 0),)), board])) as server:
        desk.has_openrgb_on(server.port)
        set_up(user=user)
        until(lambda: board.mode == "Wave")
    assert (find_layout(None).name, len(find_layout(None).pixels)) == ("Acme Board", 6)


def test_with_nothing_to_light_it_gives_every_reason(desk, set_up):
    desk.hub.plug(TWINS["vialrgb"](drawn())).allowed = False
    desk.hub.add_node(BOOT_KEYBOARD, name="Plain", ids=(1, 2))
    with pytest.raises(ledfx.HardwareError, match=r"(?s)usb:vFEEDp0060.*Plain.*no lighting.*modprobe i2c-dev"):
        set_up()


def test_quitting_or_saying_no_keeps_the_saved_layout(desk, screen, set_up):
    desk.connect("pimoroni-11x7")
    saved_path().parent.mkdir(parents=True)
    saved_path().write_text("mine")
    with pytest.raises(click.Abort):
        set_up("--layout", "pimoroni-11x7", user=lambda: screen.answer("top", "q"))
    screen.over = False
    with pytest.raises(ledfx.HardwareError, match="nothing is saved"):
        set_up("--layout", "pimoroni-11x7", user=lambda: screen.answer("top", "left", "", "n"))
    assert not desk.sees().any()
    assert saved_path().read_text() == "mine"


def test_ctrl_c_leaves_the_board_dark_and_saves_nothing(screen, tmp_path):
    process = subprocess.Popen(
        [sys.executable, "-m", "tests.cli.on_kernel", tmp_path, "pimoroni-11x7", "setup", "-l", "pimoroni-11x7"],
        cwd=Path(__file__).parents[3],
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        **dict.fromkeys(("stdin", "stdout", "stderr"), screen.theirs),
    )
    assert "\nlit" in screen.expect()
    os.write(screen.ours, b"\3")
    assert process.wait(60) == 130
    assert not any(json.loads((tmp_path / "state.json").read_text())["ma"])
    assert not saved_path().exists()
