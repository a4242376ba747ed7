"""`ledfx bake`: what it takes, what it refuses, and what it writes."""

import re
import wave

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from ledfx.cli.root import ledfx
from ledfx.errors import InputError
from ledfx.layout.loading import load_layout
from tests.boards import running
from tests.command import run_ledfx
from tests.tools.bake.players import Chips, CPlayer, due_ms


@pytest.fixture
def bake(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*args, layout="ring-12"):
        return CliRunner().invoke(ledfx, ["bake", *args, "-l", layout, "-o", "out"], catch_exceptions=False).output

    return run


def test_a_gif_bakes_one_pass_with_the_light_of_play(bake, tmp_path):
    pictures = [Image.new("RGB", (8, 8), color) for color in ("red", "#2040c0", "white")]
    pictures[0].save("cat.gif", save_all=True, append_images=pictures[1:], duration=[100, 200, 50], loop=0)
    printed = bake("cat.gif", "--for", "micropython", "--brightness", "0.5", layout="matrix-8x8")
    layout, show = load_layout("matrix-8x8"), (tmp_path / "out/ledfx_show.bin").read_bytes()
    chips = Chips(layout)
    player = CPlayer(show, chips.send)
    with running(layout, gamma=None, brightness=0.5) as output:
        for now_ms, picture in ((0, 0), (99, 0), (100, 1), (300, 2), (349, 2), (350, 0), (450, 1)):
            player.poll(now_ms)
            output.send(np.asarray(pictures[picture], np.float32).reshape(-1, 3) / 255)
            assert np.array_equal(chips.channel_ma(), output.i2c.channel_ma()), now_ms
    facts = rf"cat.gif: 11 frames in 0.35 s, {len(show)} bytes of flash, bus load [\d.]+%, peak current (\d+) mA"
    assert int(re.match(facts, printed)[1]) == round(max(chips.totals_ma))


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["breathe", "--set", "period_s=1.25"], "38 frames in 1.25 s"),
        (["breathe", "--duration", "3s", "--fps", "10"], "30 frames in 3 s"),
        (["solid"], "in 2 s"),
        (["chip_breathe", "--frames", "7"], "7 frames"),
    ],
)
def test_how_long_a_pass_is(bake, args, words):
    assert words in bake(*args)


def test_a_text_is_baked_until_its_last_letter_has_left(bake, tmp_path):
    printed = bake(
        "text", "--set", "text=" + "long words " * 4, "--fps", "5", "--for", "micropython", layout="matrix-8x8"
    )
    seconds = float(re.search(r"in ([\d.]+) s", printed)[1])
    chips = Chips(load_layout("matrix-8x8"))
    player = CPlayer((tmp_path / "out/ledfx_show.bin").read_bytes(), chips.send)
    lit = []
    for at_s in (0, seconds - 1, seconds - 0.01):
        player.poll(int(1000 * at_s))
        lit.append(np.count_nonzero(chips.channel_ma()))
    assert seconds > 12
    assert min(lit[:2]) > lit[2]


def test_an_effect_with_no_period_fades_to_its_start(bake, tmp_path):
    assert "100 frames in 10 s" in bake("plasma", "--fps", "10", "--for", "circuitpython")
    chips = Chips(load_layout("ring-12"))
    player, seen = CPlayer((tmp_path / "out/ledfx_show.bin").read_bytes(), chips.send), []
    for number in range(100):
        player.poll(due_ms(number, 10))
        seen.append(chips.channel_ma())
    away = [abs(ma - seen[0]).sum() for ma in seen]
    assert away[99] < away[89] / 5


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["splash"], r"splash: it needs .*: keys \(script some with --press\)"),
        (["spectrum"], "spectrum: it needs .*: live sound"),
        (["spectrum", "--sound", "default"], "cannot have live sound"),
        (["screen"], "screen: it needs .*: the screen"),
        (["stream"], "stream: it needs .*: the live stream"),
        (["clock"], "clock: it needs .*: the clock"),
        (["meter", "--set", "name=cpu"], "meter: it needs .*: the fed value 'cpu'"),
        (["solid", "--keys", "usb"], "--keys: a baked show cannot have keys"),
        (["solid", "--max-write", "1"], "expected 2 to 255"),
        (["solid", "--fps", "0"], "at least 0.1"),
        (["solid", "--duration", "600m"], "more than the limit of 200,000 frames"),
        (["item.toml"], "item.toml: it needs [^,]*: the fed value 'door'$"),
        (["layer.toml"], "layer.toml: it needs [^,]*: the fed value 'door'$"),
        (["readout", "--set", "format=It is {temp} degrees outside"], "the fed value 'temp'"),
        (["solid", "show.toml"], "show.toml: it needs .*: the clock"),
    ],
)
def test_what_cannot_be_baked_is_refused_by_name_and_nothing_is_written(bake, tmp_path, args, words):
    (tmp_path / "show.toml").write_text('[[item]]\neffect = "solid"\nduration = 1\nhours = "00:00-23:59"\n')
    for name, head in ("item", "[[item]]"), ("layer", "[[item]]\n[[item.layer]]"):
        (tmp_path / f"{name}.toml").write_text(f'{head}\neffect = "solid"\nwhen = {{ door = "open" }}\n')
    with pytest.raises(InputError, match=words):
        bake("--fps", "6", *args)
    assert not (tmp_path / "out").exists()


def test_raw_frames_bake_to_their_end(tmp_path):
    printed = run_ledfx("bake", "-", "-l", "ring-12", "--fps", 2, "-o", tmp_path / "out", input=bytes(36 * 25)).stdout
    assert "25 frames in 12.5 s" in printed


def test_scripted_presses_and_a_sound_file_bake(bake):
    with wave.open("tone.wav", "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes((20_000 * np.sin(np.arange(8000) / 5)).astype("<i2").tobytes())
    for args in (["splash", "--press", "0.1:W"], ["spectrum", "--sound", "tone.wav"]):
        assert int(re.search(r"(\d+) mA", bake(*args, "--duration", "0.5", layout="keyboard-60"))[1]) > 5


def test_baking_again_keeps_the_users_sketch(bake, tmp_path):
    bake("solid", "--for", "arduino")
    before = (tmp_path / "out/ledfx_show.c").read_text()
    (tmp_path / "out/out.ino").write_text("mine")
    bake("solid", "--set", "color=blue", "--for", "arduino")
    assert (tmp_path / "out/out.ino").read_text() == "mine"
    assert (tmp_path / "out/ledfx_show.c").read_text() != before
    bake("solid", "--for", "arduino", "--force")
    assert "Wire" in (tmp_path / "out/out.ino").read_text()
