"""The playlist editor's inputs for all that a show file can say."""

import difflib
import json
import tomllib
from datetime import date, timedelta

import pytest
from PIL import Image
from playwright.sync_api import expect

from ledfx.sources.adjustments import Crop, Sheet
from ledfx.sources.shows.show import Item, Layer, Rectangle, Show, TransitionKeys
from tests.service.studio.browsing import BLUE, GREEN, PHONE, RED, labelled

KEY_Q = {"x": 0.12, "y": 0.27}
EVERYTHING = """# A bit of everything
repeat = 2
transition = { type = "push", duration = "500ms" }

[preset.Calm]  # shared
effect = "solid"
params.color = { keyframes = [[0, "navy"], [2, "teal", "ease-in"]], loop = true }

[[item]]
media = "halves.png"
sheet = "40x20@5"
crop = [0, 0, 30, 20]   # the sign
focus = "top left"
offset = { keyframes = [[0, [4, 0]], ["10s", [-4, 0]]] }
zone = { x = 1, width = 9 }
transition = "wipe"
mask = "halves.png"
hours = ["10pm-2am", "08:00-12:30"]
days = "weekdays"
dates = "12-20..01-06"

[[item]]
duration = "1m"
[[item.layer]]
preset = "calm"
[[item.layer]]
held = "Ctrl"
when = { app = ["game", "steam_*"], temp = { above = 5, below = 80 }, fan = [0, { above = 9 }] }
opacity = { follow = "bass", range = [0.2, 1] }
[item.layer.scheme]
all = "black"   # first
"Z X C V" = "lime"
[[item.layer]]
effect = "fire"
mask = { effect = "breathe", speed = 2 }
speed = { keyframes = [
  [0, 1],
  ["5s", 2],   # faster
] }

[[item]]
media = "."

[[item]]
[item.show]
loop = true
[[item.show.item]]
effect = "text"
loops = 2
"""

_OPEN_ALL = """() => {
    for (let closed; (closed = document.querySelector(".opener[aria-expanded=false]")); ) closed.click();
    for (const summary of document.querySelectorAll("#playlist-view details:not([open]) > summary")) summary.click();
}"""
_KEYS_WITH_INPUTS = """(roots) => roots.flatMap((root) => [...root.querySelectorAll("[data-key]:not(.stray)")]
    .filter((node) => node.parentNode.closest("[data-key]") === root.closest("[data-key]"))
    .filter((node) => node.matches("input, :has(input, select, button)"))
    .map((node) => node.dataset.key.split(" ")[0]))"""


def edit(served, visit, text, **options):
    """The show in the editor, with all its rows and folds open."""
    halves = Image.new("RGB", (80, 20), RED)
    halves.paste(GREEN, (40, 0, 80, 20))
    halves.save(served.files / "halves.png")
    path = served.files / "show.toml"
    path.write_text(text)
    studio = visit(f"{served.url}/#files", **options)
    studio.button("Edit show.toml").click()
    expect(studio.page.locator(".items")).to_be_visible()
    studio.page.evaluate(_OPEN_ALL)
    return studio, path


def changes(old, new):
    return [line for line in difflib.ndiff(old.splitlines(), new.splitlines()) if line[0] in "+-"]


def row(within, *steps):
    return within.locator(" ".join(f'[data-key="{step}"]' for step in steps)).first


def drag(page, within, start, end):
    """Between two points, in shares of a box."""
    within.scroll_into_view_if_needed()
    box = within.bounding_box()
    start, end = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def test_every_key_of_a_show_has_an_input_and_all_fit_a_phone(served, visit):
    page = edit(served, visit, EVERYTHING, **PHONE)[0].page

    def keys(selector):
        return set(page.eval_on_selector_all(selector, _KEYS_WITH_INPUTS))

    options = page.locator(".source").first.locator("option").evaluate_all("all => all.map((one) => one.value)")
    sources = {key for option in options for key in json.loads(option)}
    found = {
        Show: keys("#items, #show-options") | {"format"},  # there is only one format
        Item: keys(".items > li") | sources | keys('[data-key="preset Calm"]') & {"blend", "params"},
        Layer: keys('[data-key^="layer"]') | sources | keys('[data-key="item 2"]') & {"each", "shuffle"} | {"layer"},
        TransitionKeys: keys('.group[data-key="transition"]') | {"type"},
        Rectangle: keys('.group[data-key="zone"]'),
        Crop: keys('[data-key="crop"]'),
        Sheet: keys('[data-key="sheet"]'),
    }
    found[Layer] |= keys('[data-key="item 0"]') & {"sheet"}
    assert {kind.__name__: missing for kind, has in found.items() if (missing := {*kind.__struct_fields__} - has)} == {}
    assert keys(".changing") >= {"keyframes", "ease", "loop", "follow", "range", "input"}
    expect(page.locator("#playlist-view :is(.stray, .kept)")).to_have_count(0)
    expect(page.locator("#show-state")).to_have_text("Saved")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


