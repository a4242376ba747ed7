"""Sentences that say why what plays is not quite what was asked for."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from ledfx.errors import InputError
from ledfx.model.sound import FOLLOWABLE
from ledfx.model.source import LiveInputs
from ledfx.sources.effect.effect import Effect
from ledfx.sources.opening.finder import Finder

_MOST_CHARACTERS = 8
_FOLLOWS_SOUND = re.compile(rf"follow\W+({'|'.join(FOLLOWABLE)})\b", re.IGNORECASE)  # in a table, or in its text


def notes_on(finder: Finder, live: LiveInputs, has_music: bool) -> list[str]:
    """For a source that this finder has opened."""
    notes = [f"{name} is missing, so this plays without it." for name in finder.left_out]
    if finder.empty_folders:
        notes.append("A slide show has no pictures, so this plays without it.")
    if _wants_sound(finder) and not (has_music or _hears_sound(live)):
        notes.append("This follows a built-in drum loop. For real sound, start ledfx serve with --sound.")
    if finder.plays_input("screen") and live.screen is None:
        notes.append("The screen's colours are left out. To capture the screen, start ledfx serve with --screen.")
    if lacking := _lacking(finder.played):
        listed = " ".join(lacking[:_MOST_CHARACTERS])
        notes.append(f"No font here can draw {listed}, so a box shows. Upload a font that can, and choose it.")
    return notes


def _wants_sound(finder: Finder) -> bool:
    settings = [
        value
        for effect, params in finder.played
        for name, value in params.items()
        if effect.settings[name].type is not str
    ]
    follows = any(_FOLLOWS_SOUND.search(str(value)) for value in (*settings, *finder.changing))
    return follows or finder.plays_input("sound")


def _hears_sound(live: LiveInputs) -> bool:
    from ledfx.inputs.sound.drums import Drums

    return live.sound is not None and not isinstance(getattr(live.sound, "signal", None), Drums)


def _lacking(played: Iterable[tuple[Effect, Mapping[str, object]]]) -> list[str]:
    lacking: list[str] = []
    for effect, params in played:
        texts = [str(value) for name, value in params.items() if effect.settings[name].type is str]
        if texts and "font" in effect.settings:
            from ledfx.sources.text.typesetting import undrawable

            font = params.get("font")
            try:
                lacking += undrawable(" ".join(texts), font if isinstance(font, Path) else None)
            except InputError:  # the effect meets it too, and reports it
                continue
    return list(dict.fromkeys(lacking))
