"""Each key's own level on Keychron's stock firmware, which draws a frame every 17 ms of a virtual clock."""

import numpy as np
import pytest

import ledfx
from ledfx.devices.layouts import find_layout
from ledfx.output.output import Pacing
from ledfx.runtime import Runtime, RuntimeOptions
from tests.clocks import VirtualClock
from tests.keyboards import FULL_SIZE, KeychronTwin, WatchedKeychron, drawn

COUNT = 104


class Desk:
    def __init__(self, hub):
        self.clock = VirtualClock()
        self.twin = hub.plug(WatchedKeychron(drawn(FULL_SIZE, ()), self.clock)).twin
        self.runtime = Runtime(find_layout("usb"), RuntimeOptions(), self.clock).open()

    def show(self, frame, seconds):
        """The PWM codes of each of the firmware's frames in this time."""
        self.twin.light()
        first = len(self.twin.shown)
        end = self.clock.now() + seconds
        self.runtime.output.send(frame.astype(np.float32), Pacing(0))
        self.clock.sleep(end - self.clock.now())
        return np.array([*self.twin.shown[first:], self.twin.light()]) * 255


@pytest.fixture
def desk(hub, monkeypatch):
    monkeypatch.setattr("tests.clocks._POLL_S", 0.001)
    desk = Desk(hub)
    yield desk
    desk.runtime.close()


def picture(peaks, seed):
    chance = np.random.default_rng(seed)
    colors = chance.random((COUNT, 3))
    return colors * (chance.permutation(np.resize(peaks, COUNT)) / colors.max(axis=1))[:, None]


def codes(frame):
    return 255 * frame**2.2


def is_one_of(shown, frames):
    """Whether each key is at its level in one of these frames, each time."""
    return np.any([abs(shown.max(axis=2) - codes(frame).max(axis=1)) < 2 for frame in frames], axis=0).all()


@pytest.mark.parametrize("dims_keys", [False, True])
@pytest.mark.parametrize(("levels", "seconds"), [(5, 0.5), (COUNT, 3)])
def test_a_still_picture_is_exact_in_time_with_no_wrong_level_on_the_way(desk, dims_keys, levels, seconds):
    desk.twin.dims_keys = dims_keys
    before, after = picture([0, 0.5, 1], 1), picture(np.r_[0, np.linspace(0.3, 1, levels - 1)], 2)
    desk.show(before, 0.5)
    shown = desk.show(after, seconds)
    assert shown[-1] == pytest.approx(codes(after), abs=4)
    assert not shown[-1][~after.any(axis=1)].any()
    assert is_one_of(shown, [before, after])


def test_firmware_with_a_slow_main_loop_is_given_longer_to_draw(desk, monkeypatch):
    monkeypatch.setattr("ledfx.devices.usb.emulator.twin.USB_FRAME_S", 0.002)  # a turn of 4 ms for each request
    desk.twin.frame_s = 8 * 0.004
    desk.show(np.full((COUNT, 3), (1, 0, 0)), 0.1)
    frame = picture(np.linspace(0.3, 1, 12), 1)
    assert desk.show(frame, 1)[-1] == pytest.approx(codes(frame), abs=4)


def test_moving_colours_that_fill_the_board_keep_their_speed_and_are_exact_at_rest(desk):
    peaks = np.resize(np.linspace(0.5, 1, 13), COUNT)
    peaks[0] = 0
    for number in range(24):
        frame = peaks[:, None] * np.roll([1, 0, 0], number)
        shown = desk.show(frame, 0.05)[-1]
        if number >= 15:
            assert ((shown > 0) == (frame > 0)).all()
            assert shown.sum() <= codes(frame).sum()
    desk.runtime.output.close(keep=True)
    assert np.array(desk.twin.light()) * 255 == pytest.approx(codes(frame), abs=4)


def test_stopping_does_not_wait_for_many_levels_but_keeping_the_picture_does(desk):
    frame, began = picture(np.linspace(0.3, 1, 40), 1), desk.clock.now()
    desk.runtime.output.send(frame.astype(np.float32))
    desk.runtime.output.finish()
    assert desk.clock.now() - began < 0.5
    desk.runtime.output.close(keep=True)
    assert np.array(desk.twin.light()) * 255 == pytest.approx(codes(frame), abs=4)


def test_taking_over_shows_no_flash(desk):
    desk.show(np.zeros((COUNT, 3)), 0.1)
    assert not np.any(desk.twin.shown)


