"""Find the shows and schedules that use a file, and make shows use another."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from msgspec import Struct

from ledfx.errors import InputError
from ledfx.parsing.calendars import read_opening_times
from ledfx.parsing.tables import doc
from ledfx.service.control.schedules import Rule
from ledfx.service.control.tracks import Choice, Opener
from ledfx.service.library.contents import named_in, spelling, used_by
from ledfx.service.library.files import Library, kind_of
from ledfx.service.library.shows import read_show, save_show
from ledfx.sources.opening.finder import Finder
from ledfx.sources.shows.reading import Reader, ShowTree


class References(Struct):
    """What uses a file, directly or through a show."""

    shows: Annotated[list[str], doc("their names")]
    schedules: list[Rule]
    playing: Annotated[bool, doc("whether what plays does")]
    emptied: Annotated[list[str], doc("those of `shows` that would have no item to play at this hour without it")]


def users_of(opener: Opener, name: str, rules: Sequence[Rule], playing: Choice) -> References:
    library, now = opener.library, opener.context.live.local_time()
    path = library.existing(name)
    shows = _shows_using(library, path.name)
    scheduled = [(rule, Choice(opener.full_name(rule.source), rule.params or {})) for rule in rules if rule.source]
    return References(
        shows=shows,
        schedules=[rule for rule, choice in scheduled if uses(library.root, choice, path.name)],
        playing=uses(library.root, playing, path.name),
        emptied=[show for show in shows if not _plays_without(opener, show, path, now)],
    )


def uses(root: Path, choice: Choice, name: str) -> bool:
    table = dict(choice.source) if isinstance(choice.source, Mapping) else {"show": choice.source}
    return not choice.trusted and spelling(name) in used_by(root, named_in([table, dict(choice.params)]))


def replace_in_shows(library: Library, old: str, new: str) -> None:
    """Make every show that names the picture or show `old` name `new`, which may be of the other kind."""
    if library.existing(old) == library.existing(new) or not {kind_of(old), kind_of(new)} <= {"media", "show"}:
        raise InputError("a picture or a show can be replaced only by another picture or show")
    shows = _shows_using(library, old)
    if new in shows:
        raise InputError(f"{new} uses {old}, so it cannot replace it")
    for file in [read_show(library, name) for name in shows]:
        save_show(library, file.name, _replaced(file.show, old, new), file.revision)


def _shows_using(library: Library, name: str) -> list[str]:
    name = spelling(name)
    shows = [file["name"] for file in library.listing() if file["kind"] == "show" and spelling(file["name"]) != name]
    return [show for show in shows if name in used_by(library.root, [show])]


def _replaced(value: Any, old: str, new: str) -> Any:
    if isinstance(value, list):
        return [_replaced(part, old, new) for part in value]
    if not isinstance(value, dict):
        return value
    table: dict[str, Any] = {}
    kind = str(kind_of(new))
    for key, part in value.items():
        is_file = key in ("media", "show", "mask") and isinstance(part, str)
        if not is_file or spelling(part.removeprefix("./")) != spelling(old):
            table[key] = _replaced(part, old, new)
        elif key == "mask":
            table[key] = new if kind == "media" else {kind: new}
        else:
            table[kind] = new
    return table


class _FinderSkipping(Finder):
    """Takes one file for missing."""

    def __init__(self, opener: Opener, skipped: Path) -> None:
        super().__init__(opener.catalog, opener.library.root, skip_missing_files=True)
        self._skipped = skipped

    def skips(self, name: object, folder: Path) -> bool:
        return self.path(name, folder) == self._skipped or super().skips(name, folder)

    def pictures(self, folder: Path) -> list[Path]:
        return [picture for picture in super().pictures(folder) if picture != self._skipped]


def _plays_without(opener: Opener, show: str, skipped: Path, now: datetime) -> bool:
    try:
        return _has_due_item(Reader(_FinderSkipping(opener, skipped)).read(opener.library.root / show), now)
    except InputError:
        return False


def _has_due_item(tree: ShowTree, now: datetime) -> bool:
    for item in tree.items:
        keys = item.keys
        times = read_opening_times(keys.hours, keys.days, keys.dates, keys.latitude, keys.longitude)
        if (times is None or times.covers(now)) and (
            not isinstance(item.content, ShowTree) or _has_due_item(item.content, now)
        ):
            return True
    return False
