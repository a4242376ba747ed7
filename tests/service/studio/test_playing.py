"""The board, the gallery, the settings and the files."""

import re
import socket

import pytest
from playwright.sync_api import expect

from tests.command import run_ledfx
from tests.network.namespace import run_isolated
from tests.network.rig import HOST, ddp, free_port, rgb
from tests.service.studio.browsing import BLACK, BLUE, GREEN, PHONE, RED, SPACE_BAR, chromium_only, labelled, picture
from tests.service.unpluggable import Plug
from tests.serving import Served

MARKUP = "<img src=x onerror=alert(1)>.png"


def has_status(studio, served, **wanted):
    studio.until(lambda: wanted.items() <= served.ask("GET", "status").items())


def test_the_board_is_live_and_the_whole_page_works_by_keyboard(served, visit):
    studio = visit(served.url)
    page, keys = studio.page, studio.page.keyboard
    studio.draws(BLUE, **SPACE_BAR)
    expect(page.locator("#current b")).to_have_text(re.compile(r"[1-9]\d* / 450 mA"))

    keys.press("Tab")
    keys.press("Enter")
    studio.draws(BLACK, **SPACE_BAR)
    expect(studio.button("Power")).to_have_attribute("aria-pressed", "false")
    keys.press("Space")
    has_status(studio, served, power=True)

    stops = []
    while not stops or stops[-1] != "search":
        keys.press("Tab")
        stops.append(page.evaluate("document.activeElement.id"))
        assert len(stops) < 30, "Tab is trapped"
    assert stops[:7] == ["board", "save-look", "keep-look", "previous", "pause", "next", "brightness"]

    page.evaluate("sent.length = 0")
    keys.type("solid reactive")
    expect(page.locator("#found")).to_have_text("10 found")
    studio.until(lambda: keys.press("Tab") or page.locator("#gallery :focus").count())
    for key in ("End", "Home", "ArrowRight", "Enter"):
        keys.press(key)
    expect(page.locator("#gallery :focus")).to_have_attribute("aria-current", "true")
    has_status(studio, served, source="solid_reactive_cross")

    lasting = {"color": "lime", "fade_s": 8, "speed": 0.01}
    served.ask("POST", "play", {"source": "solid_reactive_simple", "params": lasting})
    studio.draws(BLACK, **SPACE_BAR)
    page.focus("#board")
    keys.press("Space")
    studio.draws(GREEN, **SPACE_BAR)
    page.click("#face", position={"x": 15, "y": 15})
    studio.draws(GREEN, x=0.3 / 15, y=0.75 / 5)
    space = [{"key": "Space", "down": down} for down in (True, False)]
    assert studio.sent == [*space, {"pixel": 0}], "typing in the search and steering press nothing"

    page.get_by_label("Brightness").press("PageDown")
    studio.button("Pause").press("Enter")
    has_status(studio, served, brightness=0.9, paused=True)
    studio.button("Next").press("Enter")
    has_status(studio, served, source="solid_reactive_wide")
    studio.button("Previous").press("Enter")
    has_status(studio, served, source="solid_reactive_simple")


def test_notifications_are_sent_counted_and_dismissed(served, visit):
    studio = visit(served.url)
    page, form = studio.page, studio.page.get_by_role("dialog")
    studio.button("Send a notification").click()
    labelled(form, "Colour").fill("#ff0000")
    labelled(form, "Time").fill("soon")
    page.keyboard.press("Enter")
    expect(form.locator("[data-key=duration]").get_by_role("alert")).to_contain_text("not a length of time")
    studio.forgive("400")
    labelled(form, "Time").fill("50")
    form.get_by_text("Priority and more").click()
    labelled(form, "Priority").fill("2")
    labelled(form, "Name").fill("smoke")
    labelled(form, "Show with the power off").check()
    served.ask("PATCH", "status", {"power": False})
    studio.button("Send").click()
    studio.draws(RED, **SPACE_BAR)

    studio.button("Send a notification").click()
    for label, value in {"Text": "Washer done", "Time": "", "Times to play": "3", "Name": "washer"}.items():
        labelled(form, label).fill(value)
    labelled(form, "Wait for its turn").check()
    studio.button("Send").click()
    studio.says("A notification is showing: smoke.", "#notification p")
    studio.says("1 more is waiting.", "#waiting p")
    for name in ("door/bell", None, None):
        served.ask("POST", "notify", {"color": "blue", "duration": 50, "name": name, "queue": True})
    studio.says("4 more are waiting.", "#waiting p")
    studio.button("Dismiss door/bell").click()
    studio.says("3 more are waiting.", "#waiting p")
    assert served.ask("GET", "status")["notification"]["priority"] == 2
    studio.button("Dismiss the notification").click()
    studio.says("A notification is showing: washer.", "#notification p")
    studio.button("Dismiss all").click()
    expect(page.locator("#notification")).to_be_hidden()
    studio.draws(BLACK, **SPACE_BAR)


