"""The timeline of a show with music."""

import tomllib

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.music import drums, save

SHOW = """music = "song.wav"
[[item]]
effect = "solid"
duration = 3
[[item]]
effect = "fire"
[[item]]
effect = "rainbow"
at = "0:15"  # the last
"""


def test_a_dragged_cue_snaps_to_the_beats_and_stays_in_order(served, visit):
    save(served.files / "song.wav", *drums(0.25 + np.arange(40) / 2, 20))
    path = served.files / "show.toml"
    path.write_text(SHOW.replace("song.wav", "gone.wav"))
    studio = visit(f"{served.url}/#files")
    page = studio.page
    studio.button("Edit show.toml").click()
    expect(page.locator("#cues-problem")).to_contain_text("gone.wav")
    studio.forgive("404")
    studio.view("Files")
    studio.button("Use song.wav as the playlist's music").click()
    expect(page.locator("#cues-tempo")).to_contain_text("song.wav · 120")
    cue, canvas = studio.button("Cue of item 2, Fire"), page.locator("#cues canvas")
    expect(cue).to_contain_text("0:03.0")
    assert canvas.evaluate("(c) => new Set(c.getContext('2d').getImageData(0, 0, c.width, c.height).data).size") > 3

    def drag_by(seconds):
        box, second_px = cue.bounding_box(), canvas.bounding_box()["width"] / 20
        page.mouse.move(box["x"] + 5, box["y"] + 5)
        page.mouse.down()
        page.mouse.move(box["x"] + 5 + seconds * second_px, box["y"] + 5, steps=3)
        page.mouse.up()

    drag_by(3.35)
    expect(cue).to_contain_text("12 beats")
    drag_by(12)
    expect(cue).to_contain_text("29 beats")
    studio.button("Undo").click()
    cue.press("ArrowLeft")
    studio.button("Save").click()
    expect(page.locator("#show-state")).to_have_text("Saved")
    assert path.read_text() == SHOW.replace('"fire"\n', '"fire"\nat = "11 beats"\n')

    page.get_by_text("Snap to beats").click()
    drag_by(1.3)
    studio.button("Save").click()
    expect(page.locator("#show-state")).to_have_text("Saved")
    assert tomllib.loads(path.read_text())["item"][1]["at"] == pytest.approx(7.05, abs=0.06)

    studio.button("Preview").click()
    expect(page.locator("#cues .playhead")).to_be_visible()
    canvas.click(position={"x": canvas.bounding_box()["width"] * 0.45, "y": 30})
    expect(page.locator(".items > li.current")).to_contain_text("Fire")
