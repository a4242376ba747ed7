"""Lighting patterns at a low current, and asking what the board shows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol, cast, get_args

import numpy as np
from numpy.typing import NDArray

from ledfx.layout.loading import build_layout
from ledfx.layout.model import Layout
from ledfx.layout.turning import ColorOrder, Mounting, QuarterTurn, turned
from ledfx.model.frames import Frame, black
from ledfx.output.output import Output, OutputOptions

LIMIT_MA = 40.0
_SHARE = 0.25  # of each LED's full current
_EDGES = ("top", "right", "bottom", "left")  # clockwise
_TURNS: tuple[QuarterTurn, ...] = get_args(QuarterTurn)
_COLORS = ("red", "green", "blue")
_NONE = "none of these"
_SPLIT_NOTE = "Only the half with the USB cable can be lit: Vial's firmware passes no colours on to the other."


class Dialogue(Protocol):
    def pick(self, question: str, choices: Sequence[str]) -> int:
        """The place of the chosen one."""

    def agree(self, question: str) -> bool: ...

    def draw(self, layout: Layout, frame: Frame) -> None: ...


class WrongLayout(Exception):
    """What the user sees cannot come from this layout, however the board is turned."""


def find_mounting(layout: Layout, dialogue: Dialogue) -> Mounting:
    """Raises WrongLayout. The board is dark afterwards."""
    with _lit(layout) as show:
        order = _ask_order(layout, show, dialogue)
        rotate, mirror = _ask_turn(layout, show, dialogue)
        mounting = Mounting(rotate, mirror, order)
        upright = build_layout(turned(layout, mounting), layout.folder / "layout")
        picture = _test_card(upright)
        show(picture[:, ["rgb".index(color) for color in order]])
        dialogue.draw(upright, picture)
        if not dialogue.agree("Does the board look like this?"):
            raise WrongLayout
    return mounting


def confirm_device(layout: Layout, dialogue: Dialogue) -> list[str]:
    """For one that gives its own layout. It has its own lighting again afterwards.

    Gives what the user should know about it. Raises WrongLayout.
    """
    with _lit(layout) as show:
        picture, words = _stripes(layout), "with red on the left, green in the middle and blue on the right"
        if layout.single_color:
            picture, words = _white_where(layout.pixels.x <= 0.5), "on its left half"
        question = f"Is it lit like this, {words}?"
        if len(layout.pixels) == 1 and layout.single_color:
            question = "Is it lit?"
        elif len(layout.pixels) == 1:
            picture, question = np.array([[0, 1, 0]], np.float32), "Is it lit, and green if it has colours?"
        show(picture)
        dialogue.draw(layout, picture)
        if dialogue.agree(question):
            return []
        # Vial's firmware does not say that it is split.
        is_vial = any(keyboard.table.protocol == "vialrgb" for keyboard in layout.usb)
        if is_vial and dialogue.agree("Is it a split keyboard, with one half lit like this and the other dark?"):
            return [_SPLIT_NOTE]
        raise WrongLayout


def find_per_key_brightness(layout: Layout, dialogue: Dialogue) -> bool | None:
    """The best setting for a Keychron. No reply tells what its firmware does with a key's brightness."""
    table = layout.to_table()
    questions = {
        True: "The left half should now be white. Is the right half dark? On most Keychrons it is blue.",
        None: "This is another way to light it. Is the right half dark now?",
    }
    for setting, question in questions.items():
        table["usb"][0]["per_key_brightness"] = setting
        with _lit(build_layout(table)) as show:
            show(_white_where(layout.pixels.x < 0.5))
            if dialogue.agree(question):
                return setting
    return False


@contextmanager
def _lit(layout: Layout) -> Iterator[Callable[[Frame], None]]:
    output = Output(layout, OutputOptions(gamma="linear", brightness=_SHARE, limit_ma=LIMIT_MA, dither=False))

    def show(frame: Frame) -> None:
        output.send(frame)
        output.finish()

    output.start(sim=False)
    try:
        yield show
    finally:
        output.close(keep=False)


def _ask_order(layout: Layout, show: Callable[[Frame], None], dialogue: Dialogue) -> ColorOrder:
    colored = np.unique(layout.channels.pixel[layout.channels.color == 0])
    if not len(colored):
        return "rgb"
    left, order = list(_COLORS), ""
    for channel, question in enumerate(("Which colour is the board lit in?", "And now?")):
        frame = black(len(layout.pixels))
        frame[colored, channel] = 1
        show(frame)
        seen = _one_of(dialogue, question, left)
        left.remove(seen)
        order += seen[0]
    return cast(ColorOrder, order + left[0][0])


def _ask_turn(layout: Layout, show: Callable[[Frame], None], dialogue: Dialogue) -> tuple[QuarterTurn, bool]:
    """From where the layout's own top and left edges really are."""
    pixels = layout.pixels
    if len(pixels) == 1:
        return 0, False
    if pixels.rows == 1 or pixels.columns == 1:
        own_end = "left" if pixels.rows == 1 else "top"
        show(_white_where((pixels.x if pixels.rows == 1 else pixels.y) < 0.2))
        seen = _one_of(dialogue, "Hold the board as you will use it. Which end is lit?", _EDGES)
        return _TURNS[_EDGES.index(seen) - _EDGES.index(own_end)], False
    show(_white_where(pixels.y < 0.15))
    top = _EDGES.index(_one_of(dialogue, "Hold the board as you will use it. Which edge is lit?", _EDGES))
    show(_white_where(pixels.x < 0.15))
    unmirrored = _EDGES[top - 1]
    left = _one_of(dialogue, "Which edge is lit now?", [unmirrored, _EDGES[top - 3]])
    return _TURNS[top], left != unmirrored


def _one_of(dialogue: Dialogue, question: str, choices: Sequence[str]) -> str:
    picked = dialogue.pick(question, [*choices, _NONE])
    if picked == len(choices):
        raise WrongLayout
    return choices[picked]


def _white_where(lit: NDArray[np.bool_]) -> Frame:
    frame = black(len(lit))
    frame[lit] = 1
    return frame


def _stripes(layout: Layout) -> Frame:
    """Red, green and blue, from the left or, on a single column, from the top."""
    pixels = layout.pixels
    along = pixels.y if pixels.columns == 1 else pixels.x
    frame = black(len(pixels))
    frame[np.arange(len(pixels)), np.minimum(along * 3, 2).astype(int)] = 1
    return frame


def _test_card(layout: Layout) -> Frame:
    """An F, which looks different in all eight ways of mounting. On a line, it is the first two stripes."""
    pixels = layout.pixels
    if pixels.rows == 1 or pixels.columns == 1:
        return _stripes(layout) * _white_where(np.maximum(pixels.x, pixels.y) < 0.67)
    stroke = 0.1 if pixels.grid_step is not None else 0.17
    across, down = stroke + 0.4 / pixels.columns, stroke + 0.4 / pixels.rows
    bar = (abs(pixels.y - 0.5) < max(down / 2, 0.51 / (pixels.rows - 1))) & (pixels.x < 0.6)
    return _stripes(layout) * _white_where((pixels.x < across) | (pixels.y < down) | bar)
