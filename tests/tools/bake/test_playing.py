"""What a baked show does to the chips."""

from itertools import pairwise

import numpy as np
import pytest

from ledfx.errors import InputError
from ledfx.layout.loading import build_layout
from tests.boards import chip, every_output, filled, five_chips
from tests.tools.bake.players import (
    Chips,
    CPlayer,
    bake_frames,
    due_ms,
    each_player,
    noise,
    played_ma,
)

SYNCED = [chip("IS31FL3733A", sync="master"), chip("IS31FL3736", 1, sync="slave")]
BOARDS = {
    "3236": [chip("IS31FL3236")],
    "3238": [chip("IS31FL3238")],
    "3238 deep": [chip("IS31FL3238", bits=16)],
    "3296": [chip("IS31FL3296")],
    "3731": [chip("IS31FL3731")],
    "3733": [chip("IS31FL3733A")],
    "3736": [chip("IS31FL3736")],
    "3737": [chip("IS31FL3737")],
    "3741": [chip("IS31FL3741A")],
    "synced": SYNCED,
    "five": five_chips(),
}
each_board = pytest.mark.parametrize("board", BOARDS)


def layout_of(board):
    return every_output(*BOARDS[board], order="rgb")


def start(player_type, layout, frames, **options):
    chips = Chips(layout)
    return chips, player_type(bake_frames(layout, frames, **options).shows[0].data, chips.send)


def swinging(layout, count):
    """Noise whose brightness jumps about, so that a limiter keeps changing the chips' current."""
    return [frame * np.float32((0.2, 1, 0.6, 0.9)[n % 4]) for n, frame in enumerate(noise(layout, count))]


@each_player
@each_board
def test_the_light_is_that_of_play_and_keeps_the_limit_after_every_write(player_type, board):
    layout = layout_of(board)
    frames, limit_ma = swinging(layout, 6), layout.full_ma.sum() / 4
    chips, player = start(player_type, layout, frames, output={"limit_ma": limit_ma})
    wanted = played_ma(layout, frames, limit_ma=limit_ma)
    for number in range(14):
        assert player.poll(due_ms(number)) == due_ms(number + 1) - due_ms(number)
        assert np.array_equal(chips.channel_ma(), wanted[number % 6]), number
    assert 0.9 * limit_ma < max(chips.totals_ma) <= limit_ma * (1 + 1e-9)
    assert max(len(payload) for *_, payload in chips.writes) <= 32
    assert chips.breaches == []


def scramble(chips):
    """Leave every register of every page with anything in it, and the chips lit."""
    rng = np.random.default_rng(1)
    for twin, model in zip(chips.twins.values(), chips.layout.chips, strict=True):
        for page in getattr(model, "pages", [None]):
            for register, data, _ in model.select_page(page) if page is not None else ():
                twin.write(bytes([register]) + data)
            for register in range(getattr(model, "page_size", 0x7F)):
                if (page, register) != model.reset_register:
                    twin.write(bytes([register, rng.integers(256) | (register < 2)]))
        twin.breaches.clear()


@each_board
def test_it_starts_on_chips_in_any_state_with_no_flash(board):
    layout = layout_of(board)
    frames = [frame / 8 for frame in noise(layout, 2)]
    chips, seen = Chips(layout), []
    scramble(chips)

    def send(*write):
        chips.send(*write)
        seen.append(chips.channel_ma())

    CPlayer(bake_frames(layout, frames).shows[0].data, send).poll(0)
    wanted = played_ma(layout, frames)[0]
    dark_from = next(n for n, ma in enumerate(seen) if not ma.any())
    assert dark_from < 3 * len(layout.chips)
    assert (np.array(seen[dark_from:]) <= wanted).all()
    assert np.array_equal(seen[-1], wanted)
    assert chips.breaches == []


@each_board
def test_a_pass_begins_with_no_flicker_and_heals_a_brown_out(board):
    layout = layout_of(board)
    frames = noise(layout, 1) * 3
    chips, player = start(CPlayer, layout, frames)
    player.poll(0)
    wanted, chips.totals_ma = chips.channel_ma(), []
    player.poll(100)
    assert chips.totals_ma == pytest.approx([wanted.sum()] * len(chips.totals_ma))
    for twin in chips.twins.values():
        twin.brown_out()
    player.poll(200)
    assert np.array_equal(chips.channel_ma(), wanted)


def test_the_master_is_switched_on_after_its_slave():
    layout = layout_of("synced")
    chips, player = start(CPlayer, layout, noise(layout, 2))
    player.poll(0)
    assert [twin.sync for twin in chips.twins.values()] == ["master", "slave"]
    assert [address for _, address, payload in chips.writes if payload in (b"\x00\x41", b"\x00\x81")] == [0x51, 0x50]


