"""Who would miss a file of the library."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ledfx.service.contents import named_in, spelling, used_by
from ledfx.service.library import Library
from ledfx.service.schedules import Rule
from ledfx.service.tracks import Choice


def users_of(library: Library, name: str, rules: Sequence[Rule], playing: Choice) -> dict[str, Any]:
    """Also those that use it by way of a show."""
    root, name = library.root, spelling(library.existing(name).name)
    shows = [file["name"] for file in library.listing() if file["kind"] == "show" and spelling(file["name"]) != name]
    return {
        "shows": [show for show in shows if name in used_by(root, [show])],
        "schedules": [
            rule for rule in rules if rule.source and uses(root, Choice(rule.source, rule.params or {}), name)
        ],
        "playing": uses(root, playing, name),
    }


def uses(root: Path, choice: Choice, name: str) -> bool:
    source = choice.source
    named = named_in(dict(source) if isinstance(source, Mapping) else [{"show": source}, {"show": f"{source}.toml"}])
    return not choice.trusted and spelling(name) in used_by(root, named | named_in(dict(choice.params)))
