"""Which parts of an animation make up each frame, and when it shows."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from io import BytesIO
from itertools import pairwise

from ledfx.errors import InputError
from ledfx.sources.media.formats import check_size, decoding
from ledfx.sources.media.parts import Animation, Box, Part
from ledfx.sources.media.stills import DecodedImage

DEFAULT_DELAY_S = Fraction(1, 10)
"""What browsers give a frame that has no delay."""

MAX_PARTS = 100_000


class FrameTimes:
    """Reads an animation's headers only as far as the times asked for, so that a long file starts at once."""

    def __init__(self, animation: Animation, kind: str, warn: Callable[[object], None]) -> None:
        self.parts: list[Part] = []
        self.last_parts: list[int] = []
        """For each frame, the index of the part that completes it."""
        self._ends_s: list[float] = []
        self._length_s = Fraction(0)
        self._animation, self._kind = animation, kind
        self._warn = warn
        self._frames = self._group()
        self.complete = False
        while len(self._ends_s) < 2 and not self.complete:
            self._read_frame()
        if not self.parts:
            raise InputError("it holds no image")
        check_size(*animation.size)

    @property
    def still(self) -> bool:
        return len(self._ends_s) == 1

    def duration_s(self) -> Fraction | None:
        while not self.complete:
            self._read_frame()
        return None if self.still else self._length_s

    def locate(self, t: float) -> tuple[int, float]:
        """The frame that shows at `t` in any pass, and the seconds that it has left."""
        ends_s = self._ends_s
        if len(ends_s) == 1:
            return 0, math.inf
        while not self.complete and not 0 <= t < ends_s[-1]:
            self._read_frame()
        t %= ends_s[-1]
        index = bisect_right(ends_s, t, 0, len(ends_s) - 1)
        return index, ends_s[index] - t

    def _read_frame(self) -> None:
        if frame := next(self._frames, None):
            self._length_s += frame[1]
            self.last_parts.append(frame[0])
            self._ends_s.append(float(self._length_s))
        else:
            self.complete = True

    def _group(self) -> Iterator[tuple[int, Fraction]]:
        """Each frame's last part and delay.

        A part without a delay is a piece of the frame that follows. But a run of them is taken for frames whose
        delays were left out if it paints the canvas more than twice over, or is all there is to an animation.
        And a whole picture that a later part hides is no piece of that one's frame.
        """
        waiting: list[int] = []
        painted = 0
        for index, part in enumerate(self._readable_parts()):
            if part.delay_s:
                yield from self._hidden_frames([*waiting, index])
                yield index, part.delay_s
                waiting, painted = [], 0
                continue
            waiting.append(index)
            painted += part.width * part.height
            if painted > 2 * math.prod(self._animation.size):
                yield from ((index, DEFAULT_DELAY_S) for index in waiting)
                waiting = []
        is_untimed = len(waiting) == len(self.parts)
        every_part = self._animation.declared and is_untimed
        if not is_untimed:
            yield from self._hidden_frames(waiting)
        yield from ((index, DEFAULT_DELAY_S) for index in (waiting if every_part else waiting[-1:]))

    def _hidden_frames(self, run: list[int]) -> Iterator[tuple[int, Fraction]]:
        """A frame ends where the parts so far fill the canvas, and the next would hide one of them."""
        boxes: set[Box] = set()
        painted = 0
        for index, following in pairwise(run):
            part, cover = self.parts[index], self.parts[following]
            if part.box not in boxes:
                boxes.add(part.box)
                painted += part.width * part.height
            fills_canvas = painted >= math.prod(self._animation.size)
            if fills_canvas and (cover.box in boxes or cover.encloses(part)) and self._is_solid(cover):
                yield index, DEFAULT_DELAY_S
                boxes, painted = set(), 0

    def _is_solid(self, part: Part) -> bool:
        """Many encoders name a clear colour that no pixel uses, so only the pixels can tell."""
        if not part.blends:
            return True
        try:
            with decoding():
                image = DecodedImage(BytesIO(part.extract()), self._kind).rgba()
        except InputError:  # reported when it is drawn
            return False
        return image.getchannel("A").getextrema() == (255, 255)

    def _readable_parts(self) -> Iterator[Part]:
        try:
            with decoding():
                for part in self._animation.parts:
                    check_size(part.width or 1, part.height or 1)
                    if len(self.parts) == MAX_PARTS:
                        raise InputError(f"it has more than the limit of {MAX_PARTS:,} frames; convert it to a video")
                    self.parts.append(part)
                    yield part
        except InputError as error:
            if not self.parts:
                raise
            self._warn(error)
