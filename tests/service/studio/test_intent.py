"""What a user made stays, what is gone is marked, and nothing from elsewhere gets in the way."""

import tomllib
from datetime import date, timedelta

from playwright.sync_api import expect

from tests.service.studio.browsing import PHONE, RED, labelled, picture
from tests.serving import Served

NARROW = PHONE | {"viewport": {"width": 320, "height": 700}}
_CUT_OFF = """(nodes) => nodes
    .filter((node) => node.scrollWidth > node.clientWidth || node.scrollHeight > node.clientHeight + 2)
    .map((node) => node.textContent)"""


def status(served):
    return served.ask("GET", "status")


def test_on_a_narrow_phone_names_can_be_read_and_a_new_layer_is_in_view(served, visit):
    name = "Holiday in the mountains.png"
    (served.files / name).write_bytes(picture(RED))
    (served.files / "show.toml").write_text(f'[[item]]\nmedia = "{name}"\ncrop = [0, 0, 20, 9]\nzoom = 2\n')
    served.ask("POST", "play", {"source": "solid_multisplash"})
    studio = visit(served.url, **NARROW)
    page = studio.page
    page.evaluate("document.body.style.font = '14px / 1.45 monospace'")  # wider than any usual font, on any machine
    studio.says("Solid multisplash", "#playing")
    assert page.locator("#playing, .gauges .gauge > *").evaluate_all(_CUT_OFF) == []
    studio.view("Files")
    assert page.locator("#file-list a").evaluate_all(_CUT_OFF) == []
    assert page.locator("#file-list a").first.bounding_box()["width"] > 180

    studio.button("Edit show.toml").tap()
    page.locator(".opener").tap()
    labelled(page, "Source").select_option("Solid multisplash")
    studio.pick("Add a layer", "scroll")
    new = page.locator('[data-key="layer 1"] > .line')
    expect(new).to_contain_text("Text")
    studio.is_uncovered(new)
    studio.button("Play").tap()
    studio.says("Solid multisplash + Text", "#segments")
    layers = [{"effect": "solid_multisplash", "zoom": 2}, {"effect": "text", "blend": "screen"}]
    assert tomllib.loads((served.files / "show.toml").read_text()) == {"item": [{"layer": layers}]}


def test_another_tab_or_client_disturbs_neither_undo_nor_typing(served, visit):
    (served.files / "other.toml").write_text('[[item]]\neffect = "fire"\n')
    one = visit(f"{served.url}/#playlist")
    one.pick("Add an item", "plasma")
    two = visit(f"{served.url}/#playlist")
    one.save()
    two.says("Saved")
    expect(two.page.get_by_label("File name")).to_have_value("playlist.toml")
    two.button("Open").click()
    two.button("other.toml").click()
    two.says("Fire", ".opener b")
    two.page.close()
    one.page.reload()
    one.says("Saved")
    one.button("Undo").click()
    expect(one.page.locator(".opener")).to_have_count(0)
    one.button("Redo").click()

    def type_one_and_a_half(within, label, meanwhile):
        box = labelled(one.page.locator(within), label)
        box.fill("")
        box.press_sequentially("1.")
        with one.page.expect_response("**/api/files"):
            meanwhile()
            (served.files / f"{within[1:]}.palette").write_text("red, blue")
        expect(one.page.locator("#file-list")).to_contain_text(f"{within[1:]}.palette")
        one.page.keyboard.type("5")
        expect(box).to_have_value("1.5")
        box.blur()

    one.page.locator(".opener").click()
    type_one_and_a_half("#items", "Speed, as a number", lambda: None)
    served.ask("POST", "play", {"source": "plasma"})
    one.says("Plasma", "#playing")
    type_one_and_a_half("#settings", "Speed, as a number", lambda: None)
    expect(labelled(one.page.locator("#settings"), "settings")).to_be_visible()
    one.view("Schedules")
    one.button("Add a rule").click()
    theirs = {"schedules": [{"at": "23:00", "power": False}]}
    type_one_and_a_half("#rules", "Brightness, %", lambda: served.ask("PUT", "schedules", theirs))
    expect(one.page.locator("#rules > li")).to_have_count(2)


def test_a_tab_that_takes_in_a_save_from_elsewhere_leaves_the_typing_in_another_alone(served, visit):
    one, two = (visit(f"{served.url}/#schedules") for _ in range(2))
    one.page.bring_to_front()  # Firefox tells a page behind another nothing of the focus
    one.button("Add a rule").click()
    box = labelled(one.page.locator("#rules"), "Brightness, %")
    box.press_sequentially("1.")
    expect(labelled(two.page.locator("#rules"), "Brightness, %")).to_have_value("1")
    one.page.evaluate("addEventListener('storage', ({ newValue }) => (window.heard ||= newValue.includes('23:00')))")
    served.ask("PUT", "schedules", {"schedules": [{"at": "23:00", "power": False}]})
    one.until(lambda: one.page.evaluate("window.heard"))
    one.page.keyboard.type("5")
    box.blur()
    for studio in (one, two):
        expect(studio.page.locator("#rules > li")).to_have_count(2)
        expect(labelled(studio.page.locator("#rules > li").last, "Brightness, %")).to_have_value("1.5")


