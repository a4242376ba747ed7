"""The routes that read and save paintings, and that find the pixels of named keys."""

import asyncio
from typing import Annotated, Any

from msgspec import UNSET, Meta, Struct, UnsetType

from ledfx.errors import InputError, at
from ledfx.model.pixels import Pixels
from ledfx.parsing.tables import doc
from ledfx.service.control.controller import Controller
from ledfx.service.http.routing import route
from ledfx.service.library.key_names import PaintedColors, colors_of_scheme, held_pixels, names_of, scheme_for
from ledfx.service.library.painted_pictures import MAX_FRAMES, PaintedFrame
from ledfx.service.library.paintings import Painting, read_painting, save_painting
from ledfx.sources.shows.zones import zone_members


class SchemeFrame(Struct):
    """One frame of a painting, to be saved."""

    scheme: Annotated[dict[str, Any], doc("as in a show. Names that the board lacks are left out")]
    duration_s: Annotated[Annotated[float, Meta(ge=0.01, le=600)] | None, doc("0.2 if it is left out")] = None


class SavePainting(Struct):
    frames: Annotated[list[SchemeFrame], Meta(min_length=1, max_length=MAX_FRAMES)]
    revision: Annotated[str | None, doc("the one that was read. Leave it out to make a new file")] = None
    overwrite: Annotated[bool, doc("replace whatever has the name")] = False


class SavedPainting(Struct):
    revision: str


class LookUp(Struct):
    """One of `zone`, `held` and `scheme`, as in a show."""

    zone: Any = None
    held: Any = None
    scheme: dict[str, Any] | None = None
    like: Annotated[dict[str, Any], doc("an earlier scheme, whose lines are kept where they still hold")] = {}


class LookUpResult(Struct):
    """`pixels` and `names` for a `zone` or `held`, or else `colors` and `scheme`."""

    pixels: Annotated[list[int] | UnsetType, doc("their numbers")] = UNSET
    names: Annotated[list[str] | UnsetType, doc("a short list of names for them")] = UNSET
    colors: Annotated[PaintedColors | UnsetType, doc("`#rrggbb` for each pixel, or null where it is clear")] = UNSET
    scheme: Annotated[dict[str, Any] | UnsetType, doc("the scheme, written anew")] = UNSET


class PaintingApi:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._library = controller, controller.library

    @property
    def _pixels(self) -> Pixels:
        return self._controller.runtime.layout.pixels

    @route("GET", "/api/paintings/{name}")
    async def painting(self, name: str) -> Painting:
        """Read a show or a picture as a [painting](#paintings)."""
        return await asyncio.to_thread(read_painting, self._library, self._pixels, name)

    @route("PUT", "/api/paintings/{name}")
    async def save_painting(self, name: str, body: SavePainting) -> SavedPainting:
        """Save a painting as `.toml`, `.png` or `.gif`."""
        return SavedPainting(await self._controller.in_turn(self._save, name, body))

    @route("POST", "/api/lookup")
    async def look_up(self, body: LookUp) -> LookUpResult:
        """Find the pixels that the names of keys and groups mean."""
        return await asyncio.to_thread(_look_up, body, self._pixels)

    def _save(self, name: str, body: SavePainting) -> str:
        frames, pixels = [], self._pixels
        for index, frame in enumerate(body.frames):
            with at(f"frame {index + 1}", "frames", index):
                frames.append(PaintedFrame(colors_of_scheme(frame.scheme, pixels), frame.duration_s))
        return save_painting(self._library, pixels, name, frames, body.revision, body.overwrite)


def _look_up(body: LookUp, pixels: Pixels) -> LookUpResult:
    board = pixels.board
    if [body.zone, body.held, body.scheme].count(None) != 2:
        raise InputError("expected one of zone, held and scheme")
    if body.scheme is not None:
        colors = colors_of_scheme(body.scheme, pixels)
        return LookUpResult(colors=colors, scheme=scheme_for(colors, pixels, body.like))
    if body.held is not None:
        members = held_pixels(body.held, board)
    else:
        members = zone_members(body.zone, pixels, board, skip_missing=True).tolist()
    return LookUpResult(pixels=members, names=names_of(members, board))
