"""WLED gives every effect the same controls. This finds them among an effect's own settings."""

import math
from collections.abc import Mapping
from typing import Any

from ledfx.model.color.color import Color
from ledfx.model.color.palette import Palette
from ledfx.service.wled.requests import COLOR_SLOTS
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.settings import Setting
from ledfx.sources.opening.palette_files import palette_file_name

DEFAULT_SLIDER = 128
_SPEED_REACH = 8  # the ends of the slider are about this many times slower and faster than its middle

Look = dict[str | int, Any]
"""`speed` as a multiple of the usual, `palette`, `text`, and the colours by slot. None is the effect's own."""


class EffectControls:
    def __init__(self, effect: Effect | None) -> None:
        settings = list(effect.settings.values()) if effect else []
        colors = [setting for setting in settings if setting.type is Color]
        self._settings: dict[str | int, Setting] = dict(enumerate(colors[:COLOR_SLOTS]))
        for setting in settings:
            if setting.type is Palette:
                self._settings.setdefault("palette", setting)
            elif setting.name == "speed" and setting.type is float and setting.default and not setting.choices:
                self._settings["speed"] = setting
            elif setting.name == "text" and setting.type is str:
                self._settings["text"] = setting

    def __contains__(self, control: str | int) -> bool:
        return control in self._settings

    def look(self, params: Mapping[str, Any]) -> Look:
        """Of an effect that plays with these settings. One that follows keyframes counts as the effect's own."""
        look: Look = {}
        for control, setting in self._settings.items():
            given = params.get(setting.name)
            if given is None or isinstance(given, Mapping):
                look[control] = None
            elif control == "palette" and (file := palette_file_name(given)):
                look[control] = file
            else:
                look[control] = given / setting.default if control == "speed" else str(setting.parse(given))
        return look

    def params(self, look: Look) -> dict[str, Any]:
        """The settings that give as much of a look as this effect can have."""
        params = {self._settings[control].name: value for control, value in look.items() if control in self}
        if params.get("speed") is not None:
            setting = self._settings["speed"]
            low, high = setting.range or (-math.inf, math.inf)
            params["speed"] = float(min(max(params["speed"] * setting.default, low), high))
        return params

    def color(self, look: Look, slot: int) -> list[int]:
        own = self._settings[slot].default if slot in self else None
        return [round(part * 255) for part in Color(look.get(slot) or own or ("black" if slot else "white"))]

    def metadata(self) -> str:
        """Sliders, colours and palette, with `!` for each that is used; then that it suits a strip and a matrix."""
        colors = ",".join("!" for slot in range(COLOR_SLOTS) if slot in self)
        sliders = "!" if "speed" in self else ""
        palette = "!" if "palette" in self else ""
        return f"{sliders};{colors};{palette};12"


def to_speed(slider: int) -> float:
    return round(math.pow(_SPEED_REACH, slider / DEFAULT_SLIDER - 1), 4)


def to_slider(speed: float | None) -> int:
    if speed is None:
        return DEFAULT_SLIDER
    return min(255, round(DEFAULT_SLIDER * (1 + math.log(max(speed, 1 / _SPEED_REACH), _SPEED_REACH))))
