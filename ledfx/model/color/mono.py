"""How a colour is shown on a single-colour LED."""

from collections.abc import Callable

from ledfx.model.color.spaces import LUMINANCE
from ledfx.model.frames import Light, Values

_STRONGEST_SHARE = 0.35  # lifts pure blue from 7% of the light to 40%, and leaves every grey as it is
_WEIGHTS = (1 - _STRONGEST_SHARE) * LUMINANCE


def strongest(light: Light) -> Values:
    level: Values = light.T.max(axis=0)
    return level


def luminance(light: Light) -> Values:
    return LUMINANCE @ light.T


def balanced(light: Light) -> Values:
    """Near enough to the luminance to keep a photograph's contrast, but no full colour is dim."""
    level: Values = _WEIGHTS @ light.T + _STRONGEST_SHARE * strongest(light)
    return level


MONO_RULES: dict[str, Callable[[Light], Values]] = {"max": strongest, "luminance": luminance, "balanced": balanced}
"""By a layout's `mono`."""
