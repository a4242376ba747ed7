"""No edit is lost, and the page says what is so: through reloads, other tabs, and a service that stops."""

import time
import tomllib

import pytest
from playwright.sync_api import expect

from tests.service.studio.browsing import BLUE, PHONE, RED
from tests.serving import Served

SIGN = """# The sign
loop = true

[[item]]  # greeting
effect = "text"
params.text = "Open\\nall day"
params.scroll = "never"

# twice through
[[item]]
show = { item = [{ effect = "fire", duration = 1 }] }
loops = 2
"""


def edit_sign(served, visit):
    (served.files / "sign.toml").write_text(SIGN)
    studio = visit(f"{served.url}/#files")
    studio.button("Edit sign.toml").click()
    studio.says("Saved")
    return studio, served.files / "sign.toml"


def test_typing_a_name_and_undo_outlive_a_reload_and_a_save(served, visit):
    studio, path = edit_sign(served, visit)
    page, words = studio.page, studio.page.locator("#items").get_by_label("Text", exact=True)
    page.get_by_label("Duration of Inner show").fill("9")
    studio.save()
    assert path.read_text() == SIGN.replace("loops = 2", "duration = 9")
    page.locator(".opener").first.click()
    words.press("Control+End")
    page.keyboard.type("!")
    page.get_by_label("File name").fill("door")
    page.reload()
    expect(words).to_have_value("Open\nall day!")
    expect(page.get_by_label("File name")).to_have_value("door")

    page.get_by_label("File name").fill("sign.toml")
    page.get_by_label("Duration of Inner show").fill("")
    studio.button("Remove").click()
    studio.save()
    assert "greeting" not in path.read_text()
    page.reload()
    studio.says("Saved")
    studio.button("Undo").click()
    transition = page.locator("#items").get_by_label("Transition", exact=True)
    expect(transition.locator("option", has_text="As the show")).to_have_count(1)
    for choice in ("Wipe", "As the show"):
        transition.select_option(choice)
    page.get_by_text("The whole show").click()
    page.get_by_label("Usual time of an item", exact=True).fill("4s")
    expect(page.get_by_label("Duration of Text")).to_have_attribute("placeholder", "4s")
    studio.save()
    assert path.read_text() == SIGN.replace("day", "day!").replace("true\n", 'true\neach = "4s"\n')


def test_tabs_share_a_draft_and_follow_what_is_saved_or_deleted_elsewhere(served, visit):
    one, path = edit_sign(served, visit)
    two = visit(f"{served.url}/#playlist")
    first, second = (studio.page.get_by_label("Duration of Text") for studio in (one, two))
    first.fill("3")
    expect(second).to_have_value("3")
    two.save()
    one.says("Saved")
    path.write_text(path.read_text().replace("= 3", "= 4"))
    for duration in (first, second):
        expect(duration).to_have_value("4")

    second.fill("5")
    path.write_text(SIGN)
    one.says("Changed elsewhere")
    expect(first).to_have_value("5")
    one.button("Discard the edits").click()
    one.button("Discard").click()
    expect(second).to_have_value("")
    path.unlink()
    two.says("File deleted")
    two.save()
    assert path.read_text() == SIGN

    two.button("Preview").click()
    expect(two.button("Preview")).to_have_attribute("aria-pressed", "true")
    one.says("Preview", "#playing")
    expect(one.button("Preview")).to_have_attribute("aria-pressed", "false")
    second.fill("6")
    two.page.evaluate("for (const id of ['save-show', 'play-show']) document.getElementById(id).click()")
    two.says("sign.toml", "#playing")
    assert served.ask("GET", "status")["items"][0]["duration_s"] == 6
    two.button("Preview").click()
    one.says("Preview", "#playing")
    two.page.close()
    one.until(lambda: served.advance(60) or one.page.inner_text("#playing") == "sign.toml")
    for studio in (one, two):
        studio.forgive("404")


