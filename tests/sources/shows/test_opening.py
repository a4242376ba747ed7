import os
import subprocess
import sys
from pathlib import Path

import pytest

import ledfx
from ledfx import InputError, Item, Layer, Show
from ledfx.model.frames import to_bytes

RED = [255, 0, 0]
PAINT = '[[item]]\neffect = "paint"\n'
TWO_EFFECTS = "import ledfx\n@ledfx.effect\ndef one(): return 1, 0, 0\n@ledfx.effect\ndef two(): return 0, 0, 1\n"


@ledfx.effect
def from_file(file: Path | None = None):
    return ledfx.Color(file.read_text())


def first(source, t=0):
    return to_bytes(source.frame(t))[0].tolist()


def test_a_file_wins_over_an_effect_and_goes_by_content(play, picture, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paint").mkdir()
    assert first(play("Paint", {"color": "blue"})) == first(play("paint", {"color": "blue"})) == [0, 0, 255]
    picture("red.png", "red").rename("watch")
    assert first(play("watch")) == RED
    Path("evening").write_text('[[item]]\nmedia = "watch"')
    assert first(play("evening")) == RED


def test_effects_from_a_python_file(play, write):
    file = write("my.effects.py", TWO_EFFECTS)
    assert first(play(f"{file}:two")) == [0, 0, 255]
    assert first(play(write("one.py", TWO_EFFECTS))) == RED
    assert first(play(write("show.toml", '[[item]]\neffect = "my.effects.py:one"'))) == RED
    with pytest.raises(InputError, match=r"choose one as my\.effects\.py:one"):
        play(file)
    with pytest.raises(InputError, match="no effect in it"):
        play(write("empty.py", ""))


def test_playing_an_effect_imports_no_decoder_and_no_compositor(write):
    script = f"""
import sys
from ledfx import Color, Pixels
from ledfx.sources.opening.opener import Catalog, SourceContext, open_source
Color("navy")
for source in ("rainbow", "solid", {str(write("one.py", TWO_EFFECTS))!r}):
    open_source(source, SourceContext(Pixels.at([(0, 0)])), Catalog(), watch=True).frame(0)
heavy = "PIL", "ledfx.sources.shows.show", "ledfx.sources.media", "ledfx.sources.shows.layers"
print([name for name in heavy if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_show_as_people_save_it(play, picture, tmp_path):
    picture("art/red.png", "red")
    text = 'Loop = "true"\r\n[[Item]]\r\nMedia = \'art\\red.png\'\r\nDURATION = "2 Sec"\r\nFit = "Cover"\r\n'
    (tmp_path / "SHOW.TOML").write_text(text, "utf-8-sig")
    show = play(tmp_path / "SHOW.TOML")
    assert (first(show), show.duration, show.ends) == (RED, 2, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it has no items"),
        ("[[item]\n", "not valid TOML"),
        ("format = 2\nfuture = 1", "a newer one may read it"),
        ('[[chip]]\ntype = "IS31FL3236"', "this is a layout"),
        ("loop = true\nrepeat = 2\n" + PAINT, "loop and repeat exclude"),
        ("[[item]]\nduration = 1", "item 1: it has nothing to show"),
        (PAINT + PAINT + "duraton = 1", "item 2: unknown key 'duraton'; did you mean 'duration'"),
        (PAINT + "duration = 0", "item 1: duration = 0: expected from 1ms"),
        (PAINT + "duration = nan", "finite"),
        (PAINT + "duration = 1\nloops = 2", "loops and duration exclude"),
        (PAINT + "loops = 2", "give it a duration"),
        (PAINT + 'media = "x.gif"', "effect and media exclude"),
        (PAINT + 'params = { colour = "red" }', "did you mean 'color'"),
        (PAINT + 'params = { color = "rde" }', "item 1: effect paint: color: unknown colour"),
        (PAINT + "opacity = 80", "opacity = 80: expected a number from 0 to 1"),
        (PAINT + 'transition = "crosfade"', "item 1: transition: unknown type 'crosfade'; did you mean"),
        (PAINT + 'zone = "tpo"', "zone: unknown key or tag 'tpo'"),
        (PAINT + "zone = [0, 0, 2, 2]", "or a rectangle: { x = 0"),
        (PAINT + "zone = { x = 9 }", "x runs from 0 to 3"),
        (PAINT + 'blend = "add"', "blend is for a layer"),
        (PAINT + "shuffle = true", "for a folder of pictures"),
        ('[[item]]\n[[item.layer]]\neffect = "paint"\nblend = "ad"', "item 1: layer 1: unknown blend mode"),
        ('[[item]]\neffect = "pant"', "did you mean 'paint'"),
        ('[[item]]\nmedia = "Cut.png"', "there is no such file; did you mean 'cut.png'"),
        (PAINT + '[[item]]\nmedia = "cut.png"\nduration = 1', "item 2: .*cut.png"),
        ('[[item]]\nmedia = "effects"', "no pictures in this folder"),
        ('[[item]]\nmedia = "pipe"', "not a regular file"),
        ('[[item]]\npreset = "a"\n[preset.a]\npreset = "a"', "a → a"),
        ('[[item]]\npreset = "a"\n[preset.a]\nlayer = [{ preset = "a" }]', "deeper than the limit"),
        (PAINT + '[preset.spare]\neffect = "pant"', "preset spare: unknown effect"),
        ('[[item]]\nshow = "other.toml"', "cycle: show.toml → other.toml → show.toml"),
    ],
)
def test_a_bad_show_is_refused_before_it_starts(play, write, picture, tmp_path, text, message):
    cut = picture("cut.png", "red")
    cut.write_bytes(cut.read_bytes()[:40])
    os.mkfifo(tmp_path / "pipe")
    write("other.toml", '[[item]]\nshow = "./show.toml"')
    with pytest.raises(InputError, match=rf"show\.toml: .*{message}"):
        play(write("show.toml", text))


def test_bad_sources(play, write, picture):
    for source, params, message in [
        ("missing.gif", {}, "missing.gif: there is no such file"),
        ("\ud800.gif", {}, "expected the path of a file"),
        ("wach", {}, "did you mean 'watch'"),
        (picture("red.png", "red"), {"speed": 2}, "not an effect, so 'speed' cannot be set"),
        (write("desk.layout", "[[chip]]"), {}, "this is a layout"),
        (Show([Item(effect=print)]), {}, "under @ledfx.effect"),
    ]:
        with pytest.raises(InputError, match=message):
            play(source, params)


def test_nesting_that_explodes_is_refused(play, write):
    write("0.toml", PAINT)
    for n in range(1, 9):
        top = write(f"{n}.toml", f'[[item]]\nshow = "{n - 1}.toml"\n' * 10)
    with pytest.raises(InputError, match="limit of 10,000"):
        play(top)
    show = Show([Item(effect="paint")])
    for _ in range(10):
        show = Show([Item(show=show, duration=1)], loop=True, transition="crossfade")
    with pytest.raises(InputError, match="256 layers at once"):
        play(show)
    heavy = {"effect": "paint", "opacity": {"keyframes": [[n, 1] for n in range(1000)]}}
    with pytest.raises(InputError, match="limit of 300,000"):
        play(Show([Item(preset="heavy")] * 400, preset={"heavy": heavy}))


def test_path_settings_start_from_the_show_file(play, write):
    write("effects/reader.py", "from pathlib import Path\nimport ledfx\n@ledfx.effect\n"
          "def reader(file: Path | None = None): return ledfx.Color(file.read_text())")  # fmt: skip
    write("art/color.txt", "red")
    assert first(play(write("art/show.toml", '[[item]]\neffect = "reader"\nparams = { file = "color.txt" }'))) == RED


@pytest.mark.parametrize(
    "item",
    [
        {"media": "../secret.png"},
        {"media": "..\\secret.png"},
        {"media": "../absent.png"},
        {"media": "~/secret.png"},
        {"media": "link.png"},
        {"media": "circle/../link.png"},
        {"media": "album"},
        {"media": ".."},
        {"show": "../secret.toml"},
        {"show": "nested.toml"},
        {"effect": "paint", "mask": "link.png"},
        {"layer": [{"media": "link.png"}]},
        {"effect": from_file, "params": {"FILE": "../secret.toml"}},
        {"effect": "one.py"},
        {"effect": "one.py:two"},
    ],
)
def test_a_root_confines_every_path(play, write, picture, item):
    secret = picture("secret.png", "blue")
    write("secret.toml", PAINT)
    write("root/nested.toml", f'[[item]]\nmedia = "{secret}"')
    write("root/one.py", TWO_EFFECTS)
    root = picture("root/album/red.png", "red").parent.parent
    for link, target in [("link.png", secret), ("album/link.png", secret), ("circle", "circle")]:
        (root / link).symlink_to(target)
    assert first(play({"item": [{"media": "album/red.png"}]}, root=root)) == RED
    with pytest.raises(InputError, match=r"outside the folder|Python files cannot be used"):
        play({"item": [item]}, root=root)


@pytest.mark.parametrize("body", ["return 1 / 0", "return x * float('nan')", "return [[0, 1]]"])
def test_a_failing_effect_is_reported_once_and_the_show_goes_on(play, write, caplog, body):
    file = write("effects/bad.py", f"import ledfx\n@ledfx.effect\ndef bad(x): {body}")
    layers = [Layer(effect="paint", params={"color": "red"}), Layer(effect="bad")]
    show = play(Show([Item(layer=layers, duration=1), Item(effect="bad", duration=1)], loop=True))
    assert [first(show, t) for t in (0, 0.5, 1, 2)] == [RED, RED, [0, 0, 0], RED]
    assert len(caplog.messages) == 1
    assert f"{file}:{3 if '/' in body else 2}" in caplog.text


def test_a_picture_that_goes_missing_is_reported_once(play, picture, caplog):
    gone = picture("gone.png", "blue")
    show = play(Show([Item(media=gone), Item(media=picture("red.png", "red"))], loop=True))
    gone.unlink()
    assert [first(show, t) for t in (0, 10, 20)] == [[0, 0, 0], RED, [0, 0, 0]]
    assert len(caplog.messages) == 1
