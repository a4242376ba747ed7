"""Drawing an animation's parts over each other, as browsers do."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from io import BytesIO
from typing import Self

from PIL import Image

from ledfx.errors import InputError
from ledfx.sources.media.formats import decoding
from ledfx.sources.media.parts import Part
from ledfx.sources.media.stills import DecodedImage

_CLEAR = (0, 0, 0, 0)


class Canvas:
    """The picture after some number of parts. It starts clear: like browsers, we ignore background colours."""

    def __init__(self, size: tuple[int, int], parts: Sequence[Part], kind: str) -> None:
        self.image = Image.new("RGBA", size, _CLEAR)
        self.drawn = -1
        """The index of the part that was drawn last."""
        self._parts = parts
        self._kind = kind
        self._beneath: Image.Image | None = None
        self._disposable: Part | None = None
        self._damaged: set[int] = set()

    def copy(self) -> Self:
        twin = copy(self)
        twin.image = self.image.copy()
        return twin

    def draw_to(self, target: int, on_damage: Callable[[int, InputError], None]) -> Iterator[int]:
        """Draw the parts that the picture at part `target` depends on, and yield the index after each."""
        index = self._first_needed(target)
        while self.drawn != target:
            try:
                self._draw(index, self._decode(index))
            except InputError as error:
                on_damage(index, error)
                self._damaged.add(index)
                if index != self.drawn + 1:  # it hides nothing after all, so the parts that we skipped may count
                    index = self._first_needed(target)
                continue
            yield index
            index += 1

    def _decode(self, index: int) -> Image.Image | None:
        part = self._parts[index]
        if index in self._damaged or not part.width * part.height:
            return None
        with decoding():
            return DecodedImage(BytesIO(part.extract()), self._kind).rgba()

    def _draw(self, index: int, image: Image.Image | None) -> None:
        part = self._parts[index]
        if index != self.drawn + 1:
            self.image.paste(_CLEAR, (0, 0, *self.image.size))
        elif self._disposable:
            self.image.paste(self._beneath or _CLEAR, self._visible_box(self._disposable))
        self.drawn = index
        self._disposable = None if part.disposal == "keep" else part
        self._beneath = self.image.crop(self._visible_box(part)) if part.disposal == "restore" else None
        if image and not part.blends:
            self.image.paste(image, (part.left, part.top))
        elif image and self._kind == "GIF":  # its pixels are solid or clear, for which a mask is much quicker
            self.image.paste(image, (part.left, part.top), image)
        elif image and part.left < self.image.width and part.top < self.image.height:
            self.image.alpha_composite(image, (part.left, part.top))

    def _first_needed(self, target: int) -> int:
        first = self.drawn + 1 if self.drawn < target else 0
        return next((index for index in range(target, first, -1) if self._starts_afresh(index)), first)

    def _starts_afresh(self, index: int) -> bool:
        before, part = self._parts[index - 1], self._parts[index]
        whole = (0, 0, *self.image.size)
        if before.disposal == "clear" and before.box == whole:
            return True
        return not part.blends and part.box == whole and part.disposal != "restore" and index not in self._damaged

    def _visible_box(self, part: Part) -> tuple[int, int, int, int]:
        width, height = self.image.size
        left, top, right, bottom = part.box
        return min(left, width), min(top, height), min(right, width), min(bottom, height)