def test_on_a_phone_keys_turn_red_and_errors_and_moved_items_are_in_sight(served, visit):
    first = '[[item]]\neffect = "solid"\nparams.color = "blue"\nduration = "1h"\n'
    (served.files / "long.toml").write_text(first + '[[item]]\neffect = "fire"\n' * 24)
    studio = visit(f"{served.url}/#files", **PHONE)
    page, layer = studio.page, studio.page.locator(".details .details")

    studio.button("Edit long.toml").tap()
    page.locator(".opener").first.tap()
    studio.button("Add a layer").tap()
    page.keyboard.type("solid\n")
    layer.get_by_label("Color", exact=True).fill("#ff0000")
    layer.get_by_label("Opacity, as a number").fill("90")
    layer.get_by_label("Zone", exact=True).select_option("Named keys or tags")
    layer.get_by_label("Keys or tags", exact=True).fill("W A S Dee")
    page.locator(".opener").first.tap()
    studio.button("Save").tap()
    expect(layer.get_by_role("alert")).to_contain_text("Unknown key or tag 'Dee'")
    for target in (layer.get_by_role("alert"), studio.button("Power"), page.locator("#brightness")):
        studio.is_uncovered(target)
    studio.forgive("400")
    layer.get_by_label("Keys or tags", exact=True).fill("W A S D, Caps Lock")
    studio.button("Play").tap()
    studio.says("long.toml", "#playing")
    studio.draws(RED, x=2.75 / 15, y=1.75 / 5)
    studio.draws(BLUE, x=0.4, y=0.9)
    above = tomllib.loads((served.files / "long.toml").read_text())["item"][0]["layer"][1]
    assert (above["opacity"], above["zone"]) == (0.9, ["W", "A", "S", "D", "Caps Lock"])

    page.locator(".opener").first.tap()
    grip = studio.button("Reorder Solid + Solid")
    for _ in range(10):
        grip.press("ArrowDown")
    studio.is_uncovered(grip)
    box = grip.bounding_box()
    page.mouse.move(box["x"] + 9, box["y"] + 9)
    page.mouse.down()
    page.mouse.move(box["x"] + 9, 780)
    studio.is_uncovered(studio.button("Add an item"))
    page.mouse.up()
    expect(page.locator(".items > li").last).to_contain_text("Solid + Solid")


@pytest.fixture
def _in_nepal():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "NPT-5:45")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("_in_nepal")
def test_what_is_done_while_the_service_is_down_is_neither_lost_nor_taken_for_done(tmp_path, visit):
    night = {"at": "23:00", "days": ["fri"], "power": False}
    with Served(tmp_path, "solid", "--set", "color=blue", layout="ring-12") as served:
        studio = visit(f"{served.url}/#files", thumbnails=True, timezone_id="America/Lima")
        page, color = studio.page, studio.page.locator("#settings").get_by_label("Color", exact=True)
        page.route("**/api/schedules", lambda route: route.abort())  # so that the page never sees this rule
        served.ask("PUT", "schedules", {"schedules": [night]})
    studio.link_is("Reconnecting")
    color.fill("#ff0000")
    expect(studio.button("Try again")).to_be_visible()
    expect(color).to_have_value("#0000ff")
    page.get_by_label("Brightness", exact=True).press("Home")
    studio.says("100%", "#brightness-text")
    studio.view("Schedules")
    studio.button("Add a rule").click()
    page.get_by_label("Time", exact=True).fill("06:30")
    studio.button("Save").click()
    expect(page.locator("#rules-problem")).to_contain_text("Not saved. The service does not answer")
    studio.view("Effects")
    page.get_by_label("Search effects").fill("heartbeat")
    expect(page.locator("#gallery .thumbnail svg:visible").first).to_be_visible()

    page.unroute_all()
    with Served(tmp_path, "solid", "--set", "color=blue", "--port", served.port, layout="ring-12") as served:
        studio.link_is("Live")
        studio.button("Try again").click()
        studio.draws(RED, y=0.03)
        expect(page.locator("#gallery .thumbnail :is(canvas, img):visible").first).to_be_visible()
        studio.view("Schedules")
        expect(page.locator("#machine-time")).to_contain_text("(NPT). This device is in another time zone.")
        expect(page.get_by_text("The service does not answer")).to_have_count(0)
        studio.button("Undo").click()
        studio.button("Redo").click()
        studio.button("Save").click()
        studio.says("Saved", "#rules-state")
        assert [rule["at"] for rule in served.ask("GET", "schedules")["schedules"]] == ["23:00", "06:30"]
        page.close()
    studio.forgive_the_stop()


def test_a_sign_that_is_typed_while_the_service_is_down_is_tried_again_whole(tmp_path, visit):
    with Served(tmp_path, "text") as served:
        studio = visit(served.url)
    studio.link_is("Reconnecting")
    words = studio.page.locator("#settings").get_by_label("Text", exact=True)
    words.clear()
    words.press_sequentially("Closed\n")
    with Served(tmp_path, "text", "--port", served.port) as served:
        studio.link_is("Live")
        studio.button("Try again").click()
        studio.until(lambda: served.ask("GET", "status")["params"] == {"text": "Closed"})
        studio.page.close()
    studio.forgive_the_stop()