def test_a_key_is_down_until_it_is_let_go_or_the_page_loses_the_focus(served, visit):
    layers = [{"scheme": {"all": "blue"}}, {"held": "Ctrl", "scheme": {"Space": "red"}}]
    served.ask("POST", "play", {"show": {"loop": True, "item": [{"layer": layers}]}})
    studio = visit(served.url)
    keys = studio.page.keyboard
    for let_go in (lambda: keys.up("ControlRight"), lambda: studio.page.evaluate("dispatchEvent(new Event('blur'))")):
        keys.down("ControlRight")
        studio.draws(RED, **SPACE_BAR)
        let_go()
        studio.draws(BLUE, **SPACE_BAR)


def test_the_gallery_loads_what_is_in_sight_and_every_type_of_setting_has_an_input(served, visit):
    (served.files / "tiny.bdf").touch()
    studio = visit(served.url, thumbnails=True)
    studio.page.emulate_media(reduced_motion="no-preference")
    page, settings = studio.page, studio.page.locator("#settings")
    page.get_by_role("radio", name="Text").check()
    expect(page.locator("#gallery .effect-card:visible")).to_have_text(["Readout", "Text"])
    expect(page.locator("#gallery img:visible").last).to_have_js_property("naturalWidth", 120, timeout=60_000)
    assert page.evaluate("performance.getEntries().filter(one => one.name.includes('api/thumbnails')).length") < 30

    page.get_by_role("radio", name="Own").check()
    studio.button("Sampler").click()
    expect(page.locator("#playing-about")).to_have_text("Takes <b>every</b> type.")
    settings.get_by_label("Share", exact=True).press("End")
    settings.get_by_label("Count", exact=True).press("ArrowRight")
    settings.get_by_label("Flip", exact=True).check()
    settings.get_by_label("Hours", exact=True).select_option("12")
    settings.get_by_label("Color", exact=True).fill("#00ff00")
    settings.get_by_label("Font", exact=True).select_option("tiny.bdf")
    settings.get_by_label("lava").check()
    for label, text in {"Offset": "-2.5", "Words": "<i>hi", "Wait": "soon"}.items():
        settings.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")
    expect(settings.get_by_role("alert")).to_contain_text("is not a length of time")
    expect(settings.get_by_label("Wait", exact=True)).to_have_value("soon")
    studio.forgive("400")
    settings.get_by_label("Wait", exact=True).fill("90s")
    page.keyboard.press("Enter")
    wanted = {"share": 1, "count": 4, "flip": True, "hours": 12, "color": "#00ff00", "font": "tiny.bdf"}
    wanted |= {"palette": "lava", "offset": -2.5, "words": "<i>hi", "wait": "90s"}
    has_status(studio, served, params=wanted)
    studio.draws(GREEN, **SPACE_BAR)

    served.ask("PATCH", "status", {"params": {"palette": "navy, red 70%, gold"}})
    expect(settings.get_by_label("Place of colour 2")).to_have_value("70")
    studio.button("Add a colour").click()
    settings.get_by_label("Colour 1", exact=True).fill("#123456")
    studio.button("Reset Color").click()
    del wanted["color"]
    has_status(studio, served, params=wanted | {"palette": "#123456 0%, #ffffff 35%, #ff0000 70%, #ffd700 100%"})


@chromium_only
def test_a_dropped_picture_shows_its_name_stays_text_and_nothing_is_replaced_unasked(served, visit):
    studio = visit(f"{served.url}/#files", thumbnails=True)
    page = studio.page
    studio.drop(MARKUP, picture(RED))
    studio.draws(RED, **SPACE_BAR)
    expect(page.locator("#playing")).to_have_text(MARKUP)
    expect(page.locator("#file-list a")).to_have_text([MARKUP])
    expect(page.locator("#file-list canvas")).to_be_visible()  # a still, as this page asks for reduced motion

    studio.drop(MARKUP, picture(GREEN))
    expect(page.get_by_role("dialog")).to_contain_text(f"{MARKUP} is there already")
    page.keyboard.press("Enter")
    studio.drop("broken #1?.gif", b"GIF89a")
    expect(page.locator("#uploads li:has(.problem)")).to_contain_text("broken #1?.gif")
    studio.forgive("400")
    assert (served.files / MARKUP).read_bytes() == picture(RED)
    studio.drop(MARKUP, picture(GREEN))
    studio.button("Replace").click()
    studio.draws(GREEN, **SPACE_BAR)

    served.ask("POST", "play", {"source": "solid"})
    studio.button(f"Play {MARKUP}").click()
    has_status(studio, served, source=MARKUP)
    studio.button(f"Add {MARKUP} to the playlist").click()
    studio.button(f"Delete {MARKUP}").click()
    assert page.locator("img[src='x']").count() == 0
    studio.button("Delete").click()
    expect(page.locator("#file-list li")).to_have_count(0)
    assert not list(served.files.iterdir())