def test_the_most_visible_level_goes_first(desk):
    frame = picture([0.3, 0.6, 1], 1)
    first = next(shown for shown in desk.show(frame, 0.3) if shown.any())
    assert first.max() == 255


def test_blinking_keys_switch_within_120_ms_while_all_others_fade(desk):
    phases = np.random.default_rng(1).random((COUNT, 1)) * 6
    for number in range(72):
        frame, lit = (0.65 + 0.3 * np.sin(phases + number / 9)) * [1, 0.5, 0], number // 12 % 2
        frame[::9] = lit
        shown = desk.show(frame, 1 / 60)[-1]
        if number % 12 >= 6:
            assert shown[::9].any(axis=1).tolist() == [lit] * 12


def test_a_moving_picture_of_few_levels_shows_no_other(desk):
    frames = [np.zeros((COUNT, 3))]
    for seed in range(12):
        frames.append(
            picture([0, 0.4, 1], seed) * (np.arange(COUNT) < 52)[:, None] + [[0.7]] * (np.arange(COUNT) >= 52)[:, None]
        )
        assert is_one_of(desk.show(frames[-1], 0.05), frames)


def test_a_fade_of_the_whole_board_takes_one_report_a_frame(desk):
    desk.show(np.ones((COUNT, 3)), 0.1)
    before = desk.twin.reports
    for grey in np.linspace(0.9, 0.3, 10):
        assert desk.show(np.full((COUNT, 3), grey), 0.025)[-1] == pytest.approx(255 * grey**2.2, abs=2)
    assert desk.twin.reports - before == 10


@pytest.mark.parametrize("peaks", [[0.2], [0, 0.2, 0.5], [0, 200 / 255]])
@pytest.mark.parametrize("trouble", ["lighting key", "indicator", "restart"])
def test_the_picture_is_back_within_2_s(desk, peaks, trouble):
    frame, twin = picture(peaks, 1), desk.twin
    desk.show(frame, 1.45)
    if trouble == "lighting key":
        twin.press_lighting_key()
        twin.press_lighting_key()
    elif trouble == "indicator":
        twin.pwm[:] = [(1, 1, 1)] * COUNT
    else:
        twin.restart()
    desk.clock.sleep(2)
    assert np.array(twin.light()) * 255 == pytest.approx(codes(frame), abs=3)


@pytest.mark.parametrize("effect", [5, 23])
def test_no_key_still_holds_our_light_after_the_end(hub, effect):
    twin = hub.plug(KeychronTwin(drawn())).twin
    twin.effect, twin.kind, regions = effect, 0, bytes(twin.regions)
    twin.light(), twin.press_lighting_key(), twin.press_lighting_key()
    own = list(twin.pwm)
    with ledfx.open("usb") as display:
        display[::2] = "red"
        display.show()
    twin.light()
    assert (twin.pwm, twin.regions) == (own, regions)


def with_setting(per_key_brightness):
    layout = find_layout("usb").to_table()
    layout["usb"][0]["per_key_brightness"] = per_key_brightness
    return layout


@pytest.mark.parametrize(("setting", "notice"), [(None, "cannot switch off single keys"), (False, "for true black")])
def test_without_holding_the_board_follows_the_brightest_key(hub, caplog, setting, notice):
    caplog.set_level("INFO")
    twin = hub.plug(KeychronTwin(drawn())).twin
    twin.has_regions, regions = setting is False, bytes(twin.regions)
    with ledfx.open(with_setting(setting), gamma=1, refresh=0) as display:
        assert not np.any(twin.light())
        display[:2] = [(0.5, 0.0, 0.0), (0.0, 0.25, 0.0)]
        display.show()
        assert np.array(twin.light())[:3] == pytest.approx(0.5 * np.eye(3), abs=0.01)
        assert twin.regions == regions
    assert notice in caplog.text


def test_firmware_that_is_known_to_dim_keys_gets_their_values(hub):
    twin = hub.plug(KeychronTwin(drawn(), dims_keys=True)).twin
    with ledfx.open(with_setting(True), gamma=1, refresh=0) as display:
        before, display[:2] = twin.reports, [(1.0, 0.0, 0.0), (0.2, 0.0, 0.0)]
        display.show()
        assert np.array(twin.light())[:3, 0] == pytest.approx([1, 0.2, 0], abs=0.01)
        assert twin.reports - before == 1
