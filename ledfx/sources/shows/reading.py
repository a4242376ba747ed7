"""A show into a tree with its files found and its presets filled in. No picture is decoded yet, so limits are quick."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import msgspec

from ledfx.errors import InputError, at, at_key, unknown
from ledfx.model.keynames import folded
from ledfx.parsing.files import read_text
from ledfx.parsing.tables import Table, bad_value, check_format, convert, fold_keys, parse_toml
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.finder import Finder
from ledfx.sources.shows.beats import Beats
from ledfx.sources.shows.conditions import MAX_NESTING
from ledfx.sources.shows.cues import read_time
from ledfx.sources.shows.music import music_length
from ledfx.sources.shows.show import Item, Layer, Show

FORMAT = 1
DEFAULT_SLIDE_S = 5
MAX_DEPTH = 16
MAX_PARTS = 10_000
MAX_VALUES = 300_000

_CONTENTS = ("effect", "media", "scheme", "show", "layer")
_LAYOUT_KEYS = {"chip", "pixel", "bus"}

S = TypeVar("S", bound=msgspec.Struct)
Place = tuple[str | None, *tuple[str | int, ...]]
"""The arguments of `errors.at`: what a message calls a part, and the keys that lead to it."""


@dataclass
class ShowPart:
    """An item, a layer or a mask."""

    place: Place
    keys: Item
    label: str
    content: "Effect | Path | Table | ShowTree | list[ShowPart]"
    mask: "ShowPart | None" = None


@dataclass
class ShowTree:
    """A show, or a folder of pictures."""

    place: str
    keys: Show
    items: list[ShowPart]
    is_folder: bool = False
    music: Path | None = None


@dataclass(frozen=True)
class _Scope:
    folder: Path
    presets: dict[str, Item] = field(default_factory=dict)
    files: tuple[Path, ...] = ()
    depth: int = 0
    transition: object = None
    skip_missing: bool = False
    beats: Beats = field(default_factory=Beats)


class _LeftOut(Exception):
    """A part needs a file that is missing, and the finder skips it."""


class Reader:
    def __init__(self, finder: Finder) -> None:
        self.finder = finder
        self._tables: dict[Path, Table] = {}
        self._part_count = self._value_count = 0

    def read(self, source: object) -> ShowTree:
        """From a Show, its table, or the path of a show file or of a folder."""
        scope = _Scope(self.finder.home)
        try:
            if isinstance(source, Path):
                return self._slides(source, Item(), scope) if source.is_dir() else self._file(source, scope)
            return self._show(source, scope)
        except _LeftOut:
            files = " or ".join(self.finder.left_out)
            why = f"there is no such file as {files}" if files else "there are no pictures in its folder"
            raise InputError(f"the show has nothing left to play, as {why}", code="file_not_found") from None

    def _file(self, path: Path, scope: _Scope) -> ShowTree:
        real = path.resolve()
        with at(path):
            if real in scope.files:
                circle = " → ".join(file.name for file in (*scope.files[scope.files.index(real) :], real))
                raise InputError(f"a show cannot contain itself, and this is a cycle: {circle}")
            if real not in self._tables:
                self._tables[real] = parse_toml(read_text(path))
            inner = _Scope(real.parent if path.is_symlink() else path.parent, {}, (*scope.files, real), scope.depth)
            inner = replace(inner, skip_missing=scope.skip_missing, beats=scope.beats)
            return replace(self._show(self._tables[real], inner), place=str(path))

    def _show(self, given: object, scope: _Scope) -> ShowTree:
        table = _table(given)
        if _LAYOUT_KEYS & table.keys() and "item" not in table:
            raise InputError("this is a layout, not a show; give it as --layout")
        check_format(table, FORMAT)
        show = convert(table, Show)
        if show.loop and show.repeat:
            raise InputError("loop and repeat exclude each other: one plays for ever, the other so many times")
        presets = dict(scope.presets)
        own = {folded(name): (name, preset) for name, preset in (show.preset or {}).items()}
        if len(own) < len(show.preset or {}):
            raise InputError("two presets have the same name, letter case aside; rename one")
        self._count(len(own))
        for name, (key, preset) in own.items():
            with at(f"preset {name}", "preset", key):
                presets[name] = _checked(preset, Item)
        music = self._music(show.music, scope)
        beats = Beats(music, show.bpm, read_time("first_beat", show.first_beat), outer=scope.beats)
        show.each, show.transition = beats.length("each", show.each), beats.table("transition", show.transition)
        scope = replace(scope, presets=presets, transition=show.transition, beats=beats)
        for name, (key, _) in own.items():
            if _contents(presets[name]):
                with suppress(_LeftOut):
                    self._part(Item(preset=name), Item, (f"preset {name}", "preset", key), scope)
        return ShowTree("", show, self._parts(show.item, Item, scope), music=music)

    def _music(self, name: object, scope: _Scope) -> Path | None:
        with at_key("music"):
            if name is None or self.finder.skips(name, scope.folder):
                return None
            path = self.finder.existing(name, scope.folder).absolute()
            with at(path.name):
                music_length(path)
        return path

    def _slides(self, folder: Path, keys: Item, scope: _Scope) -> ShowTree:
        pictures = self.finder.pictures(folder)
        if not pictures and self.finder.skip_missing_files and scope.depth:
            self.finder.empty_folders.append(folder)
            raise _LeftOut
        if not pictures:
            raise InputError(f"{folder}: there are no pictures in this folder", code="file_not_found")
        self._count(len(pictures))
        transition = scope.transition if keys.transition is None else keys.transition
        show = Show(loop=True, shuffle=bool(keys.shuffle), transition=transition)
        slide = Item(duration=DEFAULT_SLIDE_S if keys.each is None else keys.each)
        slides = [ShowPart((None,), slide, picture.name, picture.absolute()) for picture in pictures]
        return ShowTree("", show, slides, is_folder=True)

    def _parts(self, given: object, kind: type[Layer], scope: _Scope) -> list[ShowPart]:
        word = kind.__name__.lower()
        entries = [given] if isinstance(given, Mapping | Layer) else given
        if not isinstance(entries, list | tuple):
            raise bad_value(word, given, "expected a list of tables")
        if not entries:
            raise InputError(
                f'it has no {word}s; add one, such as [[{word}]] with effect = "rainbow"', code="no_items", path=[word]
            )
        parts = {}
        for index, entry in enumerate(entries):
            with suppress(_LeftOut):
                parts[index] = self._part(entry, kind, (f"{word} {index + 1}", word, index), scope)
        if not parts:
            raise _LeftOut
        if scope.depth == 0:
            self.finder.kept_items = list(parts)
        return list(parts.values())

    def _part(self, given: object, kind: type[Layer], place: Place, scope: _Scope) -> ShowPart:
        self._count(1)
        with at(*place):
            if scope.depth >= MAX_DEPTH:
                raise InputError(f"shows, layers and masks nest deeper than the limit of {MAX_DEPTH}")
            scope = replace(scope, depth=scope.depth + 1)
            own = _checked(given, kind)
            if kind is Item and own.blend:
                raise InputError("blend is for a layer, and nothing lies below an item; put it in [[item.layer]]")
            keys = _with_presets(Item(**_given(own)), scope.presets)
            self._count(values=_size([keys.params, keys.zone, keys.opacity, keys.speed, keys.rotate], depth=4))
            changing = [keys.offset, keys.zoom, keys.contrast, keys.saturation]
            self.finder.changing += filter(None, [*changing, keys.opacity, keys.speed, keys.rotate])
            self._count(values=_size([value for value in changing if value is not None], depth=4))
            self._count(values=_size([keys.held, *" ".join(map(str, keys.scheme or ())).split()], depth=2) - 1)
            self._count(values=_size(keys.when or (), depth=MAX_NESTING + 1))
            if keys.skip_missing is None:
                keys.skip_missing = scope.skip_missing
            scope = replace(scope, skip_missing=keys.skip_missing)
            if kind is Layer:
                keys.duration = keys.loops = keys.at = None
            scope.beats.convert_item(keys)
            label, content = self._content(keys, scope)
            mask = {"media": keys.mask} if isinstance(keys.mask, str | Path) else keys.mask
            masking = None if mask is None else self._part(mask, Layer, ("mask", "mask"), scope)
            return ShowPart(place, keys, keys.name or own.preset or label, content, masking)

    def _content(self, keys: Item, scope: _Scope) -> tuple[str, Effect | Path | Table | ShowTree | list[ShowPart]]:
        _check_together(keys)
        with at(None, "media"):
            path = None if keys.media is None else self._existing(keys.media, scope)
        if path and path.is_dir():
            return path.name, self._slides(path, keys, scope)
        if keys.each is not None or keys.shuffle is not None:
            raise InputError("each and shuffle are for a folder of pictures, or for the top of a show")
        if path:
            return path.name, path.absolute()
        if keys.effect is not None:
            with at(None, "effect"):
                effect = self.finder.effect(keys.effect, scope.folder)
            keys.params = self.finder.params(effect, keys.params or {}, scope.folder)
            keys.params = scope.beats.settings(effect, keys.params)
            return effect.name, effect
        if keys.scheme is not None:
            return "scheme", keys.scheme
        if keys.layer is not None:
            of_slides = scope.transition if keys.transition is None else keys.transition
            layers = self._parts(keys.layer, Layer, replace(scope, transition=of_slides))
            return " + ".join(layer.label for layer in layers), layers
        if isinstance(keys.show, Show | Mapping):
            with at(None, "show"):
                tree = self._show(keys.show, scope)
        else:
            with in_nested_file():
                tree = self._file(self._existing(keys.show, scope), scope)
        return tree.keys.name or Path(tree.place).name or "show", tree

    def _existing(self, name: object, scope: _Scope) -> Path:
        if self.finder.skips(name, scope.folder):
            raise _LeftOut
        return self.finder.existing(name, scope.folder)

    def _count(self, parts: int = 0, values: int = 0) -> None:
        self._part_count += parts
        self._value_count += values
        if self._value_count > MAX_VALUES:
            raise InputError(f"more than the limit of {MAX_VALUES:,} settings, keyframes and zone keys")
        if self._part_count > MAX_PARTS:
            raise InputError(f"more than the limit of {MAX_PARTS:,} items, layers, presets and slides, nested ones too")


@contextmanager
def in_nested_file() -> Iterator[None]:
    """The path of an error in another show's file stops at the key that names that file. Its reason has the rest."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), code=error.code, path=["show"]) from None


