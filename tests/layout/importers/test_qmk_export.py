"""`ledfx layout export --for qmk`."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from ledfx.cli.root import ledfx
from ledfx.errors import InputError
from ledfx.layout.importers.qmk import import_qmk
from ledfx.layout.importers.qmk.export import export_qmk
from ledfx.layout.loading import build_layout, load_layout
from tests.boards import chip, every_output


def round_trip(layout, folder):
    exported = export_qmk(layout, folder.name)
    for name, text in exported.files.items():
        (folder / name).write_text(text)
    return build_layout(import_qmk(folder).table), exported


def wiring(layout):
    return [(c.qmk_driver, c.address, c.sync_role) for c in layout.chips], np.array(layout.channels).tolist()


@pytest.mark.parametrize("order", ["rgb", "w"])
@pytest.mark.parametrize(
    "chips",
    [
        [chip("IS31FL3236", 1), chip("IS31FL3236", 3)],
        [chip("IS31FL3731", 2)],
        [chip("IS31FL3733", 6, global_current=90, pull_up_kohm=8)],
        [chip("IS31FL3736", 9), chip("IS31FL3736", 3)],
        [chip("IS31FL3737", 10)],
    ],
    ids=lambda chips: chips[0]["type"],
)
def test_the_tables_import_again_unchanged(tmp_path, chips, order):
    layout = every_output(*chips, order=order, output={"max_brightness": 0.6})
    again, exported = round_trip(layout, tmp_path)
    assert wiring(again) == wiring(layout)
    assert again.full_ma.tolist() == layout.full_ma.tolist()
    assert again.output.max_brightness == pytest.approx(0.6, abs=0.005)
    assert export_qmk(again, tmp_path.name).files["config.h"] == exported.files["config.h"]


def test_sync_roles_and_a_second_pwm_page_come_back(tmp_path):
    synced = every_output(chip("IS31FL3733", sync="master"), chip("IS31FL3733", 5, sync="slave"), order="rgb")
    for layout in synced, load_layout("adafruit-rgb-13x9"):
        assert wiring(round_trip(layout, tmp_path)[0]) == wiring(layout)


def test_a_keyboard_keeps_its_keys(tmp_path):
    layout = load_layout("keyboard-tkl")
    again, _ = round_trip(layout, tmp_path)
    before, after = ([(p.key, p.x, p.y, p.width, p.height) for p in each.pixel_tables] for each in (layout, again))
    assert after == before
    assert wiring(again) == wiring(layout)


def test_the_brightness_cap_keeps_the_current_limit(tmp_path):
    layout = every_output(chip("IS31FL3733"), order="rgb", output={"limit_ma": 200})
    again, exported = round_trip(layout, tmp_path)
    assert 195 < again.output.max_brightness**2.2 * layout.full_ma.sum() <= 200
    assert "no current limit" in exported.notes[0]


@pytest.mark.parametrize(
    ("layout", "words"), [("bar-6", "QMK has no driver for the IS31FL32"), ("matrix-32x32", "up to 255 LEDs")]
)
def test_what_qmk_cannot_drive_is_refused(layout, words):
    with pytest.raises(InputError, match=words):
        export_qmk(load_layout(layout), "board")


def test_the_command_overwrites_nothing_unasked(tmp_path):
    (tmp_path / "config.h").write_text("mine")
    command = ["layout", "export", "keyboard-60", "--for", "qmk", "-o", str(tmp_path)]
    assert "exists already" in str(CliRunner().invoke(ledfx, command).exception)
    assert [path.name for path in tmp_path.iterdir()] == ["config.h"]
    assert CliRunner().invoke(ledfx, [*command, "--force"]).exit_code == 0
    assert len(json.loads((tmp_path / "keyboard.json").read_text())["rgb_matrix"]["layout"]) == 61
