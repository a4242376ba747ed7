"""The service's shows, pictures and palettes, by number."""

import itertools
import time
from typing import Any

from ledfx.errors import InputError, shorten
from ledfx.service.library.files import Library

_COARSEST_STAMP_S = 2.0  # FAT's; a second change within it leaves the folder's time as it is


class Presets:
    """Numbers the files as WLED presets. Clients remember the list, so no number changes while the service runs."""

    def __init__(self, library: Library) -> None:
        self._library, self._unused = library, itertools.count(1)
        self.numbers: dict[str, int] = {}
        self.palettes: list[str] = []
        """The palette files, in the order in which they came. One that is deleted keeps its place."""
        self._settled: float | None = None
        self.changed_at = int(time.time())
        """Clients read the list again when this moves."""

    def refresh(self) -> None:
        """It is asked for often, so a folder that has not changed is not read again."""
        try:
            if (modified := self._library.root.stat().st_mtime) == self._settled:
                return
            files = self._library.listing()
        except OSError:
            return  # the lights work without it
        self._settled = modified if abs(time.time() - modified) > _COARSEST_STAMP_S else None
        names = [file["name"] for file in files if file["kind"] in ("show", "media")]
        self.palettes += [
            file["name"] for file in files if file["kind"] == "palette" and file["name"] not in self.palettes
        ]
        if self.numbers.keys() != set(names):
            self.numbers = {name: self.numbers.get(name) or next(self._unused) for name in names}
            self.changed_at = max(self.changed_at + 1, int(time.time()))

    def name(self, number: int) -> str:
        if name := next((name for name, its in self.numbers.items() if its == number), None):
            return name
        raise InputError(f"there is no preset {shorten(number)}; /presets.json lists them")

    def describe(self) -> dict[str, Any]:
        """With an empty number 0, as older clients take no presets at all for a failure."""
        return {"0": {}} | {str(number): {"n": name, "on": True} for name, number in self.numbers.items()}