def test_two_chips_at_one_address_get_the_layouts_bus_numbers():
    chips = [chip("IS31FL3296", bus=3) | {"name": "a"}, chip("IS31FL3296", bus=7) | {"name": "b"}]
    layout = every_output(*chips, bus=[{"number": 3}, {"number": 7}])
    frames = noise(layout, 3)
    chips, player = start(CPlayer, layout, frames)
    player.poll(0)
    player.poll(70)
    assert np.array_equal(chips.channel_ma(), played_ma(layout, frames)[2])


def least_bits(changed, max_data):
    best = [0]
    for last, end in enumerate(changed):
        reach = [first for first in range(last + 1) if end - changed[first] < max_data]
        best.append(min(best[first] + 19 + 9 * (end - changed[first] + 1) for first in reach))
    return best[-1]


@pytest.mark.parametrize("max_write", [2, 9, 32, 255])
def test_frames_take_the_fewest_bits(max_write):
    layout = every_output(chip("IS31FL3733A"))
    frames = noise(layout, 4, changing=0.6)
    chips, player = start(CPlayer, layout, frames, max_write=max_write)
    player.poll(0)
    for number, (before, after) in enumerate(pairwise(played_ma(layout, frames)), 1):
        chips.writes.clear()
        player.poll(due_ms(number))
        bits = sum(10 + 9 * len(payload) for *_, payload in chips.writes)
        assert bits == least_bits(np.flatnonzero(before != after).tolist(), max_write - 1)


