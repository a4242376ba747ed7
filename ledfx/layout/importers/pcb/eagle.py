"""Eagle's board file, `.brd`, in the XML of version 6 and later."""

import re
from xml.etree.ElementTree import Element

from ledfx.errors import InputError, at, check_limit, shorten
from ledfx.layout.importers.pcb.parts import MAX_PARTS, Component, Pad
from ledfx.layout.importers.positions import coordinate

_OUTLINE_LAYERS = ("20", "46")  # Dimension and Milling


def read_eagle(root: Element) -> list[Component]:
    board = root.find("drawing/board")
    if board is None:
        raise InputError("this is an Eagle schematic or library; import the board, which is the .brd file")
    packages = {
        (library.get("name"), library.get("urn"), package.get("name")): package
        for library in board.iterfind("libraries/library")
        for package in library.iterfind("packages/package")
    }
    nets = {
        (contact.get("element"), contact.get("pad")): signal.get("name", "")
        for signal in board.iterfind("signals/signal")
        for contact in signal.iterfind("contactref")
    }
    elements = board.findall("elements/element")
    check_limit(len(elements), MAX_PARTS, "parts")
    parts = []
    for element in elements:
        reference = element.get("name", "")
        with at(f"element {reference[:60]}"):
            package = packages.get((element.get("library"), element.get("library_urn"), element.get("package")))
            if package is None:
                raise InputError(f"the file is damaged: it lacks the package {shorten(element.get('package'))}")
            names = [pad.get("name", "") for pad in package if pad.tag in ("smd", "pad")]
            parts.append(_part(element, package, [Pad(name, nets.get((reference, name), "")) for name in names]))
    return parts


def _part(element: Element, package: Element, pads: list[Pad]) -> Component:
    rotation = element.get("rot", "R0")  # M is for mirrored, which is on the back
    drawn_on = {shape.get("layer") for shape in package if shape.tag in ("wire", "rectangle", "circle", "polygon")}
    attributes = {field.get("name", ""): field.get("value", "") for field in element.iterfind("attribute")}
    return Component(
        reference=element.get("name", ""),
        value=element.get("value", ""),
        footprint=element.get("package", ""),
        position=_position(element),
        on_back="M" in rotation,
        pads=pads,
        degrees=coordinate(rotation.lstrip("SMR")),
        fitted=element.get("populate") != "no",
        has_opening=not drawn_on.isdisjoint(_OUTLINE_LAYERS)
        or any(abs(_position(hole)) < 1 for hole in package.iterfind("hole")),
        part_number=" ".join(value for name, value in attributes.items() if re.search(r"(?i)mpn|part", name)),
    )


def _position(element: Element) -> complex:
    return complex(coordinate(element.get("x")), -coordinate(element.get("y")))  # Eagle's y grows upward
