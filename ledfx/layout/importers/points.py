"""Lists of points: Pixelblaze's `[[x, y], ...]`, and Fadecandy's `[{"point": [x, y, z]}, ...]`."""

from ledfx.errors import InputError, at, shorten
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.positions import check_count, coordinate, flat_view, in_led_order, on_whole_numbers
from ledfx.parsing.tables import fold_keys


def import_points(entries: list[object]) -> Imported:
    check_count(entries)
    points = {}
    for led, entry in enumerate(entries):
        if entry not in (None, {}, []):  # Fadecandy's mark for an LED that is not in the model
            with at(f"LED {led}"):
                points[led] = _point(entry)
    check_count(points)
    notes: list[str] = []
    # Fadecandy's own grids have their first LED, the top left one, at the highest x and z.
    fadecandy = any(isinstance(entry, dict) and "point" in fold_keys(entry) for entry in entries)
    view = on_whole_numbers(flat_view(list(points.values()), notes, from_behind=fadecandy), notes)
    pixels = {led: {"x": round(x, 9), "y": round(y, 9)} for led, (x, y) in zip(points, view.tolist(), strict=True)}
    return Imported({"pixel": in_led_order(pixels, notes)}, notes)


def _point(entry: object) -> list[float]:
    point = entry
    if isinstance(entry, dict):
        keys = fold_keys(entry)
        point = [keys["x"], keys.get("y", 0), keys.get("z", 0)] if "x" in keys else keys.get("point")
    if not isinstance(point, list) or not 1 <= len(point) <= 3:
        raise InputError(f"expected [x, y] or [x, y, z], not {shorten(entry)}")
    return [coordinate(value) for value in point]
