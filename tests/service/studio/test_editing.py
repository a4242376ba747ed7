"""The playlist editor and the schedules."""

import tomllib

from playwright.sync_api import expect

from tests.service.studio.browsing import BLUE, GREEN, RED, SPACE_BAR

HEAD = """# An evening, by hand
seed = 12345678901234567891

[preset.calm]  # shared
effect = "solid"
params = { color = "lime" }
duration = "7m"
"""
FIRST = """
# Red comes first
[[item]]
Effect = "solid"
params.color = "red"
duration = "10m"   # long enough
mirror = "x"
opacity = { keyframes = [[0, 1], ["5s", 0.9]] }
"""
SECOND = """
# Then calm
[[item]]
name = "<b>calm</b>"
preset = "calm"
"""


def edit(served, visit):
    path = served.files / "hand.toml"
    path.write_text(HEAD + FIRST + SECOND)
    studio = visit(f"{served.url}/#files")
    studio.button("Edit hand.toml").click()
    lists(studio, "Solid", "<b>calm</b>")
    return studio, path


def lists(studio, *labels):
    expect(studio.page.locator(".items > li > .line b")).to_have_text(labels)


def test_a_playlist_is_built_previewed_scrubbed_and_saved(served, visit):
    studio = visit(f"{served.url}/#playlist")
    page, items = studio.page, studio.page.locator("#items")
    studio.pick("Add an item", "solid")
    studio.button("Add to playlist").click()
    studio.pick("Add an item", "fire")
    for place, text in enumerate(("100", "5m", "1:40")):
        items.locator(".duration").nth(place).fill(text)

    grip, top = studio.button("Reorder Fire").bounding_box(), items.bounding_box()["y"]
    page.mouse.move(grip["x"] + 9, grip["y"] + 9)
    page.mouse.down()
    page.mouse.move(grip["x"] + 9, top + 2, steps=3)
    page.mouse.up()
    lists(studio, "Fire", "Solid", "Solid")
    studio.button("Reorder Fire").press("ArrowDown")
    page.keyboard.press("ArrowDown")
    lists(studio, "Solid", "Solid", "Fire")

    items.locator(".opener").first.click()
    items.get_by_label("Color", exact=True).fill("#ff0000")
    items.get_by_label("Transition", exact=True).select_option("Wipe")
    items.get_by_label("Transition direction", exact=True).select_option("Up")
    studio.button("Preview").click()
    studio.draws(RED, **SPACE_BAR)
    studio.pick("Add a layer", "solid")
    layer = items.locator(".details .details")
    layer.get_by_label("Color", exact=True).fill("#00ff00")
    layer.get_by_label("Opacity", exact=True).press("ArrowLeft")
    layer.get_by_label("Zone", exact=True).select_option("Named keys or tags")
    layer.get_by_label("Keys or tags", exact=True).fill("Space, W")
    page.keyboard.press("Enter")
    studio.draws(GREEN, **SPACE_BAR)

    page.get_by_label("Position").click()
    studio.draws(BLUE, **SPACE_BAR)
    expect(page.locator("#playing-about")).to_have_text("2 of 3: Solid")
    studio.until(lambda: not served.ask("GET", "status")["paused"])

    page.get_by_label("File name").fill("night")
    studio.button("Play").click()
    expect(page.locator("#playing")).to_have_text("night.toml")
    below = {"effect": "solid", "params": {"color": "#ff0000"}}
    above = {"effect": "solid", "params": {"color": "#00ff00"}, "opacity": 0.99}
    assert tomllib.loads((served.files / "night.toml").read_text()) == {
        "format": 1,
        "loop": True,
        "transition": "crossfade",
        "item": [
            {
                "duration": 100,
                "transition": {"type": "wipe", "direction": "up"},
                "layer": [below, above | {"zone": ["Space", "W"]}],
            },
            {"effect": "solid", "params": {"color": "blue"}, "duration": "5m"},
            {"effect": "fire", "duration": "1:40"},
        ],
    }


