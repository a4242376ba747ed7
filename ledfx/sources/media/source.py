"""What pictures and videos have in common as sources."""

from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from ledfx.errors import log, printable
from ledfx.model.source import Source, SourceContext
from ledfx.sources.adjustments import Adjustments
from ledfx.sources.media.framing import Projector


class Media(Source):
    """A file that plays round and round."""

    def __init__(self, path: Path, context: SourceContext, adjustments: Adjustments) -> None:
        self.path = path
        self._projector = Projector(context, adjustments)
        self._warned = False

    @cached_property
    def exact_duration(self) -> Fraction | None:
        """The seconds that one pass takes, or None for a still. Headers tell it, wherever they can."""
        return self._measure()

    @cached_property
    def duration(self) -> float | None:  # type: ignore[override]
        return None if self.exact_duration is None else float(self.exact_duration)

    @property
    def is_still(self) -> bool:
        """Whether it is known to be one picture, which keeps no file open. Its place may still change."""
        return False

    @abstractmethod
    def _measure(self) -> Fraction | None: ...

    def _warn(self, damage: object) -> None:
        """Report damage after the first frame, once for the file."""
        self._note(f"playing only the frames that can be read: {damage}")

    def _note(self, remark: str) -> None:
        if not self._warned:
            self._warned = True
            log.warning("%s", printable(f"{self.path}: {remark}"))
