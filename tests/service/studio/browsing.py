"""The studio in headless Chromium, or in Firefox with STUDIO_BROWSER=firefox."""

import io
import os
import shutil
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.serving import eventually

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)

DESKTOP = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}

SPACE_BAR = {"x": 0.4, "y": 0.9}

IS_FIREFOX = os.environ.get("STUDIO_BROWSER") == "firefox"
chromium_only = pytest.mark.skipif(IS_FIREFOX, reason="in Firefox, Playwright has no downloads and no reduced motion")

expect.set_options(timeout=30_000)

# The headless shell has no window of its own to draw, so it takes half the CPU time.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_FLAGS += ["--process-per-site"]  # a new tab then finds the modules compiled


# Playwright's own `get_by_label` takes time by the square of a form's size.
_BY_LABEL = """({
    queryAll: (root, text) => [...root.querySelectorAll("[aria-label], label")]
        .filter((node) => (node.ariaLabel ?? node.textContent) === text)
        .map((node) => node.control ?? node),
})"""


def launch(playwright):
    """The system's Chromium, or else Playwright's own, or else None."""
    playwright.selectors.register("label", _BY_LABEL)
    if IS_FIREFOX:  # the system's, through WebDriver BiDi
        found = shutil.which("firefox") or shutil.which("firefox-esr")
        return found and playwright.firefox.launch(channel="moz-firefox", executable_path=found)
    found = next(filter(None, map(shutil.which, _NAMES)), playwright.chromium.executable_path)
    return playwright.chromium.launch(executable_path=found, args=_FLAGS) if Path(found).exists() else None


_FACE = """([x, y]) => {
    const face = document.querySelector("#face");
    return [...face.getContext("2d").getImageData(x * face.width, y * face.height, 1, 1).data.slice(0, 3)];
}"""
_RECORD_SENT = """{
    const { send } = WebSocket.prototype;
    window.sent = [];
    WebSocket.prototype.send = function (text) {
        sent.push(JSON.parse(text));
        send.call(this, text);
    };
}"""
_IS_ON_TOP = """(node) => {
    const { x, y, width, height } = node.getBoundingClientRect();
    return node.contains(document.elementFromPoint(x + width / 2, y + height / 2));
}"""
_DROP = """([name, bytes, type]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name, { type }));
    const tell = (type) => document.querySelector("#face").dispatchEvent(
        new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
    tell("dragenter");
    const invites = !document.querySelector("#drop").hidden;
    return invites && !tell("dragover") && !tell("drop") && document.querySelector("#drop").hidden;
}"""


class Studio:
    """An open page, with what it logs as errors and what it sends on its WebSocket."""

    def __init__(self, page, url):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.add_init_script(_RECORD_SENT)
        page.goto(url)
        self.link_is("Live")

    @property
    def sent(self):
        return self.page.evaluate("sent")

    def link_is(self, text):
        expect(self.page.locator("#link")).to_have_text(text)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def view(self, name):
        self.page.locator("nav").get_by_text(name).click()

    def says(self, text, selector="#show-state"):
        expect(self.page.locator(selector)).to_have_text(text)

    def save(self, selector="#show-state"):
        self.button("Save").click()
        self.says("Saved", selector)

    def pick(self, button, name):
        """Press a button that opens the dialog of sources, and choose one."""
        self.button(button).first.click()
        self.page.keyboard.type(f"{name}\n")

    def until(self, check):
        """As `eventually`, while the page's events keep coming."""
        return eventually(lambda: self.page.evaluate("0") or check())

    def is_uncovered(self, target):
        self.until(lambda: target.evaluate(_IS_ON_TOP))

    def color_at(self, x, y):
        return self.page.evaluate(_FACE, [x, y])

    def draws(self, wanted, x=0.5, y=0.5):
        """Wait until the board's picture, at these shares of its width and height, has just these channels lit."""
        self.until(lambda: tuple(value > 70 for value in self.color_at(x, y)) == tuple(map(bool, wanted)))

    def drop(self, name, data, media_type=""):
        assert self.page.evaluate(_DROP, [name, list(data), media_type]), "the page did not take the file"

    def forgive(self, *words):
        """The browser logs every failed request, also those that a test causes."""
        self.errors[:] = [error for error in self.errors if not any(word in error for word in words)]

    def forgive_the_stop(self):
        self.forgive("net::ERR_", "WebSocket", "503", "does not answer")


def labelled(within, label):
    return within.locator(f"label={label}").first


def picture(color):
    file = io.BytesIO()
    Image.new("RGB", (30, 10), color).save(file, "PNG")
    return file.getvalue()
