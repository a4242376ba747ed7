"""A show as its author writes it, in a file or in Python. Nothing is checked until it is opened."""

from typing import Annotated, Any, Literal

import msgspec

from ledfx.model.pixels import Direction
from ledfx.model.source import Fit

Count = Annotated[int, msgspec.Meta(ge=1, le=1_000_000_000)]
Seed = Annotated[int, msgspec.Meta(ge=0)]


class Layer(msgspec.Struct, kw_only=True, repr_omit_defaults=True):
    """One picture in a stack: one of `effect`, `media`, `scheme`, `show` and `layer`, and how it lies on the rest."""

    name: str | None = None
    effect: Any = None
    media: Any = None
    scheme: dict[Any, Any] | None = None
    show: Any = None
    layer: Any = None
    preset: str | None = None
    params: dict[str, Any] | None = None
    each: Any = None
    shuffle: bool | None = None
    fit: Fit | None = None
    sheet: Any = None
    crop: Any = None
    focus: Any = None
    offset: Any = None
    zoom: Any = None
    contrast: Any = None
    saturation: Any = None
    auto_levels: bool | None = None
    seed: Seed | None = None
    opacity: Any = None
    blend: str | None = None
    mask: Any = None
    invert_mask: bool | None = None
    zone: Any = None
    held: Any = None
    when: Any = None
    skip_missing: bool | None = None
    mirror: Literal["x", "y", "xy"] | bool | None = None
    rotate: Any = None
    speed: Any = None
    start: Any = None
    end: Any = None


class Item(Layer, kw_only=True):
    """One entry of a playlist: a layer, with a length and a way in."""

    at: Any = None
    duration: Any = None
    loops: Count | None = None
    transition: Any = None
    hours: Any = None
    days: Any = None
    dates: Any = None
    latitude: Annotated[float, msgspec.Meta(ge=-90, le=90)] | None = None
    longitude: Annotated[float, msgspec.Meta(ge=-180, le=180)] | None = None


class _ShowOptions(msgspec.Struct, kw_only=True, repr_omit_defaults=True):
    format: int = 1
    name: str | None = None
    loop: bool = False
    repeat: Count | None = None
    shuffle: bool = False
    seed: Seed | None = None
    each: Any = None
    transition: Any = None
    preset: dict[str, Any] | None = None
    music: Any = None
    bpm: Annotated[float, msgspec.Meta(ge=1, le=1000)] | None = None
    first_beat: Any = None


class Show(_ShowOptions):
    """A playlist. Its keyword arguments are a show file's keys: `Show([Item(effect="fire")], loop=True)`."""

    item: Any = ()


class TransitionKeys(msgspec.Struct):
    type: str = "crossfade"
    duration: Any = 1
    direction: Direction = "right"
    ease: str = "linear"


class Rectangle(msgspec.Struct):
    """In the layout's unit. A side that is left out has no bound."""

    x: float | None = None
    y: float | None = None
    width: Annotated[float, msgspec.Meta(gt=0)] | None = None
    height: Annotated[float, msgspec.Meta(gt=0)] | None = None
