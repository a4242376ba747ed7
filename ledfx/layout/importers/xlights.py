"""An xLights custom model (`.xmodel`): a grid with an LED's number, from 1, in each cell."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ledfx.errors import InputError, abridged, at, check_limit, shorten
from ledfx.layout.importers.cells import whole_number
from ledfx.layout.importers.imported import Imported
from ledfx.layout.importers.wled import numbered_cells
from ledfx.layout.schema import MAX_PIXELS

_GRID, _LIST = "CustomModel", "CustomModelCompressed"


def import_xmodel(root: Element) -> Imported:
    model = _custom_model(root)
    key = _LIST if model.get(_LIST) else _GRID
    cells: list[tuple[int, int, int]] = []
    layers = set()
    with at(key):
        for led, row, column, layer in (_listed if key == _LIST else _drawn)(model.attrib[key]):
            if led:
                cells.append((led, column, row))
                layers.add(layer)
                check_limit(len(cells), MAX_PIXELS, "pixels")
    notes = (
        [f"The model has {len(layers)} layers. This is its front view; depth is left out."] if len(layers) > 1 else []
    )
    if parts := [part.get("name", "") for part in model.iter("subModel")]:
        notes.append(f"Submodels are left out: {abridged(list(map(shorten, parts)))}.")
    return Imported({"name": model.get("name") or None, "pixel": numbered_cells(cells, notes, first=1)}, notes)


def _custom_model(root: Element) -> Element:
    models = [element for element in root.iter() if element.get(_GRID) or element.get(_LIST)]
    if len(models) > 1:
        names = abridged([shorten(model.get("name", "")) for model in models])
        raise InputError(f"it holds several xLights models ({names}); export the one that you want as an .xmodel")
    if models:
        return models[0]
    if "model" in root.tag.lower() or root.tag == "xrgb":
        raise InputError("ledfx reads only xLights' custom models that have LEDs; export this one as a custom model")
    raise InputError(f"this is XML of the kind {shorten(root.tag)}; ledfx reads Eagle boards and xLights models")


def _drawn(grid: str) -> Iterator[tuple[int, int, int, int]]:
    """Bars part the layers, semicolons the rows, and commas the cells."""
    for layer, rows in enumerate(grid.split("|")):
        for row, cells in enumerate(rows.split(";")):
            for column, cell in enumerate(cells.split(",")):
                if cell.strip():
                    yield _number(cell), row, column, layer


def _listed(entries: str) -> Iterator[tuple[int, int, int, int]]:
    for entry in filter(str.strip, entries.split(";")):
        numbers = [_number(cell) for cell in entry.split(",", 4)]
        if len(numbers) not in (3, 4):
            raise InputError(f"expected an LED's number, row and column, not {shorten(entry)}")
        led, row, column, layer = [*numbers, 0][:4]
        yield led, row, column, layer


def _number(cell: str) -> int:
    if (number := whole_number(cell)) is None:
        raise InputError(f"expected a whole number, not {shorten(cell)}")
    return number
