"""Cables, sleep, slow devices, other programs, and answers that make no sense."""

import json
import lzma
import random
import socket
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ledfx
from ledfx import HardwareError
from ledfx.devices.layouts import find_layout
from ledfx.devices.usb import hidraw
from ledfx.devices.usb.descriptor import parse_descriptor
from ledfx.devices.usb.discovery import make_driver
from ledfx.devices.usb.hidraw import Hidraw
from ledfx.devices.usb.vial import read_keycaps
from ledfx.model.clock import SYSTEM_CLOCK
from tests.keyboards import BOOT_KEYBOARD, KeychronTwin, LampArrayTwin, VialTwin, drawn, until

RED, GREEN = [(1, 0, 0)] * 63, [(0, 1, 0)] * 63


def fill(display, color):
    display.fill(color)
    display.show()


def test_a_replug_is_survived_and_the_picture_of_the_meantime_shown(hub, plug, caplog):
    with ledfx.open("usb", refresh=0.02) as display:
        fill(display, "red")
        plug.unplug()
        until(lambda: display.status().lost_devices)
        fill(display, "lime")
        hub.plug(plug.twin)
        until(lambda: plug.twin.light() == GREEN)
        assert not display.status().lost_devices
    assert not plug.twin.steered
    assert "the show goes on" in caplog.text


def test_a_keyboard_that_is_gone_at_the_end_raises_nothing(plug):
    with ledfx.open("usb", refresh=0) as display:
        plug.unplug()
        fill(display, "red")
        assert display.status().lost_devices


def test_a_still_picture_returns_after_the_keyboard_has_restarted(plug):
    with ledfx.open("usb", refresh=0.02) as display:
        fill(display, "red")
        for _ in range(2):
            plug.twin.restart()
            until(lambda: plug.twin.light() == RED)


def test_a_keychron_that_starts_in_our_effect_is_noticed_by_its_colours(hub):
    twin = hub.plug(KeychronTwin(drawn())).twin
    twin.effect, twin.kind, scheme = 23, 0, list(twin.colors)
    with ledfx.open("usb", refresh=0.02) as display:
        fill(display, "lime")
        twin.colors = list(scheme)
        until(lambda: twin.light() == GREEN)
    assert twin.colors == scheme


def test_all_is_sent_again_after_the_host_has_slept(hub, monkeypatch):
    twin = hub.plug(VialTwin(drawn())).twin
    with ledfx.open("usb", refresh=0.02) as display:
        fill(display, "red")
        twin.colors = [bytes(3)] * 63
        monkeypatch.setattr(SYSTEM_CLOCK, "unix_time", lambda real=SYSTEM_CLOCK.unix_time: real() + 3600)
        until(lambda: twin.light() == RED)


@pytest.mark.parametrize("kind", [VialTwin, KeychronTwin])
def test_a_silent_keyboard_is_waited_for_and_gets_its_own_lighting_back(hub, kind):
    plug = hub.plug(kind(drawn()))
    with ledfx.open("usb") as display:
        plug.meddle = lambda replies: replies.clear()
        fill(display, "red")
        assert display.status().lost_devices
        plug.meddle = lambda replies: None
        until(lambda: plug.twin.light() == RED)
    assert not plug.twin.steered


@pytest.mark.parametrize("kind", [VialTwin, KeychronTwin])
def test_other_programs_replies_and_our_own_late_ones_are_not_mistaken(hub, kind):
    plug, chance, late = hub.plug(kind(drawn())), random.Random(1), []
    wanted = find_layout("usb").to_table()

    def chatter(replies):
        ours = plug.sent[-1][1:]
        foreign = [b"\x02\x03" + chance.randbytes(8), b"\xff", b"\x04\0\0\0\0\x39", b"\x08\x44\1\2\3", b"\xa8\x06\0\7"]
        for reply in foreign:
            replies.insert(chance.randint(0, len(replies)), reply.ljust(32, b"\0"))
        replies.extendleft(late)
        late.clear()
        if ours[0] in (0x04, 0x07, 0xA8) and plug.sent[-2] != plug.sent[-1] and chance.random() < 0.2:
            late.extend(replies)
            replies.clear()

    plug.meddle = chatter
    assert find_layout("usb").to_table() == wanted
    with ledfx.open("usb") as display:
        fill(display, "red")
        assert plug.twin.light() == RED


def test_a_short_answer_is_named(hub):
    hub.plug(VialTwin(drawn())).meddle = lambda replies: replies.append(replies.pop()[:5])
    with pytest.raises(HardwareError, match=r"Acme Vial .* it answered with 5 bytes instead of 32"):
        find_layout("usb")


