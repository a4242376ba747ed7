"""The board as a light of Home Assistant's JSON schema."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from ledfx.model.color.color import Color
from ledfx.service.control.commands import Change
from ledfx.service.control.controller import Controller
from ledfx.service.control.state import PlayState
from ledfx.service.control.tracks import Choice
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.settings import Setting

Byte = Annotated[int, Meta(ge=0, le=255)]


class LightColor(Struct):
    r: Byte
    g: Byte
    b: Byte


class SetLight(Struct):
    state: Literal["ON", "OFF", "TOGGLE"] | None = None
    brightness: Byte | None = None
    color: LightColor | None = None
    effect: str | None = None
    params: dict[str, Any] = field(default_factory=dict)
    transition: Any = None
    flash: Any = None
    color_mode: Any = None
    """These three belong to the schema, and are ignored. With the last, a saved `state` can be sent back."""


async def set_light(controller: Controller, command: SetLight) -> None:
    """The source comes first: if it does not open, nothing changes."""
    if command.effect is not None:
        await controller.choose(Choice(command.effect, command.params))
    elif command.params:
        await controller.change(Change(params=command.params))
    if color := command.color:
        text = f"#{color.r:02x}{color.g:02x}{color.b:02x}"
        if setting := _color_setting(controller.state.track.effect):
            await controller.change(Change(params={setting.name: text}))
        elif command.effect is None:  # whoever picks a colour wants to see it
            await controller.choose(Choice("solid", {"color": text}))
    power = {None: None, "ON": True, "OFF": False, "TOGGLE": not controller.state.power}[command.state]
    await controller.switch(power=power, brightness=None if command.brightness is None else command.brightness / 255)


def light_state(state: PlayState, sources: Collection[str]) -> dict[str, Any]:
    """Its `effect` is None for what cannot be chosen, such as a preview."""
    track, color = state.track, None
    if setting := _color_setting(track.effect):
        given = track.choice.params.get(setting.name)
        color = setting.default if given is None or isinstance(given, Mapping) else setting.parse(given)
    return {
        "state": "ON" if state.power else "OFF",
        "brightness": max(1, round(state.brightness * 255)) if state.brightness else 0,
        "color_mode": "rgb",
        "color": {key: round(part * 255) for key, part in zip("rgb", Color(color or "white"), strict=True)},
        "effect": next((name for name in (track.name, track.effect and track.effect.name) if name in sources), None),
    }


def _color_setting(effect: Effect | None) -> Setting | None:
    return next((one for one in effect.settings.values() if one.type is Color), None) if effect else None
