"""The icons of the built-in fonts, which a text names as `:sun:` or writes as a character."""

import re

ICONS = {
    "sun": "☀",
    "moon": "☾🌙",
    "cloud": "☁",
    "partly-cloudy": "⛅🌤",
    "rain": "🌧☔",
    "snow": "❄🌨",
    "storm": "⛈🌩",
    "fog": "🌫",
    "wind": "🌬💨",
    "drop": "💧",
    "thermometer": "🌡",
    "bolt": "⚡",
    "up-right": "↗",
    "down-right": "↘",
    "down-left": "↙",
    "up-left": "↖",
    "battery": "🔋",
    "battery-low": "🪫",
    "mail": "✉📧",
    "bell": "🔔",
    "clock": "🕒⏰",
    "home": "⌂🏠",
    "lock": "🔒",
    "wifi": "📶🛜",
    "phone": "☎📞",
    "note": "♪♫🎵",
    "cup": "☕",
    "star": "★⭐",
    "smile": "☺🙂",
    "warning": "⚠",
    "cross": "✗✘❌",
    "play": "▶",
    "pause": "⏸",
    "left": "←⬅",
    "right": "→➡",
    "up": "↑⬆",
    "down": "↓⬇",
    "heart": "♥",
    "check": "✓",
}
"""The characters that each icon draws. Its name stands for the first."""


def with_icons(text: str) -> str:
    return re.sub(f"(?ia):({'|'.join(ICONS)}):", lambda match: ICONS[match[1].lower()][0], text)
