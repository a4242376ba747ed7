"""The decorator that makes a function an effect."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, overload

from ledfx.errors import InputError, at, choose, unknown
from ledfx.model.breath import Breath
from ledfx.model.color.color import Color
from ledfx.model.frames import Frame
from ledfx.model.source import LiveInputs
from ledfx.sources.effect.keyframes import parse_changing
from ledfx.sources.effect.settings import Range, Setting

EffectFunction: TypeAlias = Callable[..., Frame | Color | Breath]

COORDINATES = ("x", "y", "u", "v", "angle", "radius")
STEPPED_INPUTS = ("rng", "memory", "dt")
_LIVE_INPUTS = ("presses", "held", "now", "fed", "fed_text", "sound", "screen", "stream")
INPUTS = ("t", *COORDINATES, "pixels", "seed", "hold", "scratch", *_LIVE_INPUTS, *STEPPED_INPUTS)

SPEED = Setting("speed", float, 1.0, "How fast it moves; 1 is its usual pace", Range(0, 20))


class Effect:
    """A function from positions and a time to colours, with what its signature says about it."""

    def __init__(self, function: EffectFunction, rate_hz: float | None, renew_s: float | None) -> None:
        self.function, self.rate_hz, self.renew_s = function, rate_hz, renew_s
        self.name = function.__name__.lower()
        self.description = " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
        self.passes_s: Callable[..., float] | None = None
        """For a message: the seconds of so many `passes`, from `pixels` and the settings that it names."""
        self.least_side = 1
        """The fewest rows and columns on which its picture can be made out."""
        self.needs_color = False
        """Whether its picture is lost on single-colour LEDs."""
        self.package: str | None = None
        """The installed package that offers it."""
        self.inputs: list[str] = []
        self.settings: dict[str, Setting] = {}
        with at(f"effect {self.name}"):
            if not 0 < (1 if rate_hz is None else rate_hz) <= 1000 or not (renew_s is None or renew_s >= 10):
                raise InputError("rate_hz runs from above 0 to 1000, and renew_s is at least 10 or None")
            for parameter in inspect.signature(function, eval_str=True).parameters.values():
                self._add(parameter)
        moves = bool({"t", "presses", "held"} & {*self.inputs}) or rate_hz is not None
        self.paced = moves and "speed" not in self.settings
        """Whether the engine applies `speed`, by running the effect's clock faster or slower."""
        if self.paced:
            self.settings = {"speed": SPEED, **self.settings}

    def _add(self, parameter: inspect.Parameter) -> None:
        name, default = parameter.name, parameter.default
        if default is not parameter.empty:
            annotation = type(default) if parameter.annotation is parameter.empty else parameter.annotation
            self.settings[name] = Setting.from_parameter(name, annotation, default)
        elif name not in INPUTS:
            raise InputError(f"{unknown('input', name, INPUTS)}; a setting needs a default")
        elif name in STEPPED_INPUTS and self.rate_hz is None:
            raise InputError(f"{name!r} is for an effect that steps: write @ledfx.effect(rate_hz=30)")
        else:
            self.inputs.append(name)

    def setting(self, name: str) -> Setting:
        if not self.settings:
            raise InputError(f"{name!r} cannot be set: it has no settings", path=[name])
        with at(None, name):
            return self.settings[choose("setting", name.replace("-", "_"), self.settings)]

    def configure(self, given: Mapping[str, object], live: LiveInputs | None = None) -> dict[str, Any]:
        """A value for every setting: the given one, checked, or else its default. A table gives a Changing."""
        values = {name: setting.default for name, setting in self.settings.items()}
        with at(f"effect {self.name}", "params"):
            for name, value in given.items():
                setting = self.setting(name)
                values[setting.name] = parse_changing(setting, value, live)
        return values

    def describe(self) -> dict[str, Any]:
        """As plain JSON values."""
        params = {name: setting.describe() for name, setting in self.settings.items()}
        described = {"name": self.name, "description": self.description, "params": params}
        return described | {"package": self.package} if self.package else described


@overload
def effect(function: EffectFunction, /) -> Effect: ...
@overload
def effect(*, rate_hz: float | None = None, renew_s: float | None = 120) -> Callable[[EffectFunction], Effect]: ...
def effect(
    function: EffectFunction | None = None, /, *, rate_hz: float | None = None, renew_s: float | None = 120
) -> Effect | Callable[[EffectFunction], Effect]:
    """Make a function an effect. Parameters without a default are inputs, given by name; the rest are settings.

    With `rate_hz` the function is called that often for each second of the show, whatever the frame rate, and may
    keep things in `memory`. Every `renew_s` it blends into a fresh run, so that any time can be reached quickly.
    """
    if function is None:
        return lambda decorated: Effect(decorated, rate_hz, renew_s)
    return Effect(function, rate_hz, renew_s)