@each_player
def test_it_survives_the_clocks_wrap_and_late_polls(player_type):
    layout = layout_of("3236")
    frames = noise(layout, 9)
    chips, player = start(player_type, layout, frames)
    wanted, origin = played_ma(layout, frames), 2**32 - 150
    for elapsed_ms in (0, 140, 170, 299, 300, 1010, 86_400_000 + 210):
        chips.writes.clear()
        player.poll((origin + elapsed_ms) % 2**32)
        assert np.array_equal(chips.channel_ma(), wanted[elapsed_ms % 300 * 30 // 1000]), elapsed_ms
        assert len(chips.writes) < 100


@each_player
@pytest.mark.parametrize("board", ["3741", "five"])
def test_after_a_failed_write_it_keeps_the_limit_and_rejoins_the_show(player_type, board):
    layout = layout_of(board)
    frames, limit_ma = swinging(layout, 12), layout.full_ma.sum() / 4
    show = bake_frames(layout, frames, output={"limit_ma": limit_ma}).shows[0].data
    wanted = played_ma(layout, frames, limit_ma=limit_ma)
    for fail_at in (2, 30, 75, 101, 140):
        chips = Chips(layout)
        player, chips.fail_at = player_type(show, chips.send), fail_at
        for number in range(12):
            player.poll(due_ms(number))
        assert len(chips.writes) > fail_at
        assert np.array_equal(chips.channel_ma(), wanted[11])
        assert max(chips.totals_ma) <= limit_ma * (1 + 1e-9)
        assert chips.breaches == []


@each_player
def test_with_no_limit_the_other_chips_play_on_while_one_is_missing(player_type):
    layout = every_output(chip("IS31FL3236"), chip("IS31FL3733A"))
    frames = noise(layout, 12)
    chips, player = start(player_type, layout, frames)
    wanted, chips.unplugged = played_ma(layout, frames), {0x50}
    for number in range(6):
        assert player.poll(due_ms(number)) > 0
        assert np.array_equal(chips.channel_ma()[:36], wanted[number, :36])
    chips.unplugged = set()
    player.poll(due_ms(10))
    assert np.array_equal(chips.channel_ma(), wanted[10])


@each_player
@each_board
def test_brightness_acts_at_once_at_any_place_in_a_loop(player_type, board):
    layout = layout_of(board)
    loop = noise(layout, 4, changing=0.3)
    frames = noise(layout, 2, seed=1) + loop * 4 + [loop[-1]] * 3 + loop[:3]
    chips, player = start(player_type, layout, frames)
    wanted, slack = played_ma(layout, frames), layout.full_ma / 100
    for number in (0, 3, 7, 8, 13, 17, 19, 22, 23):
        player.set_brightness(128)
        player.poll(due_ms(number))
        assert (abs(chips.channel_ma() - wanted[number] / 2) <= slack).all(), number
        player.set_brightness(255)
        player.poll(due_ms(number))
        assert np.array_equal(chips.channel_ma(), wanted[number]), number
    player.set_brightness(0)
    player.poll(due_ms(23))
    assert not chips.channel_ma().any()
    assert chips.breaches == []


@each_player
def test_pausing_and_choosing(player_type):
    layout = layout_of("3731")
    frames, others = noise(layout, 9), noise(layout, 3, seed=1)
    chips, player = start(player_type, layout, frames)
    wanted = played_ma(layout, frames)
    player.poll(0)
    player.poll(70)
    player.pause(True)
    player.poll(5000)
    assert np.array_equal(chips.channel_ma(), wanted[2])
    player.pause(False)
    player.poll(5030)
    assert np.array_equal(chips.channel_ma(), wanted[3])
    player.choose(bake_frames(layout, others).shows[0].data)
    player.poll(9000)
    player.poll(9040)
    assert np.array_equal(chips.channel_ma(), played_ma(layout, others)[1])


@each_player
def test_a_newer_format_is_refused(player_type):
    layout = layout_of("3296")
    with pytest.raises(ValueError, match="format"):
        player_type(b"\2" + bake_frames(layout, noise(layout, 1)).shows[0].data[1:], print)


def size(layout, frames):
    return len(bake_frames(layout, frames).shows[0].data)


@each_board
@pytest.mark.parametrize("changing", [0.8, 1])
def test_noise_takes_at_most_15_percent_more_than_its_raw_frames(board, changing):
    layout = layout_of(board)
    frames = noise(layout, 120 if len(layout.pixels) < 20 else 30, changing)
    raw_bytes = sum(1 + (layout.chips[n].full_scale > 255) for n in layout.channels.chip)
    assert size(layout, frames) - size(layout, frames[:1]) <= 1.15 * raw_bytes * (len(frames) - 1)


@each_player
def test_a_held_frame_costs_a_few_bytes_and_a_loop_is_stored_once(player_type):
    layout = layout_of("3236")
    loop = noise(layout, 5, changing=1)
    held = loop[:2] + [loop[2]] * 900 + loop[3:]
    assert size(layout, held) <= size(layout, loop) + 12
    assert size(layout, loop * 50) <= size(layout, [*loop, loop[0]]) + 24
    _, player = start(player_type, layout, held)
    player.poll(0)
    assert player.poll(due_ms(2)) == due_ms(902) - due_ms(2)


def test_a_loop_of_an_odd_length_is_stored_once_on_a_chip_with_two_pages():
    layout = layout_of("3741")
    loop = noise(layout, 5, changing=1)
    assert size(layout, loop * 6) <= size(layout, [*loop, *loop[:2]]) + 48
    chips, player = start(CPlayer, layout, loop * 6)
    for number, wanted in enumerate(played_ma(layout, loop * 6)):
        player.poll(due_ms(number))
        assert np.array_equal(chips.channel_ma(), wanted), number


def slow_board():
    pixels = [{"shape": "strip", "chip": "3733A_0", "order": "rgb", "count": 64}]
    return build_layout({"bus": [{"number": 1, "clock_hz": 40_000}], "chip": [chip("IS31FL3733A")], "pixel": pixels})


@pytest.mark.parametrize("overload", ["auto", "skip"])
def test_a_show_that_the_bus_cannot_carry_is_refused_or_fitted(overload):
    layout = slow_board()
    frames = [filled(layout, (0.3 + n / 100, 0.9 - n / 100, n / 60)) for n in range(60)]
    with pytest.raises(InputError, match=r"cannot carry this at 30 fps: it needs 1\d\d% .* --overload auto"):
        bake_frames(layout, frames)
    (show,) = bake_frames(layout, frames, overload=overload).shows
    chips = Chips(layout)
    player = CPlayer(show.data, chips.send)
    player.poll(0)
    chips.writes.clear()
    for number, wanted in enumerate(played_ma(layout, frames)):
        player.poll(2000 + due_ms(number))
        assert (abs(chips.channel_ma() - wanted) < 0.1 * layout.full_ma).all()
    assert 0.8 < show.bus_load <= 1
    chips.writes.clear()
    player.poll(4000 + due_ms(59))
    assert sum(10 + 9 * len(payload) for *_, payload in chips.writes) / 80_000 == pytest.approx(show.bus_load)


def test_max_bytes_gives_up_what_is_least_visible():
    layout = layout_of("3236")
    shimmer = noise(layout, 40, changing=1)
    frames = [0.02 * frame + np.float32(0.9 * (number // 10 % 2)) for number, frame in enumerate(shimmer)]
    (show,) = bake_frames(layout, frames, max_bytes=400).shows
    assert len(show.data) <= 400 < size(layout, frames)
    assert "it gave up" in show.notes[-1]
    chips = Chips(layout)
    player = CPlayer(show.data, chips.send)
    for number, wanted in enumerate(played_ma(layout, frames)):
        player.poll(due_ms(number))
        assert (abs(chips.channel_ma() - wanted) < 0.03 * layout.full_ma).all()
    with pytest.raises(InputError, match=r"one frame alone takes \d+ bytes"):
        bake_frames(layout, frames, max_bytes=50)
