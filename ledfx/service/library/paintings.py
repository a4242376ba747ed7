"""A painting is frames of colours for the board's pixels. Its file is an ordinary show of schemes, or a picture."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Annotated

from msgspec import Struct

from ledfx.errors import Conflict, InputError, at, check_limit
from ledfx.model.pixels import Pixels
from ledfx.parsing.durations import seconds
from ledfx.parsing.files import write_atomically
from ledfx.parsing.tables import Table, doc
from ledfx.service.library.contents import is_painting
from ledfx.service.library.files import Library, kind_of
from ledfx.service.library.key_names import colors_of_scheme, scheme_for
from ledfx.service.library.painted_pictures import MAX_FRAMES, PaintedFrame, encode_picture, read_picture
from ledfx.service.library.shows import read_show, save_show
from ledfx.service.library.toml_edit import to_json
from ledfx.service.revisions import revision_of
from ledfx.sources.shows.building import DEFAULT_ITEM_S

MAX_PICTURE_BYTES = 20_000_000

_NEW_SHOW = "format = 1\nloop = true\n"
_NEW_ITEM = "\n[[item]]\nskip_missing = true\n\n[item.scheme]\n"


class Painting(Struct):
    """A file as colours for each pixel."""

    frames: list[PaintedFrame]
    revision: Annotated[str, doc("for the next save")]
    is_exact: Annotated[bool, doc("whether the frames are all that the file holds, so that saving loses nothing")]


def read_painting(library: Library, pixels: Pixels, name: str) -> Painting:
    path = library.existing(name)
    if kind_of(name) == "show":
        file = read_show(library, name)
        with at(name):
            return Painting(_frames_of(file.show, pixels), file.revision, is_exact=True)
    if kind_of(name) != "media" or path.stat().st_size > MAX_PICTURE_BYTES:
        raise InputError(f"{name}: expected a show, or a picture of up to {MAX_PICTURE_BYTES // 1_000_000} MB")
    revision = revision_of(path.read_bytes())
    frames, is_exact = read_picture(path, pixels)
    return Painting(frames, revision, is_exact)


def save_painting(
    library: Library, pixels: Pixels, name: str, frames: Sequence[PaintedFrame], revision: str | None, overwrite: bool
) -> str:
    """`revision` is the file's, or None for a new one. Returns the new revision."""
    path = library.path(name)
    data = None if kind_of(name) == "show" else encode_picture(frames, pixels, path.suffix.lower())
    if not overwrite:
        _check_nothing_is_lost(library, pixels, name, revision)
    if data is None:
        base = None if revision and not overwrite else _NEW_SHOW + _NEW_ITEM * len(frames)
        old = to_json(base) if base else read_show(library, name).show
        save_show(library, name, old | {"item": _items(frames, old, pixels)}, revision, base, overwrite)
        return read_show(library, name).revision
    library.check_room(name, len(data))
    with write_atomically(path) as file:
        file.write(data)
    return revision_of(data)


def _check_nothing_is_lost(library: Library, pixels: Pixels, name: str, revision: str | None) -> None:
    if revision is None:
        library.check_free(name)
        return
    try:
        old = read_painting(library, pixels, name)
    except InputError:
        old = None
    if old is None or old.revision != revision:
        raise Conflict(f"{name} has changed since it was read; read it again, or save under another name")
    if not old.is_exact:
        raise Conflict(f"{name} has more detail than this board shows; save under another name", code="not_exact")


def _frames_of(show: Table, pixels: Pixels) -> list[PaintedFrame]:
    if not is_painting(show):
        raise InputError("this show is more than colour schemes, so it is no painting; open it as a playlist")
    items = show["item"]
    check_limit(len(items), MAX_FRAMES, "frames")
    return [
        PaintedFrame(colors_of_scheme(item["scheme"], pixels), _duration_s(item, show) if len(items) > 1 else None)
        for item in items
    ]


def _duration_s(item: Table, show: Table) -> float:
    return seconds(item.get("duration", show.get("each", DEFAULT_ITEM_S)))


def _items(frames: Sequence[PaintedFrame], old: Table, pixels: Pixels) -> list[Table]:
    """A frame that is unchanged keeps its item, wherever it has moved. The others take the remaining items in turn."""
    spare = [(colors_of_scheme(item["scheme"], pixels), item) for item in old.get("item", [])]
    was_moving, kept = len(spare) > 1, {}
    for number, frame in enumerate(frames):
        if same := next((pair for pair in spare if pair[0] == frame.colors and pair[1]["scheme"]), None):
            kept[number] = same[1]
            spare.remove(same)
    changed = [number for number in range(len(frames)) if number not in kept]
    for number, pair in zip_longest(changed, spare[: len(changed)]):
        item: Table = pair[1] if pair else {"skip_missing": True}
        kept[number] = item | {"scheme": scheme_for(frames[number].colors, pixels, item.get("scheme", {}))}
    items = [kept[number] for number in range(len(frames))]
    for frame, item in zip(frames, items, strict=True):
        if len(frames) > 1 and _duration_s(item, old) != frame.shown_s:
            item["duration"] = frame.shown_s
        elif len(frames) == 1 and was_moving:
            item.pop("duration", None)
    return items
