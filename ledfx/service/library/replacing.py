"""Make shows, rules and choices name one file in place of another, for a file that is renamed or changes its kind."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from msgspec import UNSET, structs

from ledfx.errors import InputError, at
from ledfx.model.color.palette import Palette
from ledfx.parsing.files import decode_text, write_atomically
from ledfx.parsing.tables import Table
from ledfx.service.control.saved_state import SavedState
from ledfx.service.control.schedules import Rule
from ledfx.service.control.tracks import Choice, Opener, folded_name
from ledfx.service.library.contents import spelling
from ledfx.service.library.files import Library, kind_of
from ledfx.service.library.references import shows_using
from ledfx.service.library.shows import encoded, read_show, start_of
from ledfx.service.library.toml_edit import rewrite
from ledfx.service.library.toml_edit.merge import fold
from ledfx.sources.opening.palette_files import palette_file_name

_USUAL_TYPES: dict[str, object] = {"font": Path, "palette": Palette}  # for settings whose effect comes from a preset


def check_can_replace(library: Library, old: str, new: str) -> None:
    if library.existing(old) == library.existing(new) or not {kind_of(old), kind_of(new)} <= {"media", "show"}:
        raise InputError("a picture or a show can be replaced only by another picture or show")
    if new in shows_using(library, old):
        raise InputError(f"{new} uses {old}, so it cannot replace it")


def replace_in_shows(opener: Opener, old: str, new: str) -> "Replacement":
    """Both files must exist. The result does the same for what is not in a file."""
    replacement = Replacement(opener, old, new)
    replacement.rewrite_shows()
    return replacement


class Replacement:
    """Make it on a worker. After that, only `rewrite_shows` uses the disk."""

    def __init__(self, opener: Opener, old: str, new: str) -> None:
        self._library, self._effects = opener.library, opener.effects()
        self._old, self.new = self._library.existing(old), self._library.existing(new).name
        stem = self._old.stem
        self._short_name = folded_name(stem) if opener.full_name(stem) == self._old.name else None
        """A rule may name a show without its suffix."""

    def rewrite_shows(self) -> None:
        """All of them or none: each is written in full before the first takes its place."""
        shows = [file["name"] for file in self._library.listing() if file["kind"] == "show"]
        texts = {self._library.root / name: self._new_text(name) for name in shows if name != self._old.name}
        with ExitStack() as drafts:
            for path, text in texts.items():
                if text is not None:
                    self._library.check_room(path.name, len(data := encoded(text, like=start_of(path))))
                    file = drafts.enter_context(write_atomically(path))
                    file.write(data)
                    file.flush()

    def _new_text(self, name: str) -> str | None:
        """None if the show does not name the old file."""
        try:
            file = read_show(self._library, name)
        except InputError as error:
            written = self._old.stem if kind_of(self._old.name) == "palette" else self._old.name
            if name != self.new and spelling(written) in spelling(decode_text(start_of(self._library.root / name))):
                raise InputError(f"{name} may use {self._old.name}, so mend or delete it first. {error}") from None
            return None
        with at(name):
            return None if (show := self._table(file.show)) == file.show else rewrite(file.text, show)

    def saved_state(self, state: SavedState) -> dict[str, Any]:
        """The fields that change."""
        played = self.choice(Choice(state.source or "", state.params, look=state.look or None))
        fields = {
            "source": played.source or None,
            "params": played.params,
            "look": played.look or UNSET,
            "favorites": list(dict.fromkeys(map(self._name, state.favorites or []))) or UNSET,
            "schedules": list(map(self._rule, state.schedules)),
        }
        return {name: value for name, value in fields.items() if value != getattr(state, name)}

    def choice(self, choice: Choice) -> Choice:
        source = choice.source
        if not isinstance(source, str):
            return choice._replace(source=self._table(source))
        if choice.trusted:  # its paths do not start from the library
            is_old = self._is_old(os.path.realpath(source))
            return choice._replace(source=str(self._library.root / self.new)) if is_old else choice
        return choice._replace(
            source=self.new if self._is_old(source) or folded_name(source) == self._short_name else source,
            params=self._params(source, choice.params),
            look=choice.look and self._name(choice.look),
        )

    def _rule(self, rule: Rule) -> Rule:
        if rule.source is None:
            return rule
        choice = self.choice(Choice(rule.source, rule.params or {}))
        return structs.replace(rule, source=choice.source, params=rule.params and choice.params)

    def _table(self, given: Mapping[str, Any]) -> Table:
        """A show, an item, a layer, a mask or a preset."""
        table: Table = {}
        kind = str(kind_of(self.new))
        for key, value in given.items():
            if key in ("media", "show", "music") and self._is_old(value):
                table[kind] = self.new
            elif key == "mask" and self._is_old(value):
                table[key] = self.new if kind == "media" else {kind: self.new}
            elif key == "params" and isinstance(value, dict):
                table[key] = self._params(given.get("effect"), value)
            elif key == "preset" and isinstance(value, dict):
                table[key] = {name: self._parts(preset) for name, preset in value.items()}
            else:
                table[key] = self._parts(value) if key in ("item", "layer", "mask", "show") else value
        return table

    def _parts(self, value: object) -> object:
        if isinstance(value, list):
            return list(map(self._parts, value))
        return self._table(value) if isinstance(value, dict) else value

    def _params(self, effect_name: object, params: Mapping[str, Any]) -> dict[str, Any]:
        """A setting's type says whether it names a file, so a text that reads the same stays."""
        effect, replaced = self._effects.get(fold(str(effect_name))), dict(params)
        for name, value in params.items():
            with suppress(InputError):  # the effect has no such setting
                kind = effect.setting(name).type if effect else _USUAL_TYPES.get(fold(name))
                if kind in (Path, Palette) and self._is_old(value if kind is Path else palette_file_name(value)):
                    replaced[name] = self.new
        return replaced

    def _name(self, name: str) -> str:
        return self.new if self._is_old(name) else name

    def _is_old(self, name: object) -> bool:
        if not isinstance(name, str):
            return False
        return spelling(os.path.normpath(self._library.root / name)) == spelling(str(self._old))
