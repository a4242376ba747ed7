"""A weather panel, drawn with Pillow: the sky, the temperature now, and a bar for each hour to come.

    python examples/weather.py [FORECAST.json]

The file holds what SAMPLE holds. Have a timer write it from your weather service, and then run this again. For a real
board, leave out `sim=True`; `keep=True` leaves the panel lit after the program ends.
"""

import json
import sys
from pathlib import Path

from PIL import Image, ImageDraw

import ledfx

SAMPLE = {"sky": "partly-cloudy", "degrees": [17, 19, 22, 23, 21, 18, 14, 12]}
"""`sky` is the name of an icon. `degrees` has the temperature now, and then in each hour to come."""

SKY_COLORS = {"sun": "gold", "partly-cloudy": "khaki", "rain": "dodgerblue", "storm": "violet"}


def write(picture, text, box, color):
    """In ledfx's own letters, which are made for a few rows of LEDs, centred in the box."""
    left, top, right, bottom = box
    ink = Image.fromarray(ledfx.typeset(text, bottom - top))
    picture.paste(color, ((left + right - ink.width) // 2, top), ink)


def warmth(degrees):
    """From blue at 0° to red at 30°."""
    return f"hsl({round(240 - 8 * min(max(degrees, 0), 30))}, 100%, 50%)"


def panel(forecast, width, height):
    picture, degrees = Image.new("RGB", (width, height)), forecast["degrees"]
    text_top, bars_top = height * 15 // 32, height * 23 // 32
    write(picture, f":{forecast['sky']}:", (0, 0, width, text_top - 1), SKY_COLORS.get(forecast["sky"], "silver"))
    write(picture, f"{degrees[0]:.0f}°", (0, text_top, width, bars_top - 1), "white")
    draw, step = ImageDraw.Draw(picture), width // len(degrees)
    for hour, value in enumerate(degrees):
        share = (value - min(degrees) + 1) / (max(degrees) - min(degrees) + 1)
        top = height - 1 - round(share * (height - 1 - bars_top))
        draw.rectangle((hour * step, top, hour * step + max(step - 2, 0), height - 1), fill=warmth(value))
    return picture


if __name__ == "__main__":
    forecast = json.loads(Path(sys.argv[1]).read_text()) if sys.argv[1:] else SAMPLE
    with ledfx.open("matrix-32x32", sim=True, keep=True) as display:
        display.image(panel(forecast, display.width, display.height))
        display.show()
        print(f"{display.light().any(axis=1).sum()} pixels are lit")