def test_a_hand_written_show_keeps_its_comments(served, visit):
    studio, path = edit(served, visit)
    page = studio.page
    page.locator(".opener").first.click()
    studio.button("Remove").click()
    studio.button("Undo").click()
    expect(page.locator(".details")).to_be_visible()
    expect(page.locator("#show-state")).to_have_text("Saved")
    studio.button("Move down Solid").click()
    studio.save()
    assert path.read_text() == HEAD + SECOND + FIRST

    studio.button("Move up Solid").click()
    page.get_by_label("Duration of Solid").fill("2m")
    studio.save()
    assert path.read_text() == HEAD + FIRST.replace("10m", "2m") + SECOND

    for opener in page.locator("#items .opener").all():
        opener.click()
    expect(page.locator("#items").get_by_label("Color", exact=True)).to_have_value("#00ff00")
    page.locator("#items").get_by_label("Source").select_option("Fire")
    studio.save()
    assert tomllib.loads(path.read_text())["item"][1] == {"name": "<b>calm</b>", "effect": "fire", "duration": "7m"}


def test_no_refusal_conflict_or_other_show_loses_an_edit(served, visit):
    studio, path = edit(served, visit)
    page, duration = studio.page, studio.page.get_by_label("Duration of Solid")
    duration.fill("soon")
    studio.button("Save").click()
    expect(page.locator(".part").first.get_by_role("alert")).to_contain_text("is not a length of time")
    expect(duration).to_be_focused()
    assert path.read_text() == HEAD + FIRST + SECOND

    duration.fill("3m")
    studio.button("Open").click()
    studio.button("New show").click()
    lists(studio)
    studio.button("Open").click()
    studio.button("hand.toml Unsaved edits").click()
    expect(duration).to_have_value("3m")

    mine, theirs = HEAD + FIRST.replace("10m", "3m") + SECOND, HEAD + SECOND
    path.write_text(theirs)
    studio.button("Save").click()
    studio.button("Cancel").click()
    expect(page.locator("#show-state")).to_have_text("Changed elsewhere")
    studio.button("Save").click()
    studio.button("Save as hand 2.toml").click()
    expect(page.get_by_label("File name")).to_have_value("hand 2.toml")
    assert (path.read_text(), (served.files / "hand 2.toml").read_text()) == (theirs, mine)

    path.write_text("[[item] # a typo")
    page.get_by_label("File name").fill("hand.toml")
    studio.button("Save").click()
    studio.button("Overwrite it").click()
    studio.until(lambda: path.read_text() == mine)
    studio.forgive("400", "409")


def test_schedules_are_edited_and_keep_their_settings(served, visit):
    evening = {"at": "19:00", "days": ["sat"], "source": "fire", "params": {"speed": 2}}
    served.ask("PUT", "schedules", {"schedules": [evening]})
    studio = visit(f"{served.url}/#schedules")
    expect(studio.page.get_by_label("Time", exact=True)).to_have_value("19:00")
    studio.button("Add a rule").click()
    rule = studio.page.get_by_role("listitem", name="Rule 2")
    rule.get_by_label("Time").fill("06:45")
    rule.get_by_label("Sun", exact=True).uncheck()
    rule.get_by_label("Power").select_option("No change")
    studio.button("Save").click()
    expect(rule.get_by_role("alert")).to_contain_text("This rule does nothing")

    rule.get_by_role("combobox", name="Play").select_option("Sunrise")
    rule.get_by_label("Brightness").fill("150")
    expect(rule.get_by_role("alert")).to_have_text("Use a number from 0 to 100.")
    rule.get_by_label("Brightness").fill("40")
    rule.get_by_label("Rise (s), as a number").fill("600")
    studio.button("Save").click()
    expect(studio.page.locator("#rules-state")).to_have_text("Saved")
    days = ["mon", "tue", "wed", "thu", "fri", "sat"]
    morning = {"at": "06:45", "days": days, "source": "sunrise", "brightness": 0.4}
    morning["params"] = {"rise_s": 600, "sets": False}
    assert served.ask("GET", "schedules")["schedules"] == [evening, morning]
