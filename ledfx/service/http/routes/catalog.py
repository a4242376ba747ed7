"""The routes that list what a show can use: effects, palettes, fonts and the choices for its keys."""

import asyncio
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from msgspec import UNSET, Struct, UnsetType

from ledfx.model.color.palette import Palette, palette_names, stops_of
from ledfx.model.pixels import Direction
from ledfx.model.sound import FOLLOWABLE
from ledfx.parsing.files import bundled
from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.http.routing import route
from ledfx.service.library.contents import palette_samples
from ledfx.sources.effect.easing import EASINGS
from ledfx.sources.effect.effect import Effect
from ledfx.sources.shows.blending import BLENDS
from ledfx.sources.shows.transitions import TYPES


class SettingInfo(Struct):
    """A setting of an effect."""

    type: Literal["float", "int", "bool", "text", "choice", "color", "palette", "duration", "path"]
    default: Annotated[bool | float | str | None, doc("a duration reads as `0:05:00`")]
    description: str
    min: Annotated[float | UnsetType, doc("for a number with a range")] = UNSET
    max: float | UnsetType = UNSET
    choices: Annotated[list[str | float | bool] | UnsetType, doc("for a `choice`")] = UNSET


class EffectInfo(Struct):
    name: str
    description: str
    params: dict[str, SettingInfo]
    group: Annotated[str, doc("`own` for the user's, and otherwise such as `general`, `keyboard` or `sound`")]
    reactive: Annotated[bool, doc("whether it answers to keys")]
    package: Annotated[str | UnsetType, doc("the installed package that offers it")] = UNSET


class PaletteInfo(Struct):
    name: str
    colors: Annotated[list[str], doc("16, evenly spaced, as `#rrggbb`")]


class CatalogInfo(Struct):
    """The effects, and the names that a [show](shows.md) may use."""

    effects: list[EffectInfo]
    palettes: list[PaletteInfo]
    transitions: Sequence[str]
    directions: Sequence[str]
    easings: Sequence[str]
    followable: Sequence[str]
    blends: Sequence[str]


class Fonts(Struct):
    fonts: list[str]


class ReadColors(Struct):
    value: Annotated[Any, doc("a palette in any form, such as `2700K, navy`. For one colour, send a list of one")]


class ColorStop(Struct):
    color: Annotated[str, doc("as `#rrggbb`")]
    place: Annotated[float, doc("from 0 to 1")]


class ColorStops(Struct):
    stops: list[ColorStop]


class CatalogApi:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    @route("GET", "/api/catalog")
    async def catalog(self) -> CatalogInfo:
        """The effects, palettes and choices."""
        return await asyncio.to_thread(lambda: _describe(self._controller.opener.effects()))

    @route("GET", "/api/fonts")
    async def fonts(self) -> Fonts:
        """The names of the installed fonts."""
        from ledfx.sources.text.installed import font_names

        return Fonts(await asyncio.to_thread(font_names))

    @route("POST", "/api/colors")
    async def colors(self, body: ReadColors) -> ColorStops:
        """Read a palette, and give its stops."""
        return ColorStops([ColorStop(str(color), round(place, 4)) for place, color in stops_of(Palette(body.value))])


def _describe(effects: Mapping[str, Effect]) -> CatalogInfo:
    return CatalogInfo(
        effects=[_describe_effect(effect) for effect in effects.values()],
        palettes=[PaletteInfo(name, palette_samples(Palette(name))) for name in palette_names()],
        transitions=TYPES,
        directions=get_args(Direction),
        easings=EASINGS,
        followable=FOLLOWABLE,
        blends=list(BLENDS),
    )


def _describe_effect(effect: Effect) -> EffectInfo:
    return EffectInfo(
        name=effect.name,
        description=effect.description,
        params={name: SettingInfo(**setting.describe()) for name, setting in effect.settings.items()},
        group=_group(effect),
        reactive="presses" in effect.inputs or "held" in effect.inputs,
        package=effect.package or UNSET,
    )


def _group(effect: Effect) -> str:
    folder, ours = Path(effect.function.__code__.co_filename).parent, bundled("effects").resolve()
    if folder == ours:
        return "general"
    return folder.name if folder.is_relative_to(ours) else "own"
