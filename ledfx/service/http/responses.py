"""What a client needs to draw a board and its controls, as plain JSON values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import msgspec
import numpy as np
from aiohttp import web

from ledfx.layout.model import Layout
from ledfx.model.color.gradients import GRADIENTS
from ledfx.model.color.palette import Palette
from ledfx.model.keygroups import GROUPS
from ledfx.model.pixels import Direction
from ledfx.model.sound import FOLLOWABLE
from ledfx.parsing.files import bundled
from ledfx.service.library.contents import samples
from ledfx.sources.effect.easing import EASINGS
from ledfx.sources.effect.effect import Effect
from ledfx.sources.shows.blending import BLENDS
from ledfx.sources.shows.transitions import TYPES
from ledfx.tools.preview.legends import legends
from ledfx.tools.preview.shapes import Shapes


def reply(value: object, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")


def describe_layout(layout: Layout) -> dict[str, Any]:
    shapes, board = Shapes(layout.pixels), layout.pixels.board
    width, height = shapes.extent.round(3).tolist()
    pixels = zip(shapes.centre.round(3).tolist(), board.keys, board.tags, strict=True)
    return {
        "name": layout.name,
        "width": width,
        "height": height,
        "grid": shapes.is_grid,
        "led_size": shapes.led_size,
        "pixels": [{"x": x, "y": y, "key": key or None, "tags": list(tags)} for (x, y), key, tags in pixels],
        "groups": {name: found for name in GROUPS if (found := board.lookup(name))},
        "keys": [
            {"key": cap.key or None, "legends": legends(cap.key), "pixels": cap.members}
            | dict(
                zip(("x", "y", "width", "height"), np.r_[cap.low, cap.high - cap.low].round(3).tolist(), strict=True)
            )
            for cap in shapes.caps
        ],
        "chips": [{"name": chip.name, "type": chip.part} for chip in layout.chips],
    }


def describe_catalog(effects: Mapping[str, Effect]) -> dict[str, Any]:
    return {
        "effects": [
            effect.describe() | {"group": _group(effect), "reactive": not {"presses", "held"}.isdisjoint(effect.inputs)}
            for effect in effects.values()
        ],
        "palettes": [{"name": name, "colors": samples(Palette(name))} for name in GRADIENTS],
        "transitions": TYPES,
        "directions": get_args(Direction),
        "easings": EASINGS,
        "followable": FOLLOWABLE,
        "blends": list(BLENDS),
    }


def _group(effect: Effect) -> str:
    folder, ours = Path(effect.function.__code__.co_filename).parent, bundled("effects").resolve()
    if folder == ours:
        return "general"
    return folder.name if folder.is_relative_to(ours) else "own"
