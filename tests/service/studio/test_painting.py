"""Painting by mouse, touch and keyboard, and what becomes of a painting."""

import tomllib
from concurrent.futures import ThreadPoolExecutor

from PIL import Image, ImageSequence
from playwright.sync_api import expect

from tests.service.studio.browsing import BLUE, PHONE
from tests.serving import Served

RED_HEX, GREEN_HEX = "#ff0000", "#00ff00"


class Painter:
    def __init__(self, studio, served, root="#paint-view"):
        self.studio, self.page, self.root = studio, studio.page, studio.page.locator(root)
        self.served, self.layout = served, served.ask("GET", "layout")
        self.easel = self.root.get_by_role("application")

    def point(self, place, over=None):
        """The middle of a key, or of a cell given as `(column, row)`."""
        if isinstance(place, str):
            x, y = next((pixel["x"], pixel["y"]) for pixel in self.layout["pixels"] if pixel["key"] == place)
        else:
            x, y = (number + 0.5 for number in place)
        box = (over or self.easel).bounding_box()
        return box["x"] + x / self.layout["width"] * box["width"], box["y"] + y / self.layout["height"] * box["height"]

    def drag(self, first, *rest, over=None, lift=True):
        self.page.mouse.move(*self.point(first, over))
        self.page.mouse.down()
        for place in rest:
            self.page.mouse.move(*self.point(place, over))
        if lift:
            self.page.mouse.up()

    def touch(self, first, last):
        session = self.page.context.new_cdp_session(self.page)
        for kind, places in (("touchStart", [first]), ("touchMove", [last]), ("touchEnd", [])):
            points = [dict(zip("xy", self.point(place), strict=True)) for place in places]
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def take(self, *names):
        for name in names:
            self.root.get_by_role("radio", name=name, exact=True).click()

    def says(self, text):
        expect(self.page.locator("#painting-state")).to_have_text(text)

    def save(self):
        self.studio.button("Save").click()
        self.says("Saved")

    def lights(self, *keys):
        """Wait until just these keys are lit."""
        wanted = [pixel["key"] in keys for pixel in self.layout["pixels"]]
        light_of(self.served, lambda light: light.any(axis=1).tolist() == wanted)


def light_of(served, wanted):
    with ThreadPoolExecutor(1) as pool:  # Playwright has this thread's event loop
        pool.submit(served.shows, wanted).result()


def scheme_in(path):
    return tomllib.loads(path.read_text())["item"][0]["scheme"]


def test_keys_are_painted_live_and_saved_as_a_scheme_that_opens_again(served, visit):
    studio = visit(f"{served.url}/#paint")
    painter = Painter(studio, served)
    painter.drag("Q", "R", lift=False)
    painter.lights(*"QWER")
    studio.page.mouse.up()
    painter.drag("M", over=studio.page.locator("#board"))
    painter.lights(*"QWERM")
    studio.page.keyboard.press("Control+z")
    painter.lights(*"QWER")

    painter.take("Green")
    studio.button("Digit").click()
    painter.take("Eraser")
    painter.drag("W")
    painter.take("Fill")
    painter.drag("E")
    painter.take("Pick a colour")
    painter.drag("Q")
    painter.drag("Space")
    studio.page.get_by_label("Name of the painting").fill("games")
    painter.save()
    assert scheme_in(served.files / "games.toml") == {"digit, E, R": GREEN_HEX, "Q, Space": RED_HEX}

    studio.button("Open").click()
    studio.button("New painting").click()
    painter.lights()
    studio.view("Files")
    studio.button("Paint games.toml").click()
    painter.lights(*"1234567890QER", "Space")
    studio.view("Effects")
    light_of(served, lambda light: (light[:, 2] > 0).all())


def test_painting_by_keyboard_and_laying_it_over_what_played(served, visit):
    studio = visit(f"{served.url}/#paint")
    painter, press = Painter(studio, served), studio.page.keyboard.press
    painter.easel.focus()
    for key in ("ArrowDown", "ArrowRight", "Space", "ArrowDown", "Shift+ArrowRight", "ArrowLeft", "Delete"):
        press(key)
    expect(painter.easel.get_by_role("status")).to_have_text("A: clear")
    painter.lights("Q", "S")

    studio.button("Use in the playlist").click()
    studio.button("As a layer over Solid, in a new item").click()
    studio.button("Play").click()
    studio.until(lambda: served.ask("GET", "status")["source"] == "playlist.toml")
    wanted = [[key in "QS", False, key not in "QS"] for key in (pixel["key"] for pixel in painter.layout["pixels"])]
    light_of(served, lambda light: (light > 0).tolist() == wanted)


def test_a_painting_outlives_a_reload_a_second_tab_and_a_restart(tmp_path, visit):
    with Served(tmp_path, "solid") as served:
        studio = visit(f"{served.url}/#paint")
        painter = Painter(studio, served)
        painter.drag("A")
        studio.page.reload()
        studio.link_is("Live")
        other = Painter(visit(f"{served.url}/#paint"), served)
        other.says("Unsaved edits")
        other.drag("B")
        other.studio.view("Effects")
        other.page.close()
        painter.drag("C")
        painter.lights(*"ABC")
    studio.until(lambda: studio.page.inner_text("#link") != "Live")
    painter.drag("D")
    studio.button("Save").click()
    expect(studio.page.locator("#painting-problem")).to_contain_text("Not saved. The service does not answer")
    with Served(tmp_path, "--port", served.port) as painter.served:
        studio.link_is("Live")
        painter.lights(*"ABCD")
        painter.save()
        assert scheme_in(tmp_path / "files/painting.toml") == {"A D C B": RED_HEX}
        studio.page.close()
    studio.forgive_the_stop()