def test_each_edited_value_changes_one_line(served, visit):
    studio, path = edit(served, visit, EVERYTHING)
    page = studio.page
    first, held, masked = row(page, "item 0"), row(page, "item 1", "layer 1"), row(page, "item 1", "layer 2")
    expect(labelled(first, "Start of hours 1")).to_have_value("22:00")
    expect(labelled(first, "Focus x, as a number")).to_have_value("0")
    for within, label, value in [
        (page, "Passes", "3"),
        (row(page, "preset Calm"), "Value of keyframe 2 of Color", "#ff0000"),
        (first, "Cells a second", "8"),
        (first, "Crop width", "25"),
        (first, "Value of keyframe 1 of Offset, y", "2"),
        (first, "End of hours 2", "13:15"),
        (first, "Last day of dates 1", "2031-01-02"),
        (held, "Only while held", "Ctrl Alt"),
        (held, "Opacity from", "30"),
        (held, "Colour of row 1", "#000080"),
        (row(masked, "mask"), "Speed of all, as a number", "3"),
        (masked, "Time of keyframe 2 of Speed of all", "4s"),
        (row(page, "item 3", "item 0"), "Times to play", "3"),
    ]:
        labelled(within, label).fill(value)
    labelled(first, "Fri").uncheck()
    studio.save()
    edited = changes(EVERYTHING, path.read_text())
    assert [line[2:] for line in edited if line[0] == "+"] == [
        "repeat = 3",
        'params.color = { keyframes = [[0, "navy"], [2, "#ff0000", "ease-in"]], loop = true }',
        "sheet = { width = 40, height = 20, fps = 8 }",
        "crop = [0, 0, 25, 20]   # the sign",
        'offset = { keyframes = [[0, [4, 2]], ["10s", [-4, 0]]] }',
        'hours = ["10pm-2am", "08:00-13:15"]',
        'days = "mon, tue, wed, thu"',
        'dates = "12-20..01-02"',
        'held = ["Ctrl", "Alt"]',
        'opacity = { follow = "bass", range = [0.3, 1] }',
        'all = "#000080"   # first',
        'mask = { effect = "breathe", speed = 3 }',
        '  ["4s", 2],   # faster',
        "loops = 3",
    ]
    assert len(edited) == 2 * 14


def test_a_crop_and_keyframes_are_dragged(served, visit):
    studio, path = edit(served, visit, '[[item]]\nmedia = "halves.png"\nfit = "stretch"\nduration = "1h"\n')
    page, stage = studio.page, studio.page.locator(".cropper .stage")
    studio.button("Preview").click()
    studio.draws(RED, **KEY_Q)
    stage.scroll_into_view_if_needed()
    expect(studio.button("Focus")).to_be_visible()
    drag(page, stage, (0.6, 0.25), (0.9, 0.75))
    expect(labelled(page, "Crop x")).to_have_value("48")
    studio.draws(GREEN, **KEY_Q)
    drag(page, stage, (0.9, 0.75), (1.05, 0.9))  # a corner, past the edge
    studio.button("Crop").press("ArrowLeft")

    studio.button("Animate Opacity").click()
    track = page.locator(".keyframes .area")
    drag(page, track, (0.8, 0), (0.4, 0.5))
    expect(labelled(page, "Value of keyframe 2 of Opacity")).to_have_value("50")
    studio.button("Undo").click()
    expect(labelled(page, "Time of keyframe 2 of Opacity")).to_have_value("2")
    drag(page, track, (0.4, 0.25), (0.4, 0.25))
    page.reload()
    studio.save()
    item = tomllib.loads(path.read_text())["item"][0]
    assert item["crop"] == {"x": 47, "y": 5, "width": 32, "height": 13}
    assert item["opacity"] == {"keyframes": [[0, 0], [1, pytest.approx(0.75, abs=0.02)], [2, 1]]}


