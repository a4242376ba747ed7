"""A weather panel, drawn with Pillow: the sky, the temperature now, and a bar for each hour to come.

    python examples/weather.py [FORECAST.json [LAYOUT]]

The file holds what SAMPLE holds. Have a timer write it from your weather service, and then run this again. For a real
board, leave out `sim=True`; `keep=True` leaves the panel lit after the program ends. A small board leaves out
what it has no room for.
"""

import json
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import ledfx

SAMPLE = {"sky": "partly-cloudy", "degrees": [17, 19, 22, 23, 21, 18, 14, 12]}
"""`sky` is the name of an icon. `degrees` has the temperature now, and then in each hour to come."""

SKY_COLORS = {"sun": "gold", "partly-cloudy": "khaki", "rain": "dodgerblue", "storm": "violet"}


def write(picture, spellings, box, color):
    """The first spelling that fits in the box, centred. ledfx's own letters are made for a few rows of LEDs."""
    left, top, right, bottom = box
    for text in spellings:
        ink = Image.fromarray(ledfx.typeset(text, bottom - top, right - left))
        if ink.width <= right - left:
            picture.paste(color, ((left + right - ink.width) // 2, (top + bottom - ink.height) // 2), ink)
            return


def warmth(degrees):
    """From blue at 0° to red at 30°."""
    return f"hsl({round(240 - 8 * min(max(degrees, 0), 30))}, 100%, 50%)"


def bars(picture, degrees, top):
    """One for each hour, between the row `top` and the bottom."""
    degrees, bottom = degrees[: picture.width], picture.height - 1
    draw, step = ImageDraw.Draw(picture), picture.width // len(degrees)
    margin = (picture.width - step * len(degrees)) // 2
    for hour, value in enumerate(degrees):
        share = (value - min(degrees) + 1) / (max(degrees) - min(degrees) + 1)
        left = margin + hour * step
        draw.rectangle((left, bottom - round(share * (bottom - top)), left + max(step - 2, 0), bottom), warmth(value))


def panel(forecast, width, height):
    picture, degrees = Image.new("RGB", (width, height)), forecast["degrees"]
    icon, now = f":{forecast['sky']}:", f"{degrees[0]:.0f}"
    sky_color = SKY_COLORS.get(forecast["sky"], "silver")
    if height >= 24:
        text_top, bars_top = height * 15 // 32, height * 23 // 32
        write(picture, [icon], (0, 0, width, text_top - 1), sky_color)
        write(picture, [f"{now}°", now], (0, text_top, width, bars_top - 1), "white")
        bars(picture, degrees, bars_top)
    else:
        text_rows = height * 2 // 3 if height >= 9 else height
        write(picture, [f"{icon}{now}°", f"{icon}{now}", f"{now}°", now], (0, 0, width, text_rows), sky_color)
        if text_rows < height:
            bars(picture, degrees, text_rows + 1)
    return picture


def print_board(display):
    """Show the light of the LEDs in the terminal."""
    cells = np.zeros((display.height, display.width, 3), int)
    cells[display.pixels.row, display.pixels.column] = 255 * display.light() ** (1 / 2.2)
    for row in cells:
        print("".join(f"\x1b[48;2;{r};{g};{b}m  " for r, g, b in row) + "\x1b[0m")


if __name__ == "__main__":
    forecast = json.loads(Path(sys.argv[1]).read_text()) if sys.argv[1:] else SAMPLE
    with ledfx.open(sys.argv[2] if sys.argv[2:] else "matrix-32x32", sim=True, keep=True) as display:
        display.image(panel(forecast, display.width, display.height))
        display.show()
        if sys.stdout.isatty():
            print_board(display)
        print(f"{display.light().any(axis=1).sum()} pixels are lit")
