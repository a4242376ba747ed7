"""104 keys at full-speed USB's millisecond a report, on a virtual clock."""

import numpy as np
import pytest

from ledfx.devices.layouts import find_layout
from ledfx.devices.usb.emulator import twin as emulated
from ledfx.layout.loading import build_layout
from ledfx.model.source import SourceContext, Still
from ledfx.output.output import Pacing
from ledfx.player.timing import Timing
from ledfx.runtime import Runtime, RuntimeOptions
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.opener import open_source
from tests.clocks import VirtualClock
from tests.keyboards import FULL_SIZE, TWINS, drawn


@pytest.fixture(params=TWINS)
def desk(request, hub):
    clock = VirtualClock()
    twin = hub.plug(TWINS[request.param](drawn(FULL_SIZE, ()), clock)).twin
    layout = find_layout("usb").to_table()
    if request.param == "keychron":  # test_keychron.py has the stock firmware, and its own frames
        twin.frame_s = 0
        twin.dims_keys = layout["usb"][0]["per_key_brightness"] = True
    runtime = Runtime(build_layout(layout), RuntimeOptions(), clock).open()
    yield runtime, twin
    runtime.close()


def play(runtime, effect, presses=(), **timing):
    """Frames a second."""
    player, before, began = runtime.player(), runtime.output.frames, runtime.clock.now()
    player.script(presses)
    source = open_source(effect, SourceContext(runtime.layout.pixels, live=player.live), Catalog([]), {})
    runtime.play(player, source, Timing(**timing))
    return (runtime.output.frames - before) / (runtime.clock.now() - began)


def test_typing_holds_60_fps(desk):
    runtime, _ = desk
    assert play(runtime, "splash", [(n / 8, [37 * n % 104]) for n in range(8)], duration_s=1) > 58


def test_a_whole_board_effect_keeps_its_rate_or_its_whole_frames(desk):
    runtime, twin = desk
    assert play(runtime, "rainbow", duration_s=0.7) > 55
    assert np.array(twin.light()) == pytest.approx(runtime.output.frame**2.2, abs=0.02)
    whole_fps = 60 if twin.protocol == "lamparray" else 1 / 0.024
    assert play(runtime, "rainbow", duration_s=1, overload="skip") == pytest.approx(whole_fps, abs=2)


def test_no_led_waits_for_ever(desk):
    runtime, twin = desk
    for frame in np.random.default_rng(1).random((60, 104, 3), np.float32):
        frame[90:] = 0.1
        runtime.output.send(frame, Pacing(0, 0.003, 0.004, pressed=[]))
        assert runtime.output.behind
    assert min(twin.light()[103]) > 0


def test_a_pressed_key_goes_out_in_the_next_report(desk, hub):
    runtime, twin = desk
    frame = np.random.default_rng(1).random((104, 3), np.float32) / 2
    runtime.output.send(frame, Pacing(0))
    runtime.clock.sleep(0.0045)
    frame, sent = frame.copy(), hub.plugs[0].sent
    frame[77], before = 1, len(sent)
    runtime.output.send(frame, Pacing(0, 1 / 60, 1 / 60, pressed=[77]))
    runtime.output.finish()
    white = b"\xff\xff\xff" if twin.protocol == "lamparray" else b"\0\0\xff"
    assert [white in report[:-2] for report in sent[before : before + 2]] in ([True, False], [False, True])
    assert np.array(twin.light()) == pytest.approx(frame**2.2, abs=0.02)


@pytest.mark.parametrize("overload", ["auto", "skip"])
def test_a_pressed_key_leads_a_frame_that_changes_every_led(desk, hub, overload):
    runtime, twin = desk
    sent = hub.plugs[0].sent
    frame = np.random.default_rng(1).random((104, 3), np.float32) / 2
    play(runtime, "solid", frames=1)
    frame[77], before = 0.2, len(sent)
    lit = []
    hub.plugs[0].meddle = lambda replies: lit.append(twin.light()[77])
    player = runtime.player()
    player.script([(0, [77])])
    runtime.play(player, Still(frame), Timing(frames=1, overload=overload))
    if twin.protocol == "lamparray":  # which shows nothing before a frame's last report
        assert (77).to_bytes(2, "little") in sent[before][3:19]
    else:
        assert lit[0] == pytest.approx([0.2**2.2] * 3, abs=0.01)


@pytest.mark.parametrize("overload", ["auto", "skip"])
def test_a_slow_keyboard_gets_the_whole_picture_and_the_show_keeps_its_time(desk, overload, monkeypatch):
    runtime, twin = desk
    monkeypatch.setattr(emulated, "USB_FRAME_S", 0.02)
    began = runtime.clock.now()
    play(runtime, "rainbow", duration_s=2, overload=overload)
    assert runtime.clock.now() - began < 3.1
    assert np.array(twin.light()) == pytest.approx(runtime.output.frame**2.2, abs=0.02)
    assert not runtime.output.health().lost


def test_a_keyboard_that_hangs_holds_nothing_up(desk, monkeypatch):
    runtime, twin = desk
    monkeypatch.setattr(emulated, "USB_FRAME_S", 0.45)
    began = runtime.clock.now()
    for frame in np.random.default_rng(1).random((20, 104, 3), np.float32):
        runtime.output.send(frame, Pacing(0))
    assert runtime.clock.now() - began < 0.1
    assert runtime.output.free_at < runtime.clock.now()
    monkeypatch.setattr(emulated, "USB_FRAME_S", 0.001)
    runtime.output.finish()
    assert np.array(twin.light()) == pytest.approx(frame**2.2, abs=0.02)


def test_a_still_picture_sends_only_a_rare_check(desk):
    runtime, twin = desk
    play(runtime, "solid", frames=1)
    before = twin.reports
    play(runtime, "solid", duration_s=21)
    assert 10 <= twin.reports - before <= (30 if twin.protocol == "keychron" else 10)
