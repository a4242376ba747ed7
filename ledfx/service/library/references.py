"""Find the shows and schedules that use a file."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated

from msgspec import Struct

from ledfx.errors import InputError
from ledfx.parsing.calendars import read_opening_times
from ledfx.parsing.tables import doc
from ledfx.service.control.schedules import Rule
from ledfx.service.control.tracks import Choice, Opener
from ledfx.service.library.contents import named_in, spelling, used_by
from ledfx.service.library.files import Library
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
    shows = shows_using(library, path.name)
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


def shows_using(library: Library, name: str) -> list[str]:
    name = spelling(name)
    shows = [file["name"] for file in library.listing() if file["kind"] == "show" and spelling(file["name"]) != name]
    return [show for show in shows if name in used_by(library.root, [show])]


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