def _size(value: object, depth: int) -> int:
    inside = list(value.values()) if isinstance(value, Mapping) else value
    if depth and isinstance(inside, list | tuple):
        return sum(_size(part, depth - 1) for part in inside)
    return 1


def _given(keys: msgspec.Struct) -> Table:
    return {name: value for name, value in msgspec.structs.asdict(keys).items() if value is not None}


def _table(given: object) -> Table:
    return _given(given) if isinstance(given, Show | Layer) else fold_keys(given)


def _checked(given: object, kind: type[S]) -> S:
    return convert(_table(given), kind)


def _contents(keys: Item) -> list[str]:
    return [name for name in _CONTENTS if getattr(keys, name) is not None]


def _check_together(keys: Item) -> None:
    contents = _contents(keys)
    if not contents:
        raise InputError(
            "it has nothing to show; give it one of effect, media, scheme, show, layer and preset", code="no_source"
        )
    if len(contents) > 1:
        raise InputError(f"{contents[0]} and {contents[1]} exclude each other; to combine them, make each a layer")
    if keys.duration is not None and keys.loops is not None:
        raise InputError("loops and duration exclude each other; keep one")
    if keys.params and keys.effect is None:
        raise InputError(f"params are for an effect, and this has {contents[0]}")
    if keys.invert_mask and keys.mask is None:
        raise InputError("invert_mask needs a mask")


def _with_presets(keys: Item, presets: dict[str, Item]) -> Item:
    """The keys laid over those of their preset, and of its preset in turn."""
    used: list[str] = []
    while keys.preset is not None:
        if (name := folded(keys.preset)) not in presets:
            raise unknown("preset", keys.preset, presets).at(None, "preset")
        if name in used or len(used) >= MAX_DEPTH:
            raise InputError(f"presets form a cycle, or a chain of over {MAX_DEPTH}: {' → '.join([*used, name])}")
        used.append(name)
        below, above = _given(presets[name]), _given(keys)
        if "duration" in above or "loops" in above:
            below |= {"duration": None, "loops": None}
        params = fold_keys(below.get("params", {})) | fold_keys(above.get("params", {}))
        keys = msgspec.structs.replace(Item(**below | above), params=params, preset=presets[name].preset)
    return keys
