"""The gallery's order, keeping looks and palettes, and accounting for files."""

import pytest
from playwright.sync_api import expect

from tests.service.studio.browsing import BLUE, DESKTOP, GREEN, PHONE, RED, SPACE_BAR, picture
from tests.serving import Served, eventually


def playing(served):
    status = served.ask("GET", "status")
    return status["source"], status["params"]


def names(studio):
    return studio.page.locator("#gallery .name:visible").all_inner_texts()


def test_favourites_lead_then_what_suits_the_board_and_next_keeps_to_that_order(tmp_path, visit):
    with Served(tmp_path, "solid", "--fps", 5, layout=None) as served:
        served.ask("PUT", "board", {"layout": "ring-12"})
        studio, other = visit(served.url, thumbnails=True), visit(served.url)
        order = names(studio)
        assert order.index("Fire") < order.index("Cycle all") < order.index("Text") < order.index("Splash")
        studio.button("Favourite: Splash").click()
        other.until(lambda: names(other)[0] == "Splash")
        other.page.close()

        studio.button("Splash").click()
        studio.until(lambda: studio.page.inner_text("#playing") == "Splash")
        studio.page.keyboard.type("a b")
        studio.page.keyboard.press("Enter")
        pressed = [one["key"].removeprefix("Numpad") for one in studio.sent if one["down"]]  # Firefox's Enter
        assert pressed == ["KeyA", "Space", "KeyB", "Enter"]
        studio.button("Power").click()
        studio.page.keyboard.press("Space")
        studio.button("Next").click()
        expect(studio.page.locator("#playing")).to_have_text(order[0])

        for word, found in {"music": "Spectrum", "color": "Plasma", "colour": "Solid color"}.items():
            studio.page.fill("#search", word)
            assert found in names(studio)

        studio.page.fill("#search", "")
        served.ask("PUT", "board", {"layout": "matrix-16x12"})
        widths = "[...document.querySelectorAll('#gallery :is(canvas, img)')].map((n) => n.naturalWidth ?? n.width)"
        eventually(lambda: studio.page.evaluate(widths)[:1] == [16], patience_s=60)
        studio.until(lambda: names(studio).index("Text") < names(studio).index("Cycle all"))
        studio.page.close()


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_mix_is_never_lost_and_is_saved_as_a_palette_and_in_a_look(served, visit, size):
    served.ask("POST", "play", {"source": "plasma", "params": {"palette": "hsv(120, 100%, 100%), 2700K"}})
    studio = visit(f"{served.url}/#adjust", **size)
    page, mix = studio.page, ("plasma", {"palette": "#00ff00 0%, #00ff00 100%"})
    expect(page.get_by_label("Colour 1", exact=True)).to_have_value("#00ff00")
    page.get_by_label("Colour 2", exact=True).fill("#00ff00")
    studio.until(lambda: playing(served) == mix)
    page.get_by_label("lava").click()
    page.get_by_label("Your last mix").click()
    expect(page.get_by_label("Colour 2", exact=True)).to_have_value("#00ff00")
    studio.button("Next").click()
    expect(page.locator("#playing")).not_to_have_text("Plasma")
    page.reload()
    studio.link_is("Live")
    studio.button("Previous").click()
    studio.until(lambda: playing(served) == mix)

    def save(button, *tries):
        studio.button(button).click()
        for name in tries:
            page.get_by_role("dialog").get_by_label("Name").fill(name)
            page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_have_count(0)

    save("Save palette", "Lava", "Moss")
    expect(page.get_by_label("Moss", exact=True)).to_be_checked()
    save("Save this look", "fire", "Forest")
    expect(page.locator("#playing")).to_have_text("Forest")
    assert sorted(path.name for path in served.files.iterdir()) == ["Forest.toml", "Moss.palette"]
    studio.draws(GREEN, **SPACE_BAR)

    page.get_by_label("Speed, as a number").fill("2")
    page.keyboard.press("Enter")
    studio.until(lambda: playing(served) == ("plasma", {"palette": "Moss.palette", "speed": 2}))
    studio.button("Save this look").click()
    studio.button("Replace").click()
    studio.until(lambda: playing(served)[0] == "Forest.toml")
    assert "speed = 2" in (served.files / "Forest.toml").read_text()
    studio.view("Effects")
    assert names(studio)[0] == "Forest"


def test_a_sign_follows_the_typing_and_is_kept_with_what_was_typed_last(served, visit):
    served.ask("POST", "play", {"source": "text"})
    studio = visit(served.url)
    page, words = studio.page, studio.page.locator("#settings").get_by_label("Text", exact=True)
    words.clear()
    words.press_sequentially("Open at 9")
    studio.until(lambda: playing(served) == ("text", {"text": "Open at 9"}))
    page.reload()
    expect(words).to_have_value("Open at 9")

    for speed, button in ((2, "Add to playlist"), (3, "Save this look")):
        page.locator("#settings").get_by_label("Speed, as a number").fill(str(speed))
        studio.button(button).click()
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.locator("#playing")).to_have_text("My text")
    assert "speed = 3" in (served.files / "My text.toml").read_text()
    studio.view("Playlist")
    studio.button("Save").click()
    expect(page.locator("#show-state")).to_have_text("Saved")
    assert "speed = 2" in (served.files / "playlist.toml").read_text()


def test_a_colour_shows_as_it_looks_however_it_was_written(served, visit):
    color = visit(served.url).page.get_by_label("Color", exact=True)
    for given, shown in (("hsv(120, 100%, 100%)", "#00ff00"), ([255, 0, 0], "#ff0000"), ("0, 0, 255", "#0000ff")):
        served.ask("PATCH", "status", {"params": {"color": given}})
        expect(color).to_have_value(shown)


def test_every_upload_is_accounted_for_and_deleting_names_the_users(served, visit):
    studio = visit(f"{served.url}/#files")
    page = studio.page
    bad = [{"name": f"{number}.heic", "mimeType": "image/heic", "buffer": b"no"} for number in range(5)]
    page.set_input_files("#picker", bad)
    expect(page.locator("#uploads .problem")).to_have_count(5)
    page.route("**/api/files/slow.png*", lambda route: None)
    studio.drop("slow.png", picture(RED))
    expect(page.get_by_label("Sending slow.png")).to_be_visible()
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.locator("#uploads .problem")).to_have_count(6)
    expect(page.locator("#uploads li").last).to_contain_text("Choose it again")
    studio.link_is("Live")

    studio.drop("a.png", picture(RED))
    studio.draws(RED, **SPACE_BAR)
    studio.drop("a.png", picture(GREEN))
    studio.button("Keep both").click()
    expect(page.locator("#file-list a")).to_have_text(["a 2.png", "a.png"])
    studio.draws(GREEN, **SPACE_BAR)

    items = [{"media": "a.png", "duration": 999}, {"effect": "solid", "params": {"color": "blue"}}]
    served.ask("PUT", "shows/sign.toml", {"show": {"item": items}})
    served.ask("PUT", "schedules", {"schedules": [{"at": "07:00", "source": "sign.toml"}]})
    served.ask("POST", "play", {"source": "sign.toml"})
    studio.button("Delete a.png").click()
    expect(page.get_by_role("dialog")).to_contain_text("what plays now, sign.toml and the rule at 07:00")
    studio.button("Delete").click()
    studio.draws(BLUE, **SPACE_BAR)
    expect(page.locator("#notices")).to_contain_text("a.png is missing")
    studio.button("Edit sign.toml").click()
    expect(page.locator(".opener small")).to_have_text(["not in Files", ""])
    studio.forgive("400", "404")  # the refusals, and perhaps a thumbnail of what was deleted
