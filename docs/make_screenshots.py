"""Takes the studio's pictures in docs/ from the real service: `python docs/make_screenshots.py`.

It needs a checkout that is installed with `pip install -e '.[dev]'`, and Chromium.
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.service.studio.browsing import DESKTOP, PHONE, Studio, launch
from tests.serving import Served

DOCS = Path(__file__).parent
MAX_BYTES = 195_000
EVENING = {
    "loop": True,
    "transition": "crossfade",
    "item": [
        {"effect": "aurora", "duration": "2m"},
        {"effect": "galaxy", "duration": "3m", "transition": "iris"},
        {"duration": "2m", "layer": [{"effect": "ocean"}, {"effect": "fireflies", "blend": "add"}]},
        {"effect": "fire", "duration": "90s", "transition": "dissolve"},
    ],
}
GAMING = {"all": "#0080ff", "digit": "#8000ff", "modifier": "#00ffff", "W A S D": "#ff8000", "Esc": "#ff0000"}
_SETTLED = """() => parseInt(document.querySelector("#fps b").textContent) > 20
    && [...document.querySelectorAll(".thumbnail")].every((frame) =>
        !frame.checkVisibility() || frame.getBoundingClientRect().top > innerHeight || frame.firstChild)"""


def shot(studio: Studio) -> Image.Image:
    studio.until(lambda: studio.page.evaluate(_SETTLED))
    studio.page.wait_for_timeout(500)
    return Image.open(io.BytesIO(studio.page.screenshot())).convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    for quality in range(92, 0, -4):
        picture.save(DOCS / name, quality=quality, method=6)
        if (DOCS / name).stat().st_size <= MAX_BYTES:
            return


def side_by_side(pictures: list[Image.Image], gap: int = 32) -> Image.Image:
    width, height = pictures[0].size
    sheet = Image.new("RGBA", (len(pictures) * (width + gap) - gap, height))
    for place, picture in enumerate(pictures):
        sheet.paste(picture, (place * (width + gap), 0))
    return sheet


def main(folder: Path) -> None:
    with sync_playwright() as playwright:
        if (browser := launch(playwright)) is None:
            raise SystemExit("there is no Chromium; install the system's, or run `playwright install chromium`")
        with Served(folder, "--fps", 60) as served:
            for effect in served.ask("GET", "catalog")["effects"]:
                if effect["group"] == "general":
                    served.request("GET", f"/api/thumbnails/{effect['name']}")
            served.ask("POST", "play", {"source": "plasma", "params": {"palette": "neon", "speed": 0.1, "scale": 1.5}})
            desktop = Studio(browser.new_page(**DESKTOP, device_scale_factor=1.5), served.url)
            save(shot(desktop), "studio.webp")
            desktop.page.close()

            phone = Studio(browser.new_page(**PHONE, device_scale_factor=1.5), served.url)
            phones = [shot(phone)]
            phone.view("Adjust")
            phones.append(shot(phone))
            phone.page.close()

            served.ask("PUT", "paintings/gaming.toml", {"frames": [{"scheme": GAMING}]})
            desktop = Studio(browser.new_page(**DESKTOP), f"{served.url}/#files")
            desktop.button("Paint gaming.toml").click()
            desktop.page.locator("#painting-live[aria-pressed=true]").wait_for()
            desktop.page.wait_for_timeout(1500)
            save(Image.open(io.BytesIO(desktop.page.screenshot())).convert("RGB"), "studio-paint.webp")
            desktop.page.close()
            served.ask("DELETE", "files/gaming.toml")

        with Served(folder, layout="matrix-16x12") as served:
            served.ask("PUT", "shows/evening.toml", {"show": EVENING})
            served.ask("POST", "play", {"source": "evening.toml", "position_s": 262})
            phone = Studio(browser.new_page(**PHONE, device_scale_factor=1.5), served.url)
            phone.button("Edit this show").click()
            phone.page.locator(".part").first.wait_for()
            save(side_by_side([*phones, shot(phone)]), "studio-phone.webp")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