def test_a_scheme_a_mask_a_preset_and_an_inner_show_are_made_without_a_file(served, visit):
    studio, path = edit(served, visit, '[[item]]\neffect = "solid"\n')
    page, item = studio.page, row(studio.page, "item 0")

    studio.button("Add a preset").click()
    labelled(row(page, "preset preset1"), "Opacity, as a number").fill("90")
    labelled(item, "Preset").select_option("preset1")
    labelled(page, "Name of the preset").fill("dim")
    page.keyboard.press("Enter")
    labelled(item, "Source").select_option("Colour scheme")
    labelled(item, "Keys of row 1").fill("W A")
    studio.button("Add a colour").click()
    studio.pick("Add a mask", "breathe")
    row(item, "mask").get_by_role("button", name="Animate Opacity").click()
    labelled(item, "How Opacity changes").select_option("follow")
    labelled(item, "Follows").select_option("A fed value")
    labelled(item, "Name of the value").fill("cpu")
    labelled(item, "Input of Opacity to").fill("100")
    studio.pick("Add an item", "inner show")
    row(page, "item 1").locator(".opener").click()
    studio.pick("Add an inner item", "text")
    inner = row(page, "item 1", "item 1")
    inner.locator(".opener").click()
    fonts = served.ask("GET", "fonts")["fonts"]
    labelled(inner, "Font").select_option(fonts[-1] if fonts else "")
    studio.button("Move up Text").click()
    studio.save()
    mask = {"effect": "breathe", "opacity": {"follow": "cpu", "range": [0, 1], "input": [0, 100]}}
    text = {"effect": "text"} | ({"params": {"font": fonts[-1]}} if fonts else {})
    assert tomllib.loads(path.read_text()) == {
        "preset": {"dim": {"opacity": 0.9}},
        "item": [
            {"preset": "dim", "scheme": {"W A": "navy", "all": "white"}, "mask": mask},
            {"show": {"item": [text, {"effect": "rainbow"}]}},
        ],
    }


def test_a_refusal_stands_beside_its_input_however_deep(served, visit):
    studio, path = edit(served, visit, EVERYTHING)
    page = studio.page
    for steps, label, value, words in [
        (("item 0", "crop", "width"), "Crop width", "0", "a whole number"),
        (("item 1", "layer 1", "scheme"), "Keys of row 2", "Q9", "Skip missing keys"),
        (("item 1", "layer 1", "held"), "Only while held", "Q9", "Unknown key"),
        (("item 1", "layer 2", "speed", "keyframes 1"), "Value of keyframe 2 of Speed of all", "21", "from 0 to 20"),
        (("item 0", "hours"), "End of hours 2", "08:00", "ends as it begins"),
        (("layer 0", "params color", "keyframes 0"), "Time of keyframe 1 of Color", "soon", "not a length of time"),
    ]:
        labelled(row(page, *steps), label).fill(value)
        page.evaluate("for (const fold of document.querySelectorAll('#playlist-view details')) fold.open = false")
        studio.button("Save").click()
        expect(row(page, *steps).get_by_role("alert")).to_contain_text(words)
        studio.button("Undo").click()
        page.evaluate(_OPEN_ALL)
    assert path.read_text() == EVERYTHING
    studio.forgive("400")


def test_an_item_that_is_not_due_is_previewed_and_says_so(served, visit):
    solid = '[[item]]\neffect = "solid"\nduration = "1h"\nparams.color = "{}"\n'.format
    text = f'{solid("red")}dates = "{date.today() + timedelta(days=9)}"\n{solid("blue")}'
    studio, _ = edit(served, visit, text)
    page = studio.page
    studio.button("Preview").click()
    studio.draws(RED, **KEY_Q)
    expect(page.locator(".undue:visible")).to_have_text(["Not due now, so only the preview plays it"])
    page.get_by_label("Position").fill("4000")
    studio.draws(BLUE, **KEY_Q)
    page.get_by_label("Position").fill("100")
    studio.draws(RED, **KEY_Q)

    studio.button("Play").click()
    studio.draws(BLUE, **KEY_Q)
    expect(page.locator(".undue:visible")).to_have_text(["Not due now"])


def test_conditions_are_edited_in_rows(served, visit):
    served.ask("POST", "feed", {"values": {"door": "open"}})
    studio, path = edit(served, visit, EVERYTHING)
    first, layer = row(studio.page, "item 0"), row(studio.page, "item 1", "layer 1")
    labelled(layer, "Value of condition 1").fill("game, 7")
    labelled(layer, "Test of condition 2").select_option("below")
    first.get_by_role("button", name="Add a condition").first.click()
    labelled(first, "Fed value of condition 1").fill("door")
    expect(first.locator('datalist option[value="door"]')).to_have_text("now open")
    labelled(first, "Fed value of condition 1").blur()
    labelled(first, "Test of condition 1").select_option("not")
    labelled(first, "Value of condition 1").fill("closed")
    studio.save()
    items = tomllib.loads(path.read_text())["item"]
    assert items[0]["when"] == {"door": {"not": "closed"}}
    assert items[1]["layer"][1]["when"] == {"app": ["game", 7], "temp": {"below": 5}, "fan": [0, {"above": 9}]}
