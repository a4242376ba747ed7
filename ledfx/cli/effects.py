"""`ledfx effects`."""

import json
import textwrap
from collections.abc import Sequence
from pathlib import Path

import click

from ledfx.cli import options
from ledfx.cli.console import say
from ledfx.model.color.palette import Palette, package_palettes, palette_names
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect


@click.command()
@click.argument("name", required=False)
@options.as_json
@options.effects_dir
def effects(name: str | None, as_json: bool, effects_dir: Sequence[Path]) -> None:
    """List the effects, or the settings of one."""
    catalog = Catalog(effects_dir)
    found = [catalog.get(name)] if name else list(catalog.all().values())
    if as_json:
        click.echo(json.dumps([effect.describe() for effect in found], indent=1))
    elif name:
        say(_help(found[0]))
    else:
        width = max(len(effect.name) for effect in found)
        say("\n".join(f"{effect.name:{width}}  {_description(effect)}" for effect in found))


def _description(effect: Effect) -> str:
    return f"{effect.description} (from {effect.package})" if effect.package else effect.description


def _help(effect: Effect) -> str:
    lines = [f"{effect.name}: {_description(effect)}"]
    for name, setting in effect.settings.items():
        default = "" if setting.default is None else str(setting.default)
        lines += ["", f"  --set {name}={default.lower() if setting.type is bool else default}"]
        lines.append(f"      {setting.help}: {setting.allowed}" if setting.help else f"      {setting.allowed}")
    if any(setting.type is Palette for setting in effect.settings.values()):
        files = package_palettes()
        names = [f"{name} (from {files[name].package})" if name in files else name for name in palette_names()]
        lines += ["", textwrap.fill(f"Palettes: {', '.join(names)}", 80)]
    return "\n".join(lines)