def test_all_unsaved_edits_follow_a_painting_that_changes_its_kind(tmp_path, visit):
    with Served(tmp_path, "solid", "--fps", 10, layout="matrix-8x8") as served:
        served.ask("PUT", "paintings/dot.png", {"frames": [{"scheme": {"all": "red"}}]})
        served.ask("PUT", "shows/other.toml", {"show": {"item": [{"effect": "fire"}]}})
        studio = visit(f"{served.url}/#schedules")
        page = studio.page
        studio.button("Add a rule").click()
        page.locator("#rules [data-key=source] select").select_option("dot.png")
        studio.view("Files")
        studio.button("Add dot.png to the playlist").click()
        studio.button("Edit other.toml").click()
        studio.says("Saved")
        studio.view("Files")
        studio.button("Delete dot.png").click()
        expect(page.get_by_role("dialog")).to_contain_text("used by the unsaved playlist and an unsaved rule.")
        studio.button("Cancel").click()

        studio.button("Paint dot.png").click()
        studio.button("Add a frame").click()
        studio.save("#painting-state")
        studio.says("dot.gif", "#rules [data-key=source] option:checked")
        studio.view("Playlist")
        studio.button("Open").click()
        page.get_by_text("The new show").click()
        studio.says("dot.gif", ".opener b")
        page.close()


def test_adjusting_a_look_or_trying_palettes_loses_nothing(served, visit):
    look = {"loop": True, "item": [{"effect": "plasma", "params": {"palette": "gone.palette"}}]}
    (served.files / "gone.palette").write_text("red, blue")
    served.ask("PUT", "shows/My%20plasma.toml", {"show": look})
    served.ask("POST", "play", {"source": "plasma"})
    studio = visit(served.url)
    page, settings = studio.page, studio.page.locator("#settings")

    def has(**params):
        studio.until(lambda: status(served)["params"] == params)

    labelled(settings, "lava").click()
    studio.button("Custom").click()
    labelled(settings, "Colour 1").fill("#123456")
    page.keyboard.type("q")
    studio.button("Add a colour").click()
    studio.until(lambda: "#ffffff" in (mix := status(served)["params"]["palette"]) and "#123456" in mix)
    mix = status(served)["params"]["palette"]
    studio.button("Reset Palette").click()
    studio.button("Custom").click()
    labelled(settings, "ocean").click()
    labelled(settings, "Your last mix").click()
    has(palette=mix)

    (served.files / "gone.palette").unlink()
    expect(page.locator("#gallery .missing")).to_have_text("gone.palette is not in Files")
    served.ask("POST", "play", {"source": "My plasma.toml", "paused": True})
    served.ask("PATCH", "status", {"power": False})
    studio.says("My plasma", "#playing")
    labelled(settings, "Speed, as a number").fill("3")
    page.keyboard.type("\ne")
    has(palette="gone.palette", speed=3)
    assert [status(served)[key] for key in ("power", "paused", "look")] == [False, True, "My plasma.toml"]
    assert [one["key"] for one in studio.sent if one["down"]] == ["KeyQ", "KeyE"]

    studio.says("Plasma", "#playing")
    page.evaluate("""localStorage["ledfx:settings fire"] = '{"palette": "gone.palette"}'""")
    studio.button("Fire").click()
    expect(page.locator(".toast")).to_contain_text("Fire plays without its last palette. gone.palette")
    studio.forgive("400")
    studio.button("Plasma").click()
    has(palette=mix)
    studio.button("Save this look").click()
    expect(page.get_by_role("dialog").get_by_label("Name")).to_have_value("My plasma 2")


def test_the_best_match_is_first_and_what_is_gone_is_marked(served, visit):
    for name in ("a.png", "b.png"):
        (served.files / name).write_bytes(picture(RED))
    later = {"effect": "fire", "dates": str(date.today() + timedelta(days=9))}
    served.ask("PUT", "shows/sign.toml", {"show": {"item": [{"media": "a.png"}, later]}})
    served.ask("PUT", "shows/Feu%20d'%C3%A9t%C3%A9.toml", {"show": {"loop": True, "item": [{"effect": "fire"}]}})
    rules = [{"at": "07:00", "source": source} for source in ("a.png", "sign", "b.png")]
    served.ask("PUT", "schedules", {"schedules": rules})
    studio = visit(served.url)
    page, names = studio.page, studio.page.locator("#gallery .name:visible")
    for typed, first in {"solid": "Solid", "scroll": "Text", "ete": "Feu d'été"}.items():
        page.fill("#search", typed)
        expect(names.first).to_have_text(first)
    page.fill("#search", "toml")
    expect(names).to_have_count(0)

    studio.view("Files")
    page.route("**/api/play", lambda route: route.fulfill(status=400, json={"error": "refused"}), times=1)
    studio.button("Play b.png").click()
    expect(page.locator(".toast.bad")).to_be_visible()
    studio.button("Delete a.png").click()
    expect(page.get_by_role("dialog")).to_contain_text("sign.toml will have nothing to play at this hour")
    studio.button("Delete").click()
    expect(page.locator(".toast.bad")).to_have_count(0)
    expect(page.locator('[data-name="sign.toml"] .missing')).to_have_text("a.png is not in Files")
    expect(page.locator("#rules .missing")).to_contain_text(["a.png is not in Files"] * 2)
    expect(page.locator("#rules .missing")).to_have_count(2)
    studio.button("Play b.png").click()
    studio.says("A picture", "#playing-about")
    (served.files / "b.png").unlink()
    studio.says("It is no longer in Files.", "#playing-about")
    studio.forgive("400", "refused")