def test_on_a_phone_every_view_fits_and_every_control_has_a_name(served, visit):
    name = "long" * 45
    studio = visit(f"{served.url}/#files", **PHONE)
    page = studio.page
    page.set_input_files("#picker", {"name": f"{name}.png", "mimeType": "image/png", "buffer": picture(RED)})
    has_status(studio, served, source=f"{name}.png")
    page.tap("#face", position={"x": 10, "y": 10})
    studio.until(lambda: studio.sent == [{"pixel": 0}])

    def check():
        # The page clips its glow, so each element is measured, and not the width that scrolls.
        outside = """[...document.querySelectorAll("body *:not(#halo, #groups *, #segments *)")]
            .filter((node) => node.checkVisibility() && node.getBoundingClientRect().right > 390.5)
            .map((node) => node.outerHTML.slice(0, 80))"""
        assert page.evaluate(outside) == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        controls = "button|slider|textbox|combobox|spinbutton|switch|radio|checkbox|link|searchbox"
        assert not re.findall(rf"(?m)- (?:{controls})(?::| \[|$).*", page.locator("body").aria_snapshot())

    check()
    studio.button("Add to playlist").tap()
    check()
    studio.button("Dismiss").evaluate_all("buttons => buttons.forEach(button => button.click())")
    served.ask("POST", "play", {"source": "sampler", "params": {"palette": "red, blue, red, blue, red"}})
    studio.view("Adjust")
    expect(page.get_by_label("Colour 5", exact=True)).to_be_visible()
    check()
    studio.view("Playlist")
    page.locator(".opener").tap()
    studio.button("Add a layer").tap()
    check()
    page.get_by_role("dialog").get_by_text("Sampler").tap()
    check()
    studio.view("Schedules")
    studio.button("Add a rule").tap()
    check()
    studio.view("Effects")
    check()


def test_it_reports_streams_and_faults_and_follows_a_restart_with_another_board(tmp_path, visit, monkeypatch):
    port, plug = free_port("ddp"), Plug(monkeypatch)
    flags = ["solid", "--set", "color=blue", "--ddp", "--ddp-port", port]
    with Served(tmp_path, *flags, layout="matrix-8x8") as served:
        studio = visit(f"{served.url}/#files")
        notices = studio.page.locator("#notices")
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            studio.until(lambda: udp.sendto(ddp(rgb(RED, 64)), (HOST, port)) and "ddp from" in notices.inner_text())
        plug.pull()
        served.ask("POST", "play", {"source": "rainbow"})
        expect(notices).to_contain_text(re.compile("Chip .* does not answer"))
        expect(studio.page.locator("#warnings summary")).to_contain_text("warning")
    studio.link_is("Reconnecting")
    with Served(tmp_path, "solid", "--set", "color=lime", "--port", served.port, layout="ring-12"):
        studio.draws(GREEN, y=0.03)
        studio.draws(BLACK)
        expect(studio.page.locator("#board-name")).to_have_text("Ring of 12")
        expect(notices).to_be_empty()
        studio.page.close()
    studio.forgive_the_stop()


def test_a_cap_without_a_name_is_drawn_as_the_others_are(tmp_path, visit):
    (tmp_path / "kle.json").write_text('[["Esc", "", {"w": 2}, ""], ["A", "S", "D", "F"]]')
    run_ledfx("layout", "import", tmp_path / "kle.json", "--chip", "IS31FL3733A", "-o", tmp_path / "kle.toml")
    with Served(tmp_path, "solid", "--set", "color=blue", layout=tmp_path / "kle.toml") as served:
        assert [cap["key"] for cap in served.ask("GET", "layout")["keys"][:2]] == ["Esc", None]
        studio = visit(served.url)
        studio.draws(BLUE, x=0.375, y=0.25)
        nameless, space_bar = (studio.color_at(x, 0.25) for x in (0.375, 0.75))
        assert nameless == pytest.approx(space_bar, abs=2), "no bare LED shines on it"
        studio.page.close()


@pytest.mark.usefixtures("browser")
def test_beyond_loopback_a_browser_signs_in_once(tmp_path):
    run_isolated("tests.service.studio.isolated", tmp_path)
