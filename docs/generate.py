"""Bring the generated parts of the manual up to date: `python -m docs.generate`.

A generated part lies between `<!-- NAME -->` and `<!-- end -->` in its page. This also draws the gallery's picture of
an effect that has none yet.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from inspect import cleandoc
from pathlib import Path

import click

from docs import make_gallery
from docs.make_api_reference import table, with_current_tables
from ledfx import Color, Palette
from ledfx.cli.root import ledfx
from ledfx.sources.effect.settings import Setting

ROOT = Path(__file__).parents[1]


def walk(command: click.Command, name: str = "ledfx") -> Iterator[tuple[str, click.Command]]:
    yield name, command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            yield from walk(command.get_command(context, child), f"{name} {child}")


def flags_of(command: click.Command) -> list[tuple[str, str]]:
    """Each flag and its meaning, as `--help` has them."""
    records = (one.get_help_record(click.Context(command)) for one in command.params if isinstance(one, click.Option))
    return [(f"`{without_bars(flag)}`", without_range(text)) for flag, text in filter(None, records)]


def without_bars(flag: str) -> str:
    """A bar would end the table's cell, and git hosts and MkDocs escape it differently."""
    return flag.replace("|", ", " if flag.endswith("]") else " or ")


def without_range(text: str) -> str:
    text = re.sub(r"(; )?\d+<=x(<=\d+)?", "", text).replace("[]", "")
    return " ".join(text.split())


def usage(name: str, command: click.Command) -> str:
    arguments = [piece for piece in command.collect_usage_pieces(click.Context(command)) if piece != "[OPTIONS]"]
    return f"`{' '.join([name, *arguments])}`"


def shared_flags(flags: list[tuple[str, str]], of_play: list[tuple[str, str]]) -> str:
    """List them, or say how they differ from those of `ledfx play` where that is shorter."""

    def names(some: list[tuple[str, str]]) -> str:
        return ", ".join(f"`{re.search(r'--[a-z-]+', flag)[0]}`" for flag, _ in some)

    lacking = [flag for flag in of_play if flag not in flags]
    if not set(flags) <= set(of_play) or len(lacking) >= len(flags):
        return f"Shared [flags](#flags): {names(flags)}."
    exceptions = f", except {names(lacking)}" if lacking else ""
    return f"Shared [flags](#flags): those of [`ledfx play`](#ledfx-play){exceptions}."


def commands() -> str:
    """A section for each command, except that the subcommands without flags of their own share a table."""
    every = dict(walk(ledfx))
    del every["ledfx"]
    uses = Counter(flag for command in every.values() for flag in flags_of(command))
    shared = [flag for flag, count in uses.items() if count > 2]
    shared_by_play = [flag for flag in flags_of(every["ledfx play"]) if flag in shared]
    parts = ["## Flags", "These mean the same on every command that takes them.", table(("flag", "meaning"), shared)]
    for name, command in every.items():
        flags, depth = flags_of(command), name.count(" ")
        if depth > 1 and not flags:
            continue
        summary, _, details = cleandoc(command.help).partition("\n\n")
        parts.append(f"{'#' * (depth + 1)} {name}")
        if depth == 1:  # a subcommand's summary is in its parent's table
            parts.append(f"{usage(name, command)}: {summary}")
        if details:
            parts.append(details)
        if own := [flag for flag in flags if flag not in shared]:
            parts.append(table(("flag", "meaning"), own))
        if others := [flag for flag in flags if flag in shared]:
            own_names = {flag for flag, _ in own}
            of_play = [flag for flag in shared_by_play if flag[0] not in own_names and name != "ledfx play"]
            parts.append(shared_flags(others, of_play))
        if children := [(usage(*one), one[1].help) for one in every.items() if one[0].startswith(f"{name} ")]:
            parts.append(table(("command", "does"), [(call, text.split("\n")[0]) for call, text in children]))
    return "\n\n".join(parts)


def with_default(setting: Setting) -> str:
    if setting.default is None:
        return f"`{setting.name}`"
    default = f"{setting.default:g}" if isinstance(setting.default, float) else str(setting.default)
    if setting.type is Palette and "," in default:
        return f"`{setting.name}` (its own)"
    return f"`{setting.name}={default.lower() if setting.type is bool else default}`"


def explained(setting: Setting) -> tuple[str, str, str]:
    """Its name, what it takes and what it means: all but its default, which differs between effects."""
    links = {Color: "a [colour](effects.md#colours)", Palette: "a [palette](effects.md#palettes)"}
    takes = links.get(setting.type) or re.sub("^(a number from|one of) ", "", setting.allowed)
    return f"`{setting.name}`", takes, setting.help


def effect_settings() -> str:
    """Settings that many effects have are explained once, at the top."""
    effects = make_gallery.built_in_effects()
    uses = Counter(explained(one) for effect in effects for one in effect.settings.values())
    common = [row for row, count in uses.most_common() if count >= 5]
    parts = ["## Common settings", table(("setting", "takes", "meaning"), common)]
    for section, (title, _) in make_gallery.SECTIONS.items():
        parts.append(f"## {title}")
        for effect in (effect for effect in effects if make_gallery.section_of(effect) == section):
            settings = effect.settings.values()
            parts.append(f"### {effect.name}")
            if shared := [with_default(one) for one in settings if explained(one) in common]:
                parts.append(", ".join(shared))
            if own := [one for one in settings if explained(one) not in common]:
                parts.append("\n".join(f"- {with_default(one)}: {meaning(one)}" for one in own))
            if not settings:
                parts.append("It has no settings.")
    return "\n\n".join(parts)


def meaning(setting: Setting) -> str:
    _, takes, text = explained(setting)
    return f"{text} ({takes})" if text else takes


def contents() -> str:
    """The README's table of pages, from the manual's index."""
    rows = []
    for section in (ROOT / "docs/index.md").read_text().split("\n## ")[1:]:
        pages = re.findall(r"^- \[(.*?)\]\(([^)#]*)\)", section, re.MULTILINE)
        rows.append((section.splitlines()[0], ", ".join(f"[{title}](docs/{path})" for title, path in pages)))
    return table(("topic", "pages"), rows)


def fill(name: str, generate: Callable[[], str], page: str) -> str:
    before, rest = page.split(f"<!-- {name} -->\n")
    return f"{before}<!-- {name} -->\n\n{generate()}\n\n{rest[rest.index('<!-- end -->') :]}"


# For each page, what turns its text into the current one.
PAGES: dict[str, Callable[[str], str]] = {
    "README.md": partial(fill, "contents", contents),
    "docs/reference/api.md": with_current_tables,
    "docs/reference/commands.md": partial(fill, "commands", commands),
    "docs/reference/effect-settings.md": partial(fill, "settings", effect_settings),
    "docs/reference/gallery.md": partial(fill, "gallery", make_gallery.tables),
}

if __name__ == "__main__":
    make_gallery.draw_missing(make_gallery.built_in_effects(), ROOT / "docs/gallery")
    for name, update in PAGES.items():
        (ROOT / name).write_text(update((ROOT / name).read_text()))