@pytest.mark.parametrize(
    ("kind", "traits", "problem"),
    [
        (VialTwin, {"leds": drawn() * 1000}, "63000 LEDs; ledfx takes 1 to 256"),
        (KeychronTwin, {"leds": []}, "0 LEDs"),
        (LampArrayTwin, {"leds": drawn() * 1000}, "63000 LEDs; ledfx takes 1 to 4096"),
        (LampArrayTwin, {"interval_us": 4_000_000_000}, "4000 s between frames; the limit is 1 s"),
        (LampArrayTwin, {"get_feature": lambda number, size: b"\1\2"}, "2 bytes, where its descriptor promises 23"),
        (VialTwin, {"definition": bytes(40_000)}, "40000 bytes; the limit is 32768"),
        (VialTwin, {"definition": lzma.compress(bytes(2_000_000), preset=0)}, "more than the limit of 1048576 bytes"),
        (VialTwin, {"definition": lzma.compress(b"{}", preset=0)[:-9]}, "cut short"),
        (VialTwin, {"definition": lzma.compress(b"[" * 100_000, preset=0)}, "definition cannot be read"),
        (VialTwin, {"definition": lzma.compress(b"{}", preset=0)}, "no drawing of the keys"),
    ],
)
def test_an_absurd_answer_is_refused_with_its_limit(hub, kind, traits, problem):
    vars(hub.plug(kind(drawn())).twin).update(traits)
    with pytest.raises(HardwareError, match=problem):
        find_layout("usb")


@pytest.mark.parametrize(
    ("descriptor", "problem"),
    [
        ("0559 0901 a101", "ends inside a collection"),
        ("0559 0a01", "ends inside an item"),
        ("c0", "has not begun"),
        ("b4", "pops what it has not pushed"),
        ("0559 0901 a101 0950 a102 0921 7508 97ffffffff b102 c0 c0", "limit of 8192 fields"),
        ("0559 0901 a101 0950 a102 0921 7520 96d007 b102 c0 c0", "limit of 4096 bytes"),
        ("0559 0901 a101 0950 a102 0921 7500 9501 b102 c0 c0", "a field of 0 bits"),
        ("0559" * 3000, "longer than the limit of 4096 bytes"),
    ],
    ids=range(8),
)
def test_a_broken_descriptor_is_named(hub, descriptor, problem):
    hub.add_node(bytes.fromhex(descriptor), name="Odd", ids=(1, 2))
    with pytest.raises(HardwareError, match=f"Odd .* {problem}"):
        find_layout("usb")


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(data) + 1)
        data[at : at + chance.choice([0, 1, 1, 1, 4])] = chance.choice([b"", b"\0", b"\xff", chance.randbytes(1)])
    return bytes(data)


def test_fuzzed_descriptors_give_a_driver_or_an_error():
    chance, twin, drivers = random.Random(2), LampArrayTwin(drawn()[:3]), 0
    for _ in range(600):
        with suppress(HardwareError):
            parse_descriptor(mutated(BOOT_KEYBOARD, chance) + chance.randbytes(chance.randrange(9)))
        with suppress(HardwareError, OSError):
            driver = make_driver("lamparray", twin, mutated(twin.descriptor, chance))
            driver.read_pixels([])
            driver.take_over(None)
            drivers += 1
    assert 10 < drivers < 500


def test_fuzzed_answers_give_light_or_an_error(plug):
    chance, twin, opened = random.Random(3), plug.twin, 0
    twin.leds = drawn()[:12] + drawn()[-1:]

    def garbled(answer):
        if answer and chance.random() < 0.1:
            at = chance.randrange(min(len(answer), 12))
            return answer[:at] + chance.choice([b"\0", b"\xff", chance.randbytes(1)]) + answer[at + 1 :]
        return answer

    twin.read = lambda timeout_s, read=twin.read: garbled(read(timeout_s))
    twin.get_feature = lambda *request, get=twin.get_feature: garbled(get(*request))
    for _ in range(40):
        twin.restart()
        with suppress(HardwareError), ledfx.open("usb") as display:
            fill(display, "red")
            opened += 1
    assert opened > 0
    twin.violations = [what for what in twin.violations if "stored" in what]  # a garbled count misleads any host


JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["0,0", "1,2\n\n\n0,1", "", "9" * 900 + ",1"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from([*"xywhrd", "rx", "X"]), inner),
    max_leaves=5,
)


@settings(max_examples=30)
@given(st.lists(st.lists(JSON, max_size=4) | JSON, max_size=3), st.randoms(use_true_random=False), st.booleans())
def test_fuzzed_definitions_give_keycaps_or_an_error(rows, chance, damage):
    packed = lzma.compress(json.dumps({"layouts": {"keymap": rows}}).encode(), preset=0)
    with suppress(HardwareError):
        for keycap in read_keycaps(mutated(packed, chance) if damage else packed).values():
            assert all(abs(length) < 1e12 for length in keycap.values())


def test_a_node_passes_whole_reports_and_has_one_owner(tmp_path, monkeypatch):
    (tmp_path / "node").touch()
    first, second = Hidraw(tmp_path / "node"), Hidraw(tmp_path / "node")
    first.reserve()
    with pytest.raises(HardwareError, match="another ledfx is lighting it"):
        second.reserve()
    first.close()
    second.reserve()
    second.close()
    ours, keyboard = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with monkeypatch.context() as patch:
        patch.setattr(hidraw.os, "open", lambda path, flags: ours.detach())
        port = Hidraw(tmp_path / "node")
    with keyboard:
        port.write(b"\0out")
        assert (keyboard.recv(99), port.read(0)) == (b"\0out", None)
        keyboard.send(b"in")
        assert port.read(30) == b"in"
    calls = []
    monkeypatch.setattr(hidraw.fcntl, "ioctl", lambda _, request, buffer: calls.append((request, bytes(buffer))) or 2)
    port.set_feature(b"\6\1")
    assert port.get_feature(3, 4) == b"\3\0"
    assert calls == [(0xC0024806, b"\6\1"), (0xC0044807, b"\3\0\0\0")]
    port.close()