def test_a_live_painting_follows_a_change_of_board_and_ends_though_the_last_show_cannot_return(tmp_path, visit):
    with Served(tmp_path, layout=None) as served:
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        served.ask("PUT", "shows/keys.toml", {"show": {"item": [{"effect": "solid", "zone": ["W"]}]}})
        served.ask("POST", "play", {"source": "keys.toml"})
        studio = visit(f"{served.url}/#paint")
        painter = Painter(studio, served)
        painter.drag("A")
        painter.lights("A")
        served.ask("PUT", "board", {"layout": "matrix-8x8"})
        light_of(served, lambda light: len(light) == 64 and not light.any())
        studio.view("Schedules")
        studio.until(lambda: served.ask("GET", "status")["source"] == "rainbow")
        studio.page.close()
        served.ask("PUT", "board", {"layout": "keyboard-60"})
        assert served.ask("GET", "status")["source"] == "keys.toml"


def test_frames_painted_by_touch_make_a_gif(tmp_path, visit):
    with Served(tmp_path, "solid", layout="matrix-8x8") as served:
        studio = visit(f"{served.url}/#paint", **PHONE)
        painter = Painter(studio, served)
        painter.touch((0, 3), (7, 3))
        painter.save()
        served.ask("PUT", "shows/sign.toml", {"show": {"item": [{"media": "painting.png"}]}})
        studio.button("Add a frame").click()
        painter.take("Blue", "Fill")
        painter.touch((0, 0), (1, 0))
        studio.page.get_by_label("The frame's time, in ms").fill("500")
        studio.button("Animate").click()
        studio.until(lambda: [item["duration_s"] for item in served.ask("GET", "status")["items"]] == [0.2, 0.5])
        corner = "(easel) => easel.firstChild.getContext('2d').getImageData(20, 20, 1, 1).data[2] === 255"
        for is_blue in (True, False, True):
            studio.until(lambda is_blue=is_blue: painter.easel.evaluate(corner) == is_blue)
        studio.button("Save and play").click()
        studio.until(lambda: served.ask("GET", "status")["source"] == "painting.gif")
        assert served.ask("GET", "shows/sign.toml")["show"]["item"][0]["media"] == "painting.gif"
        assert not (served.files / "painting.png").exists()
        with Image.open(served.files / "painting.gif") as gif:
            frames = [(one.info["duration"], one.convert("RGBA")) for one in ImageSequence.Iterator(gif)]
        assert [(ms, one.getpixel((7, 3)), one.getpixel((7, 4))[3]) for ms, one in frames] == [
            (ms, (255, 0, 0, 255), 0) for ms in (200, 500)
        ]
        assert [frames[0][1].getpixel((7, 2))[3], frames[1][1].getpixel((7, 2))] == [0, (*BLUE, 255)]
        fits = "[...document.querySelectorAll('html, nav a')].every((one) => one.scrollWidth <= one.clientWidth)"
        assert studio.page.evaluate(fits)
        studio.page.close()


def test_a_zone_held_keys_and_a_scheme_are_chosen_on_the_board(served, visit):
    path = served.files / "keys.toml"
    path.write_text('[[item]]\nscheme = { all = "navy" }\nzone = ["W", "Q"]\n')
    studio = visit(f"{served.url}/#files")
    painter = Painter(studio, served, "dialog")
    studio.button("Edit keys.toml").click()
    studio.page.locator(".opener").click()

    studio.button("Choose the zone").click()
    painter.easel.wait_for()
    painter.drag("Q")
    painter.drag("A", "D")
    studio.button("Digit").click()
    painter.lights(*"WASD1234567890")
    studio.button("Done").click()
    expect(studio.button("Choose the zone")).to_be_focused()
    studio.until(lambda: served.ask("GET", "status")["source"] == "solid")

    studio.page.locator("#items").get_by_role("button", name="Paint").click()
    painter.take("Green")
    painter.drag("W")
    studio.button("Done").click()

    studio.page.locator("summary", has_text="Keys").click()
    for key, answer in (("Menu", "Done"), ("Tab", "Cancel")):
        studio.button("Choose the keys to hold").click()
        painter.easel.wait_for()
        painter.drag(key)
        expect(painter.root).to_contain_text("Tab, Menu" if answer == "Cancel" else "Menu")
        studio.button(answer).click()
        expect(painter.root).to_have_count(0)
    studio.button("Save").click()
    expect(studio.page.locator("#show-state")).to_have_text("Saved")
    assert tomllib.loads(path.read_text())["item"] == [
        {"scheme": {"all": "navy", "W": GREEN_HEX}, "zone": ["digit", *"WASD"], "held": ["Menu"]}
    ]
