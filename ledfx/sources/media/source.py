"""What pictures and videos have in common as sources."""

from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from ledfx.errors import log, printable
from ledfx.model.source import Source, SourceContext


class Media(Source):
    """A file that plays round and round."""

    def __init__(self, path: Path, context: SourceContext) -> None:
        self.path = path
        self.context = context
        self._warned = False

    @cached_property
    def exact_duration(self) -> Fraction | None:
        """The seconds that one pass takes, or None for a still. Finding it decodes no pixels."""
        return self._measure()

    @cached_property
    def duration(self) -> float | None:  # type: ignore[override]
        return None if self.exact_duration is None else float(self.exact_duration)

    @abstractmethod
    def _measure(self) -> Fraction | None: ...

    def _warn(self, damage: object) -> None:
        """Report damage after the first frame, once for the file."""
        if not self._warned:
            self._warned = True
            log.warning("%s", printable(f"{self.path}: playing only the frames that can be read: {damage}"))
