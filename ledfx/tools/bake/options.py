"""What a user may ask of a bake."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias, get_args

from ledfx.errors import InputError, shorten, unknown
from ledfx.output.output import OutputOptions
from ledfx.player.timing import Overload, Timing

Platform: TypeAlias = Literal["c", "arduino", "micropython", "circuitpython", "qmk"]

DEFAULT_FPS = 30
DEFAULT_MAX_WRITE = 32


@dataclass(frozen=True, kw_only=True)
class BakeOptions:
    platform: Platform = "c"
    timing: Timing = field(default_factory=partial(Timing, fps=DEFAULT_FPS))
    output: OutputOptions = field(default_factory=OutputOptions)
    max_write: int = DEFAULT_MAX_WRITE
    max_bytes: int | None = None
    """For all the shows together."""
    overload: Overload | None = None
    """None refuses a show that the bus cannot carry."""
    sketch_name: str = "show"
    """Arduino wants that of the sketch's folder."""

    def __post_init__(self) -> None:
        if self.platform not in get_args(Platform):
            raise unknown("platform", self.platform, get_args(Platform))
        if not 2 <= self.max_write <= 255:
            raise InputError(f"a longest write of {shorten(self.max_write)} bytes: expected 2 to 255")
        if self.timing.fps < 0.1:
            raise InputError(f"{self.timing.fps:g} fps: a baked show needs a rate of at least 0.1")
