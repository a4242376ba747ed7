"""KiCad's board file, `.kicad_pcb`, from version 4 on."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledfx.errors import InputError, at, check_limit
from ledfx.layout.importers.pcb.parts import MAX_PARTS, Component, Pad
from ledfx.layout.importers.positions import coordinate

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_MAX_DEPTH = 16
_LIST = rf'\((?:[^()"]++|{_STRING})*+\)'
for _ in range(_MAX_DEPTH):
    _LIST = rf'\((?:[^()"]++|{_STRING}|{_LIST})*+\)'
# One match takes a whole list, so the tracks and zones that are most of a file are passed over at the speed of C.
_MEMBER = re.compile(rf'\s*+(?:(?=\(\s*+(\w*+))({_LIST})|({_STRING}|[^\s()"]++))', re.DOTALL)
_END = re.compile(r"\s*+\)\s*+\Z")
_PART_NUMBER = re.compile(r"(?i)mpn|part|manufacturer.*n")


class _List(NamedTuple):
    """One level of an S-expression."""

    words: list[str]
    """After its name."""
    lists: dict[str, list[str]]
    """The text of each list in it, by name."""

    def each(self, *names: str) -> Iterator["_List"]:
        return (_parse(text) for name in names for text in self.lists.get(name, ()))

    def words_of(self, name: str) -> list[str]:
        return _parse(self.lists[name][0]).words if name in self.lists else []


def read_kicad(text: str) -> list[Component]:
    board = _parse(text.rstrip(), text.index("("))
    footprints = [*board.lists.get("module", ()), *board.lists.get("footprint", ())]
    check_limit(len(footprints), MAX_PARTS, "parts")
    # Until KiCad 6 a renamed copper layer went by its new name alone. The back is number 31 there.
    renamed = [layer.words[0] for layers in board.each("layers") for layer in layers.each("31") if layer.words]
    back = renamed[0] if renamed and "module" in board.lists else "B.Cu"
    return [_part(_parse(footprint), back) for footprint in footprints]


def _parse(text: str, start: int = 0) -> _List:
    words: list[str] = []
    lists: dict[str, list[str]] = {}
    place = start + 1
    while member := _MEMBER.match(text, place):
        name, inner, word = member.groups()
        if inner:
            lists.setdefault(name, []).append(inner)
        elif word[0] == '"':
            words.append(re.sub(r"\\(.)", r"\1", word[1:-1]) if "\\" in word else word[1:-1])
        else:
            words.append(word)
        place = member.end()
    if not _END.match(text, place):
        line = text.count("\n", 0, len(text) - len(text[place:].lstrip())) + 1
        raise InputError(f"line {line}: this KiCad board is damaged or cut short, as its brackets do not match")
    return _List(words[1:], lists)


def _part(footprint: _List, back: str) -> Component:
    texts = (text.words for text in footprint.each("fp_text", "property"))
    fields = {words[0].lower(): words[1] for words in texts if len(words) > 1}
    reference = fields.get("reference", "")
    with at(f"footprint {reference[:60]}"):
        x, y, degrees = _place(footprint)
        pads = list(footprint.each("pad"))
        holes = [_place(pad) for pad in pads if "np_thru_hole" in pad.words]
    drawings = (text for name, drawn in footprint.lists.items() if name.startswith("fp_") for text in drawn)
    return Component(
        reference=reference,
        value=fields.get("value", ""),
        footprint="".join(footprint.words[:1]).rpartition(":")[2],
        position=complex(x, y),
        on_back=footprint.words_of("layer") == [back],
        pads=[_pad(pad) for pad in pads if pad.words and pad.words[0]],
        degrees=degrees,
        fitted="dnp" not in footprint.words_of("attr"),
        has_opening=any("Edge.Cuts" in text for text in drawings) or any(abs(complex(*hole[:2])) < 1 for hole in holes),
        is_net_tie="net_tie_pad_groups" in footprint.lists,
        part_number=" ".join(value for name, value in fields.items() if _PART_NUMBER.search(name)),
    )


def _place(item: _List) -> list[float]:
    """x, y and the angle. After KiCad 10, a footprint has a `transform` in place of its `at`."""
    words = [word for word in item.words_of("at") if word != "unlocked"] or ["0", "0"]
    for transform in item.each("transform"):
        words = transform.words_of("translate") + transform.words_of("rotate")
    if len(words) not in (2, 3):
        raise InputError("its position is damaged")
    return [*map(coordinate, words), 0][:3]


def _pad(pad: _List) -> Pad:
    """A net is `(net 7 "SDA")`. KiCad 10 writes `(net "SDA")`, and adds the pad's number to its function."""
    net = pad.words_of("net")
    connected = net and net[-1] and net != ["0"]
    function = "".join(pad.words_of("pinfunction")).removesuffix(f"_{pad.words[0]}")
    return Pad(pad.words[0], net[-1] if connected else "", function)
