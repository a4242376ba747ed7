"""An LED effect engine with pixel mapping for Lumissil IS31FL3xxx drivers on Linux I2C."""

from importlib import import_module

TYPE_CHECKING = False  # importing `typing` would double the time in which Ctrl-C ends the command with a traceback

if TYPE_CHECKING:
    from ledfx.display import Display, open
    from ledfx.errors import Error, HardwareError, InputError
    from ledfx.model.breath import Breath, Pulse
    from ledfx.model.color.color import Color
    from ledfx.model.color.palette import Palette
    from ledfx.model.color.spaces import hsv
    from ledfx.model.frames import Frame, Values, with_alpha
    from ledfx.model.pixels import Direction, Pixels
    from ledfx.model.sound import Sound
    from ledfx.playback import Playback
    from ledfx.player.status import Status
    from ledfx.sources.effect.drawing import draw_lines, draw_points
    from ledfx.sources.effect.effect import effect
    from ledfx.sources.effect.noise import noise
    from ledfx.sources.effect.presses import HeldKeys, Presses
    from ledfx.sources.effect.settings import Range
    from ledfx.sources.shows.show import Item, Layer, Show
    from ledfx.sources.text.typesetting import typeset

__all__ = [
    "Breath",
    "Color",
    "Direction",
    "Display",
    "Error",
    "Frame",
    "HardwareError",
    "HeldKeys",
    "InputError",
    "Item",
    "Layer",
    "Palette",
    "Pixels",
    "Playback",
    "Presses",
    "Pulse",
    "Range",
    "Show",
    "Sound",
    "Status",
    "Values",
    "draw_lines",
    "draw_points",
    "effect",
    "hsv",
    "noise",
    "open",
    "typeset",
    "with_alpha",
]

_HOMES = {
    "model.breath": ["Breath", "Pulse"],
    "model.color.color": ["Color"],
    "model.color.palette": ["Palette"],
    "model.color.spaces": ["hsv"],
    "display": ["Display", "open"],
    "errors": ["Error", "HardwareError", "InputError"],
    "model.frames": ["Frame", "Values", "with_alpha"],
    "model.pixels": ["Direction", "Pixels"],
    "playback": ["Playback"],
    "player.status": ["Status"],
    "sources.shows.show": ["Item", "Layer", "Show"],
    "model.sound": ["Sound"],
    "sources.effect.drawing": ["draw_lines", "draw_points"],
    "sources.effect.effect": ["effect"],
    "sources.effect.noise": ["noise"],
    "sources.effect.presses": ["HeldKeys", "Presses"],
    "sources.effect.settings": ["Range"],
    "sources.text.typesetting": ["typeset"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each name is imported on first use, so that a command pays only for what it needs."""
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"ledfx.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ledfx' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
