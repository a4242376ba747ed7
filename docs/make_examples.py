"""Draws the pictures of docs/guides/examples.md, desktop.md and home-sign.md. Run: python docs/make_examples.py"""

import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
SIDE = 200
CAFE = [("2027-03-01 09:00", 1), ("2027-03-01 09:00", 2.4), ("2027-03-01 12:00", 2.4), ("2027-03-01 21:30", 1)]
HALLWAY = [(layout, t) for layout in ("adafruit-rgb-13x9", "pimoroni-scroll-phat-hd") for t in (1, 13, 15)]
PARTY = [1.1, 10.1, 30.05, 50.1, 70.05]


def rendered(source: Path, *flags: object, layout: str = "matrix-32x32") -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "board.png")
        command = [sys.executable, "-m", "ledfx", "render", source, "-l", layout, "--width", SIDE, "-o", path]
        subprocess.run([*map(str, [*command, *flags])], check=True, capture_output=True)
        with Image.open(path) as picture:
            return picture.convert("RGB")


def save_row(name: str, pictures: list[Image.Image]) -> None:
    row = Image.new("RGB", (pictures[0].width * len(pictures), max(picture.height for picture in pictures)))
    for place, picture in enumerate(pictures):
        row.paste(picture, (place * picture.width, (row.height - picture.height) // 2))
    row.save(ROOT / f"docs/guides/{name}.webp", quality=85)


def weather_panels() -> list[Image.Image]:
    weather = runpy.run_path(str(ROOT / "examples/weather.py"))
    forecasts = [weather["SAMPLE"], {"sky": "sun", "degrees": range(24, 32)}, {"sky": "snow", "degrees": [-3, 0, 2, 1]}]
    with tempfile.TemporaryDirectory() as folder:
        path, pictures = Path(folder, "panel.png"), []
        for forecast in forecasts:
            weather["panel"](forecast, 32, 32).save(path)
            pictures.append(rendered(path))
        return pictures


def desktop_keyboards() -> list[Image.Image]:
    with tempfile.TemporaryDirectory() as folder:
        feed, pictures = Path(folder, "values"), []
        for app, cpu in ("gimp", 20), ("firefox", 40), ("foot", 10), ("steam_app_620", 90):
            feed.write_text(f"app={app}\ncpu={cpu}\n")
            flags = ["--feed", feed, "-l", "keyboard-tkl", "--width", 300]
            pictures.append(rendered(ROOT / "examples/desktop.toml", *flags))
        return pictures


def hallway_signs() -> list[Image.Image]:
    with tempfile.TemporaryDirectory() as folder:
        feed = Path(folder, "feed.txt")
        feed.write_text("temp=21.4\nsky=:partly-cloudy:\n")
        show = ROOT / "examples/hallway.toml"
        return [rendered(show, "--feed", feed, "--start", t, layout=layout) for layout, t in HALLWAY]


if __name__ == "__main__":
    save_row("cafe", [rendered(ROOT / "examples/cafe.toml", "--at", moment, "--start", t) for moment, t in CAFE])
    save_row("desktop", desktop_keyboards())
    save_row("weather", weather_panels())
    save_row("hallway", hallway_signs())
    save_row("party", [rendered(ROOT / "examples/party.toml", "--start", t) for t in PARTY])
