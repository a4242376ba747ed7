"""Lines whose characters come from several fonts: the chosen one, then the built-in one, then the system's."""

import unicodedata
from functools import cache
from itertools import groupby
from typing import TYPE_CHECKING, TypeAlias

from ledfx.errors import log
from ledfx.sources.text.bidi import Character, has_right_to_left, left_to_right, spell
from ledfx.sources.text.glyphs import CellFont, Glyph, Ink, built_in, join
from ledfx.sources.text.scripts import characters, is_emoji, package_for

if TYPE_CHECKING:
    from ledfx.sources.text.outline import OutlineFont

Font: TypeAlias = "CellFont | OutlineFont"
_Run: TypeAlias = "tuple[Font | None, str]"
"""Characters that one font draws together. None is the built-in font."""

_MOST_WARNINGS = 20
_warned: set[str] = set()


class MixedFont:
    """`chosen` is the user's font, if there is one."""

    def __init__(self, chosen: "Font | None") -> None:
        self._chosen = chosen
        self._runs = cache(self._split)

    def borrows(self, lines: list[str]) -> bool:
        """Whether any character comes from another font."""
        return any(font is not self._chosen for line in lines for font, _ in self._runs(line))

    def lacks(self, character: str) -> bool:
        return self._font_for(character) is None and not built_in(7).has(character)

    def lines(self, lines: list[str], rows: int) -> list[Ink]:
        samples: dict[Font | None, str] = {}
        for line in lines:
            for font, text in self._runs(line):
                samples[font] = samples.get(font, "") + text
        ours = built_in(7 if rows >= 7 else 5)

        @cache
        def drawn(font: "Font | None", text: str) -> Glyph:
            return (font or ours).run(text, rows, samples[font])

        return [_in_line([drawn(*run) for run in self._runs(line)], rows) for line in lines]

    def _split(self, line: str) -> list[_Run]:
        """From left to right."""
        parts = characters(line)
        # The font of the Hebrew or Arabic draws all that it can of its line, so that digits and spaces match it.
        leading = next((self._font_for(part) for part in parts if has_right_to_left(part)), None)
        fonts = {
            part: leading if leading and not is_emoji(part) and leading.has(part) else self._font_for(part)
            for part in dict.fromkeys(parts)
        }
        runs: list[_Run] = []
        for (font, _), group in groupby(left_to_right(line), lambda one: (fonts[one.written], one.right_to_left)):
            if getattr(font, "is_colored", False):
                runs += [(font, one.written) for one in group]
            else:
                runs.append((font, _text_for(font or built_in(7), list(group))))
        return runs

    def _font_for(self, character: str) -> "Font | None":
        if self._chosen and self._chosen.has(character):
            return self._chosen
        if built_in(7).has(character):
            return None
        from ledfx.sources.text.installed import font_with

        if unicodedata.category(character[0]) not in ("Cc", "Cs") and (found := font_with(character)):
            return found
        _warn_of(character)
        return None


def _text_for(font: Font, run: list[Character]) -> str:
    """Pillow orders and joins the letters of a scalable font itself, so those go back into the order of writing."""
    if isinstance(font, CellFont):
        return spell(run, font.glyphs.__contains__)
    written = "".join(one.written for one in reversed(run))
    if run[0].right_to_left and font.is_plain and has_right_to_left(written):
        return written
    return spell(run, font.has)


def _warn_of(character: str) -> None:
    if character in _warned or len(_warned) >= _MOST_WARNINGS:
        return
    _warned.add(character)
    log.warning(
        "no font can draw %r (U+%04X), so it shows as a box; install one that has it, such as with: "
        "sudo apt install %s%s",
        character[:8],
        ord(character[0]),
        package_for(character),
        "; further such characters are not listed" if len(_warned) == _MOST_WARNINGS else "",
    )


def _in_line(runs: list[Glyph], rows: int) -> Ink:
    """On one baseline, but for those that have to move for the line to fit into `rows`."""
    if not runs:
        return join([], 1).ink
    tallest = max(runs, key=lambda run: len(run.ink))
    lowest = min(run.bottom for run in runs)
    floor = min(tallest.bottom, max(lowest, tallest.top - rows))
    ceiling = floor + max(rows, len(tallest.ink))
    moved = [run._replace(bottom=max(floor, min(run.bottom, ceiling - len(run.ink))) - floor) for run in runs]
    return join(moved, 1).ink
