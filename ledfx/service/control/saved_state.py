"""What outlives a restart."""

import fcntl
import itertools
import os
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import msgspec

from ledfx.errors import InputError, log
from ledfx.parsing.files import read_text, write_atomically
from ledfx.parsing.tables import check_format
from ledfx.service.control.schedules import Brightness, Rule, read_rules
from ledfx.service.control.tracks import Choice
from ledfx.service.control.worker import Worker

FORMAT = 1


class SavedState(msgspec.Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    format: int = FORMAT
    source: str | None = None
    params: dict[str, Any] = {}
    picture: dict[str, Any] | msgspec.UnsetType = msgspec.UNSET
    look: str | msgspec.UnsetType = msgspec.UNSET
    power: bool = True
    brightness: Brightness = 1.0
    favorites: list[str] | msgspec.UnsetType = msgspec.UNSET
    schedules: list[Rule] = []
    schedules_done: Annotated[datetime, msgspec.Meta(tz=False)] | None = None


class Store:
    """`state.json`, and other files beside it. A change that cannot be written holds, and `save` tries again.

    For the event loop. Its worker does the writing.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "state.json"
        self._claim = os.open(folder, os.O_RDONLY)
        self._writable, self._failing = self._claim_folder(), False
        self.state = self._load()
        self._unsaved: dict[str, bytes] = {}
        """What each file should hold, by its name, until that is on the disk."""
        self._worker = Worker("ledfx-save")

    @property
    def saved(self) -> bool:
        return self._writable and not self._failing

    async def update(self, **changes: Any) -> None:
        self._change(**changes)
        await self.save()

    @property
    def favorites(self) -> list[str]:
        return self.state.favorites or []

    async def favor(self, name: str, wanted: bool) -> None:
        others = [one for one in self.favorites if one != name]
        await self.update(favorites=[*others, name] if wanted else others or msgspec.UNSET)

    async def save_source(self, choice: Choice) -> None:
        await self.update(
            source=choice.source,
            params=dict(choice.params),
            picture=dict(choice.picture) or msgspec.UNSET,
            look=choice.look or msgspec.UNSET,
        )

    def forget_source(self) -> None:
        """The next `save` writes that."""
        self._change(source=None, params={}, picture=msgspec.UNSET, look=msgspec.UNSET)

    async def save_file(self, name: str, content: bytes) -> None:
        self._unsaved[name] = content
        await self.save()

    async def save(self) -> None:
        if not self._writable:
            return
        async with self._worker.turn:
            errors = []
            for name, content in list(self._unsaved.items()):
                try:
                    await self._worker.run(_write, self.path.with_name(name), content)
                except InputError as error:
                    errors.append(error)
                    continue
                if self._unsaved[name] is content:
                    del self._unsaved[name]
            if errors and not self._failing:
                log.warning("%s; what was saved before is kept, and saving is tried again", errors[0])
            self._failing = bool(errors)

    def close(self) -> None:
        self._worker.close()
        os.close(self._claim)

    def _change(self, **changes: Any) -> None:
        if (state := msgspec.structs.replace(self.state, **changes)) != self.state:
            self.state = state
            self._unsaved[self.path.name] = msgspec.json.format(msgspec.json.encode(state)) + b"\n"

    def _claim_folder(self) -> bool:
        folder = self.path.parent
        try:
            fcntl.flock(self._claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            log.warning("%s: another service keeps its state here, so this one saves none; see --folder", folder)
            return False
        for draft in (*folder.glob(".*.part"), *folder.glob("*/.*.part")):  # left by a kill in mid-write
            draft.unlink(missing_ok=True)
        return True

    def _load(self) -> SavedState:
        if not os.path.lexists(self.path):
            return SavedState()
        try:
            table = msgspec.json.decode(read_text(self.path))
            check_format(table, FORMAT)
            state = msgspec.convert(table, SavedState)
            return msgspec.structs.replace(state, schedules=read_rules(table.get("schedules", [])))
        except (InputError, msgspec.MsgspecError, RecursionError) as error:
            log.warning("%s: %s; %s, and the service starts afresh", self.path, error, self._set_aside())
            return SavedState()

    def _set_aside(self) -> str:
        names = (self.path.with_name(f"state.kept-{number}.json") for number in itertools.count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            if self._writable:
                return f"it is kept as {self.path.rename(aside).name}"
        except OSError:
            self._writable = False
        return "it is left as it is, nothing will be saved"


def _write(path: Path, content: bytes) -> None:
    with write_atomically(path) as file:
        file.write(content)
