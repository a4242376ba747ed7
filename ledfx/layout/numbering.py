"""Pixels that are known by their `index` on a remote or a device, and not by a chip's outputs."""

from msgspec.structs import replace

from ledfx.errors import InputError, shorten, unknown
from ledfx.layout.schema import COLORS, MAX_PIXELS, Pixel


class Numbering:
    """Hands out the indices of several named places. `key` is the pixel's key that names one."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.foreign_key = "white_balance" if key == "remote" else "remote"
        """What its pixels cannot have, besides a chip's keys."""
        self._names: dict[str, str] = {}
        self._taken: dict[str, dict[int, int]] = {}
        """By name and index: our pixel's number."""
        self._next: dict[str, int] = {}

    def add_name(self, name: str) -> None:
        if not name or name != name.strip() or name.casefold() in self._names:
            raise InputError(f"the name {shorten(name)} is empty, padded or taken; give each {self.key} its own")
        self._names[name.casefold()], self._taken[name], self._next[name] = name, {}, 0

    def next_index(self, name: str) -> int:
        """One past the highest that is taken."""
        return self._next[self._find(name)]

    def take(self, pixel: Pixel, number: int) -> Pixel:
        """The pixel, with its place's own name and its index there."""
        kind = self.key
        if getattr(pixel, kind) is None:
            raise InputError(f"`index` is a pixel's number on a {kind}, so it needs a `{kind}` key")
        for key in ("chip", *COLORS, self.foreign_key):
            if getattr(pixel, key) is not None:
                raise InputError(f"a {kind}'s pixel has no `{key}`; the {kind}'s own settings say how it is wired")
        if pixel.white_balance and len(pixel.white_balance) != 3:
            raise InputError("white_balance: expected [r, g, b]")
        name = self._find(getattr(pixel, kind))
        index = self._next[name] if pixel.index is None else pixel.index
        if index >= MAX_PIXELS:
            raise InputError(f"index {index} is past the limit of {MAX_PIXELS} pixels on a {kind}")
        if self._taken[name].setdefault(index, number) != number:
            raise InputError(f"index {index} of {kind} {name} is already used")
        self._next[name] = max(self._next[name], index + 1)
        return replace(pixel, index=index, **{kind: name})

    def taken(self, name: str) -> dict[int, int]:
        """Our pixels' numbers, by their index there."""
        if not self._taken[name]:
            raise InputError(f'no pixel is on it; give some `{self.key} = "{name}"`')
        return self._taken[name]

    def _find(self, name: str) -> str:
        if (found := self._names.get(name.strip().casefold())) is None:
            raise unknown(self.key, name, self._names.values())
        return found
