"""The demo, the examples, and the samples on the pages about shows, text and sound."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ledfx.cli.play import DEMO_SHOW
from ledfx.layout.loading import bundled_layouts, load_layout
from ledfx.model.frames import flatten
from ledfx.model.source import SourceContext
from tests.command import run_ledfx
from tests.music import drums, save

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"


def samples(language, *pages):
    text = "".join((ROOT / "docs/reference" / f"{page}.md").read_text() for page in pages)
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def run_python(*args):
    return subprocess.check_output([sys.executable, *args], text=True, timeout=60)


def test_the_gif_example_lights_the_matrix(picture):
    assert 200 < int(run_python(EXAMPLES / "gif_on_matrix.py").split()[0]) < 400
    assert run_python(EXAMPLES / "gif_on_matrix.py", picture("red.gif", "red", "blue")) == "1024 pixels are lit\n"


def test_the_rocket_is_what_its_script_draws(tmp_path):
    def frames(path):
        with Image.open(path) as picture:
            return np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(picture)])

    run_python(EXAMPLES / "draw_rocket.py", tmp_path / "rocket.gif")
    assert np.array_equal(frames(tmp_path / "rocket.gif"), frames(EXAMPLES / "rocket.gif"))


def test_the_playlist_example_shows_something_new_in_each_item(tmp_path):
    flags = "-l", "matrix-32x32", "--start", 3, "--fps", 1 / 6, "--frames", 4, "-o", tmp_path / "out.npy"
    assert run_ledfx("render", EXAMPLES / "playlist.toml", *flags).stderr == ""
    frames = np.load(tmp_path / "out.npy").astype(int)
    assert (frames.max(axis=(1, 2)) > 128).all()
    assert (abs(np.diff(frames, axis=0)).mean(axis=(1, 2)) > 20).all()


@pytest.mark.parametrize("layout", bundled_layouts())
def test_the_demo_lights_any_layout_in_every_scene(play, layout, caplog):
    demo = play(DEMO_SHOW, context=SourceContext(load_layout(layout).pixels))
    for start in range(0, 60, 6):
        assert max(flatten(demo.frame(start + t)).max() for t in (0.4, 2, 3, 5)) > 0.25, start
    assert not caplog.messages


def test_the_demo_answers_a_key(play):
    context = SourceContext(load_layout("keyboard-tkl").pixels)
    demo, key = play(DEMO_SHOW, context=context), context.pixels.board.find("G")
    before = flatten(demo.frame(0))[key]
    context.live.press(key, -0.05)
    assert before.min() < 0.5 < flatten(demo.frame(0))[key].min()


@pytest.mark.parametrize("text", [text for text in samples("toml", "shows") if "[[item]]" in text], ids=len)
def test_sample_shows_play(play, write, text, tmp_path):
    shutil.copy(EXAMPLES / "rocket.gif", tmp_path / "cat.gif")
    if "music" in text:
        save(tmp_path / "song.mp3", *drums(np.arange(20) / 2, 8))
        write("party.toml", 'music = "song.mp3"\nitem = [{ effect = "level" }]')
    show = play(write("show.toml", text), context=SourceContext(load_layout("keyboard-60").pixels))
    assert flatten(show.frame(4)).max() > 0.1


TRANSITIONS = next(text for text in samples("toml", "shows") if text.startswith("transition"))


@pytest.mark.parametrize("line", TRANSITIONS.splitlines())
def test_sample_transitions_play(play, write, line):
    show = play(write("show.toml", f'{line}\n[[item]]\neffect = "paint"\n[[item]]\neffect = "place"'))
    assert not np.allclose(flatten(show.frame(10.2)), flatten(show.frame(12)))


@pytest.mark.parametrize("code", samples("python", "shows", "text"), ids=len)
def test_sample_programs_light_the_board(code):
    names = {}
    exec(code, names)
    assert names["display"].frame.any()


def test_the_sample_sound_effect_follows_the_drums(write, tmp_path):
    effect = write("bass.py", *samples("python", "sound"))
    run_ledfx("render", effect, "-l", "ring-12", "--duration", 1, "-o", tmp_path / "out.npy")
    assert np.ptp(np.load(tmp_path / "out.npy"), axis=0).max() > 100


@pytest.mark.parametrize("line", re.findall(r"ledfx (play .*)", samples("sh", "text")[0]))
def test_sample_commands_play(line):
    assert "2 frames" in run_ledfx(*shlex.split(line), "--sim", "--frames", 2, "--fps", 0, input=b"70\n").stdout


def test_the_music_guide_s_show_flashes_on_the_beat(play, write, tmp_path):
    save(tmp_path / "song.mp3", *drums(np.arange(30) / 2, 14))
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/guides/music.md").read_text(), re.DOTALL)
    show = play(write("party.toml", text), context=SourceContext(load_layout("matrix-8x8").pixels))
    assert [flatten(show.frame(t)).min() > 0.8 for t in (9.55, 10.05, 10.45, 10.55, 12.05)] == [0, 1, 0, 1, 0]
