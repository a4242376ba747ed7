"""What outlives a restart."""

import fcntl
import itertools
import os
import threading
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import msgspec

from ledfx.errors import InputError, log
from ledfx.parsing.files import read_text, write_atomically
from ledfx.parsing.tables import check_format
from ledfx.service.schedules import Brightness, Rule, read_rules

FORMAT = 1


class State(msgspec.Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    format: int = FORMAT
    source: str | None = None
    params: dict[str, Any] = {}
    picture: dict[str, Any] | msgspec.UnsetType = msgspec.UNSET
    power: bool = True
    brightness: Brightness = 1.0
    favorites: list[str] | msgspec.UnsetType = msgspec.UNSET
    schedules: list[Rule] = []
    schedules_done: Annotated[datetime, msgspec.Meta(tz=False)] | None = None


class Store:
    """`state.json` in a folder. A change that cannot be saved holds all the same, and `save` tries again."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "state.json"
        self._lock, self._failing = threading.Lock(), False
        self._claim = os.open(folder, os.O_RDONLY)
        self._writable = self._claim_folder()
        self.state = self._on_disk = self._load()

    @property
    def saved(self) -> bool:
        return self._writable and not self._failing

    def update(self, **changes: Any) -> None:
        with self._lock:
            self.state = msgspec.structs.replace(self.state, **changes)
        self.save()

    def save(self) -> None:
        with self._lock:
            if self.state == self._on_disk or not self._writable:
                self._failing = False
                return
            try:
                with write_atomically(self.path) as file:
                    file.write(msgspec.json.format(msgspec.json.encode(self.state)) + b"\n")
                self._on_disk, self._failing = self.state, False
            except InputError as error:
                if not self._failing:
                    log.warning("%s; what was saved before is kept, and saving is tried again", error)
                self._failing = True

    def close(self) -> None:
        os.close(self._claim)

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

    def _load(self) -> State:
        if not os.path.lexists(self.path):
            return State()
        try:
            table = msgspec.json.decode(read_text(self.path))
            check_format(table, FORMAT)
            state = msgspec.convert(table, State)
            return msgspec.structs.replace(state, schedules=read_rules(table.get("schedules", [])))
        except (InputError, msgspec.MsgspecError, RecursionError) as error:
            log.warning("%s: %s; %s, and the service starts afresh", self.path, error, self._set_aside())
            return State()

    def _set_aside(self) -> str:
        names = (self.path.with_name(f"state.kept-{number}.json") for number in itertools.count(1))
        aside = next(name for name in names if not os.path.lexists(name))
        try:
            if self._writable:
                return f"it is kept as {self.path.rename(aside).name}"
        except OSError:
            self._writable = False
        return "it is left as it is, nothing will be saved"
