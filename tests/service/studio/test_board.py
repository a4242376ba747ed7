"""The Board view."""

import zipfile

import pytest
from playwright.sync_api import expect

from tests.layout.importers.pcb.boards import chip, kicad, two_pads
from tests.service.boards.on_desk import ServedOnDesk
from tests.service.studio.browsing import DESKTOP, PHONE, RED, chromium_only, picture

SHEET = {"name": "sign.csv", "mimeType": "text/csv", "buffer": b"x,y\n0,0\n1,0\n2,0\n0,1\n1,1\n2,1\n"}
STRIP = b"""
remote = [{ name = "strip", protocol = "ddp", host = "127.0.0.1" }]
pixel = [{ shape = "grid", columns = 2, rows = 1, remote = "strip" }]
"""


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_from_no_board_to_one_that_is_turned_and_checked(visit, tmp_path, size):
    with ServedOnDesk(tmp_path, "solid", "--fps", 10, boards=[("adafruit-rgb-13x9", 0x30)]) as served:
        studio = visit(served.url, **size)
        page = studio.page
        expect(page.locator("#stand-in")).to_contain_text("No board is chosen yet")
        found = page.get_by_role("listitem", name="0x30 on /dev/i2c-1")
        found.get_by_role("combobox").select_option("adafruit-rgb-13x9")
        found.get_by_role("button", name="Use").click()
        expect(page.locator("#board-facts")).to_have_text("117 pixels")
        expect(page.locator("#stand-in")).to_be_hidden()
        studio.until(lambda: served.do("milliamps"))

        page.evaluate("for (const id of ['left', 'right', 'right']) document.querySelector(`#turn-${id}`).click()")
        expect(page.locator("#board-facts")).to_have_text("117 pixels · turned by 90°")
        face = page.locator("#face").bounding_box()
        assert face["height"] > face["width"]

        studio.button("Test the wiring").click()
        for step in (1, 2, 3):
            expect(page.locator("#wiring-count")).to_have_text(f"Step {step} of 25")
            page.locator("#wiring-next").click()
        expect(page.locator("#wiring-text")).to_contain_text("Row 1 of 13 from the top is lit")
        page.reload()
        expect(page.locator("#wiring-count")).to_have_text("Step 4 of 25")
        row, face = page.locator(".marks.expected path").bounding_box(), page.locator("#face").bounding_box()
        assert row["y"] + row["height"] < face["y"] + face["height"] / 8
        assert row["width"] > 0.9 * face["width"]
        studio.button("End the test").click()
        expect(page.locator(".marks")).to_have_count(0)
        studio.button("Test the wiring").click()
        expect(page.locator("#wiring-count")).to_have_text("Step 1 of 25")
        studio.view("Files")
        studio.until(lambda: served.ask("GET", "status")["notification"] is None)
        studio.view("Board")

        served.do("break_led", "SW3_CS7")
        studio.button("Check chips and LEDs").click()
        expect(page.locator("#findings li").first).to_contain_text("is open")
        expect(page.locator(".marks.fault text")).to_have_text("1")

        page.locator("#board-upload input").set_input_files(SHEET)
        studio.button("Use this file").click()
        expect(page.locator("#board-upload").get_by_role("alert")).to_contain_text("choose the type of its chips")
        page.locator("#board-upload").get_by_label("Chips").select_option("IS31FL3236")
        page.get_by_label("Play on").select_option("An emulated board")
        studio.button("Use this file").click()
        expect(page.locator("#board-facts")).to_have_text("Emulated · 6 pixels")
        expect(page.locator(".marks")).to_have_count(0)
        studio.button("Test the wiring").click()
        expect(page.locator("#wiring-count")).to_have_text("Step 1 of 8")
        studio.view("Files")
        studio.until(lambda: served.ask("GET", "status")["notification"] is None)
        studio.view("Board")

        studio.drop("dropped.csv", SHEET["buffer"])
        studio.button("Use this file").click()
        expect(page.get_by_role("dialog")).to_contain_text("sign will be gone")
        studio.button("Replace").click()
        expect(page.locator("#board-name")).to_have_text("dropped")

        served.ask("PUT", "board", {"layout": "keyboard-60", "emulated": True})  # as another tab would
        expect(page.locator("#this-board h2")).to_have_text("60% keyboard")
        expect(page.locator("#board")).to_have_attribute("data-kind", "keys")
        page.get_by_role("listitem", name="dropped").get_by_role("button", name="Try").click()
        expect(page.locator("#board-name")).to_have_text("dropped")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        studio.forgive("400")
        page.close()


def test_a_usb_keyboard_is_chosen_and_is_offered_only_qmks_firmware(visit, tmp_path):
    with ServedOnDesk(tmp_path, "solid", "--fps", 10) as served:
        served.do("plug_keyboard")
        studio = visit(served.url)
        expect(studio.page.locator("#connected small")).to_contain_text("USB · ")
        studio.button("Use").click()
        expect(studio.page.locator("#stand-in")).to_be_hidden()
        studio.page.get_by_text("Download as firmware").click()
        expect(studio.page.locator("#firmware option")).to_have_text(["QMK"])
        expect(studio.page.locator("#current")).to_be_hidden()
        studio.page.close()


def test_a_board_from_the_command_line_offers_no_other(visit, served):
    studio = visit(f"{served.url}/#boards")
    expect(studio.page.locator("#board-fixed")).to_be_visible()
    expect(studio.page.locator("#board")).not_to_be_focused()
    expect(studio.page.locator("#board-choices")).to_be_hidden()
    expect(studio.button("Mirror")).to_be_visible()


@chromium_only
def test_from_a_circuit_board_of_one_colour_to_its_firmware(visit, tmp_path):
    board = kicad([*chip("IS31FL3236 QFN-44"), two_pads("D1", "LED", "U1.OUT1", "VCC")])
    with ServedOnDesk(tmp_path, "solid", boards=[]) as served:
        studio = visit(f"{served.url}/#effects")
        page = studio.page
        studio.drop("lamp.kicad_pcb", board.encode())
        page.get_by_label("Play on").select_option("An emulated board")
        studio.button("Use this file").click()
        expect(page.locator("#board-facts")).to_have_text("Emulated · 1 pixel")
        expect(studio.button("Turn left")).to_be_hidden()
        expect(page.locator("#board-notes")).to_contain_text("; ledfx layout import --bus changes that")
        page.get_by_text("Download as firmware").click()
        with page.expect_download() as download:
            studio.button("Download").click()
        assert download.value.suggested_filename == "solid.zip"
        assert "solid/solid.ino" in zipfile.ZipFile(download.value.path()).namelist()
        expect(page.locator("#firmware-report")).to_contain_text("bytes of flash")

        studio.drop("red.png", picture(RED), "image/png")  # it is no board, even in this view
        studio.says("red.png", "#playing")
        served.ask("PUT", "board/upload/strip.toml?emulated=true", STRIP)
        expect(page.locator("#board-facts")).to_have_text("Emulated · 2 pixels")
        expect(page.locator("#firmware")).to_be_hidden()
        page.close()
