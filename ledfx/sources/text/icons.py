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

# After a word, as in `Sat:Sun: closed`, a colon is punctuation.
_NAMED = re.compile(rf"(?P<escape>\\)?(?<![a-z]{{2}}):(?P<name>{'|'.join(ICONS)}):", re.IGNORECASE | re.ASCII)


def with_icons(text: str) -> str:
    return _NAMED.sub(lambda match: match[0][1:] if match["escape"] else ICONS[match["name"].lower()][0], text)
