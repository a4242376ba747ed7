"""Find the shows and schedules that use a file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

from msgspec import Struct

from ledfx.parsing.tables import doc
from ledfx.service.control.schedules import Rule
from ledfx.service.control.tracks import Choice
from ledfx.service.library.contents import named_in, spelling, used_by
from ledfx.service.library.files import Library


class References(Struct):
    """What uses a file, directly or through a show."""

    shows: Annotated[list[str], doc("their names")]
    schedules: list[Rule]
    playing: Annotated[bool, doc("whether what plays does")]


def users_of(
    library: Library, name: str, rules: Sequence[Rule], playing: Choice, full_name: Callable[[str], str]
) -> References:
    root, name = library.root, spelling(library.existing(name).name)
    shows = [file["name"] for file in library.listing() if file["kind"] == "show" and spelling(file["name"]) != name]
    scheduled = [(rule, Choice(full_name(rule.source), rule.params or {})) for rule in rules if rule.source]
    return References(
        shows=[show for show in shows if name in used_by(root, [show])],
        schedules=[rule for rule, choice in scheduled if uses(root, choice, name)],
        playing=uses(root, playing, name),
    )


def uses(root: Path, choice: Choice, name: str) -> bool:
    table = dict(choice.source) if isinstance(choice.source, Mapping) else {"show": choice.source}
    return not choice.trusted and spelling(name) in used_by(root, named_in([table, dict(choice.params)]))
