"""One colour, from the ways that people write it."""

import colorsys
import re
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Self, TypeAlias

import numpy as np

from ledfx.errors import InputError, shorten, unknown
from ledfx.model.color.names import HEX_BY_NAME
from ledfx.model.color.spaces import linear_to_srgb
from ledfx.model.frames import Frame, Values

ColorLike: TypeAlias = str | int | Sequence[float]

_FORMS = 'a CSS name, "#ff8000", "rgb(255, 128, 0)", "hsv(30, 100%, 100%)", "hsl(30, 100%, 50%)" or "2700K"'
_NUMBER = r"\d*\.?\d+%?"
_XYZ_TO_LINEAR_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


class Color(tuple[float, float, float]):
    """Red, green and blue as sRGB from 0 to 1.

    Made from text, a number such as 0xFF8000, three whole numbers from 0 to 255, or three floats from 0 to 1.
    """

    __slots__ = ()

    def __new__(cls, value: ColorLike) -> Self:
        red, green, blue = _from_text(value) if isinstance(value, str) else _from_numbers(value)
        return super().__new__(cls, (float(red), float(green), float(blue)))

    def shade(self, level: Values | float) -> Frame:
        """This colour for each pixel, from black at level 0 to itself at 1."""
        return np.multiply.outer(np.asarray(level, np.float32), np.array(self, np.float32))

    def __str__(self) -> str:
        return "#" + bytes(round(part * 255) for part in self).hex()

    def __repr__(self) -> str:
        return f"Color({str(self)!r})"


def _from_numbers(value: object) -> Sequence[float]:
    if isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= 0xFFFFFF:
        return _from_hex(f"{int(value):06x}")
    parts = list(value) if isinstance(value, Sequence | np.ndarray) and np.iterable(value) else []
    if len(parts) == 3 and not isinstance(value, bytes) and all(isinstance(part, Real) for part in parts):
        full = 255 if all(isinstance(part, Integral) for part in parts) else 1
        if all(0 <= part <= full for part in parts):
            return [part / full for part in parts]
    raise InputError(f"{shorten(value)} is not a colour; give three whole numbers to 255, three floats to 1, {_FORMS}")


def _from_text(value: str) -> Sequence[float]:
    text = value.strip().lower()[:80]
    if match := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", text):
        return _from_hex(match[1] or "".join(digit * 2 for digit in match[2]))
    if match := re.fullmatch(r"(\d+) ?k", text):
        return _from_kelvin(int(match[1]))
    if match := re.fullmatch(
        rf"(rgb|hsv|hsl)? ?\(? *(-?{_NUMBER})(?:deg|°)?[, ]+({_NUMBER})[, ]+({_NUMBER}) *\)?", text
    ):
        return _from_function(value, match[1], match.groups()[1:])
    name = re.sub(r"[ _-]", "", text)
    if name not in HEX_BY_NAME:
        raise InputError(f"{unknown('colour', value, HEX_BY_NAME)} (write {_FORMS})")
    return _from_hex(HEX_BY_NAME[name])


def _from_hex(digits: str) -> Sequence[float]:
    return [byte / 255 for byte in bytes.fromhex(digits)]


def _from_function(value: str, space: str | None, parts: Sequence[str]) -> Sequence[float]:
    numbers = [float(part.rstrip("%")) for part in parts]
    if space in ("rgb", None):
        full = 1 if space is None and "." in value and max(numbers) <= 1 else 255  # bare numbers read as a list does
        shares = [number / (100 if part.endswith("%") else full) for number, part in zip(numbers, parts, strict=True)]
    else:
        percent = "%" in value or max(numbers[1:]) > 1
        shares = [numbers[0] / 360 % 1, *(number / (100 if percent else 1) for number in numbers[1:])]
    if min(shares) < 0 or max(shares) > 1:
        raise InputError(f"{shorten(value)} is out of range: red, green and blue run from 0 to 255, percentages to 100")
    if space == "hsl":
        return colorsys.hls_to_rgb(shares[0], shares[2], shares[1])
    return colorsys.hsv_to_rgb(*shares) if space == "hsv" else shares


def _from_kelvin(kelvin: int) -> Sequence[float]:
    if not 1000 <= kelvin <= 15000:
        raise InputError(f"{kelvin}K is out of range: a colour temperature runs from 1000K to 15000K")
    # Krystek's 1985 fit of the Planckian locus, in CIE 1960 u and v.
    u = (0.860117757 + 1.54118254e-4 * kelvin + 1.28641212e-7 * kelvin**2) / (
        1 + 8.42420235e-4 * kelvin + 7.08145163e-7 * kelvin**2
    )
    v = (0.317398726 + 4.22806245e-5 * kelvin + 4.20481691e-8 * kelvin**2) / (
        1 - 2.89741816e-5 * kelvin + 1.61456053e-7 * kelvin**2
    )
    light = np.maximum(_XYZ_TO_LINEAR_RGB @ [3 * u, 2 * v, 4 - u - 10 * v], 0)
    return [round(part, 6) for part in linear_to_srgb(light / light.max())]
