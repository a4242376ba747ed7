"""FastLED's screen maps: for each strip, a list of x and a list of y."""

from ledfx.errors import InputError, abridged, at, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.points import import_points
from ledfx.parsing.tables import Table, fold_keys


def screenmap_strips(data: Table) -> list[tuple[str, Table]]:
    """Each strip with its name, or none if this is no screen map. Version 1 has a `map`, and version 2 `segments`."""
    found = data.get("segments", data.get("map"))
    named = found.items() if isinstance(found, dict) else enumerate(found if isinstance(found, list) else [], 1)
    strips = [(name, fold_keys(strip)) for name, strip in named if isinstance(strip, dict)]
    if not any(isinstance(strip.get("x"), list) for _, strip in strips):
        return []
    return [(str(strip.get("id", name)), strip) for name, strip in strips]


def import_screenmap(strips: list[tuple[str, Table]]) -> Imported:
    points: list[object] = []
    tags: list[str] = []
    for name, strip in strips:
        with at(f"strip {shorten(name)}"):
            axes = [strip.get("x"), strip.get("y"), *([strip["z"]] if strip.get("z") else [])]
            lists = [axis for axis in axes if isinstance(axis, list)]
            if len(lists) < len(axes) or len(set(map(len, lists))) > 1:
                raise InputError("expected lists of x and y of the same length")
        points += map(list, zip(*lists, strict=True))
        tags += [name] * len(lists[0])
    imported = import_points(points)
    if len(strips) > 1:
        for pixel, tag in zip(imported.table["pixel"], tags, strict=True):
            pixel["tags"] = [tag] if tag.strip() else []
        names = abridged([shorten(name) for name, _ in strips])
        imported.notes.append(f"The strips follow each other in the file's order, and their names are tags: {names}.")
    return imported
