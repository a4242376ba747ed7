"""Describes what programs may rely on, through public entry points alone.

To freeze a release, run this in a checkout of it, and commit the new folder. A frozen folder is never edited.

    python -m tests.released.surface NAME

Requests and commands are frozen with their answers and are sent again as they were, so the lists in `exchanges.py`
matter only to the next release.
"""

import inspect
import json
import os
import sys
import tempfile
import typing
from pathlib import Path

import click

import ledfx
from ledfx.cli.root import ledfx as root_command
from tests.command import run_ledfx
from tests.released import exchanges
from tests.serving import Served

NEVER_CONSTRUCTED = {"Display", "HeldKeys", "Pixels", "Playback", "Presses", "Sound", "Status"}
REGISTERS_METHODS = ("read", "write", "enable_interrupts", "interrupts")
OPERATORS = {
    "__await__",
    "__call__",
    "__contains__",
    "__enter__",
    "__exit__",
    "__getitem__",
    "__iter__",
    "__len__",
    "__setitem__",
}


def arguments(function):
    """Each as its name, its kind, and its default if it has one."""
    found = []
    for one in inspect.signature(function).parameters.values():
        default = [] if one.default is one.empty else [plain(one.default)]
        if one.name != "self":
            found.append([one.name, one.kind.name.lower().replace("positional_or_keyword", "either"), *default])
    return found


def plain(value):
    return value if isinstance(value, bool | int | float | str | None) else repr(value)


def members(name, kind, instance=None):
    own = [base for base in kind.__mro__ if base.__module__.startswith("ledfx")]
    names = {member for base in own for member in [*vars(base), *inspect.get_annotations(base)]}
    found = {}
    for member in sorted(names | set(getattr(instance, "__dict__", ()))):
        value = getattr(kind, member, None)
        if member in OPERATORS:
            found[f"{name}.{member}"] = {}
        elif member.startswith("_"):
            continue
        elif inspect.isfunction(value) or inspect.ismethod(value):
            found[f"{name}.{member}"] = {"arguments": arguments(value)}
        else:
            found[f"{name}.{member}"] = {"callable": False}
            if isinstance(value, property) and value.fset:
                found[f"{name}.{member}"]["settable"] = True
    return found


def effect_inputs(display):
    given = {}

    @ledfx.effect(rate_hz=30)
    def probe(
        t, x, y, u, v, angle, radius, pixels, seed, presses, rng, memory, hold, now, fed, sound, held, fed_text, scratch
    ):
        given.update(locals())
        return ledfx.Color("red")

    display.play(probe, frames=3)
    return {name: given[name] for name in sorted(given) if name != "given"}


def bases(kind):
    """Only those that a program can name."""
    exported = [name for name in ledfx.__all__ if getattr(ledfx, name) in kind.__mro__]
    return exported + [base.__name__ for base in kind.__mro__[:-1] if not base.__module__.startswith(("ledfx", "msg"))]


def python():
    with ledfx.open("all-five", sim=True) as display:
        inputs, registers = effect_inputs(display), display.registers("matrix")
        instances = [display, display.status(), ledfx.Palette("fire"), *inputs.values()]
    instances = {type(instance): instance for instance in instances}
    found = {}
    for name in ledfx.__all__:
        value = getattr(ledfx, name)
        if inspect.isfunction(value):
            found[name] = {"arguments": arguments(value)}
        elif typing.get_origin(value) is typing.Literal:
            found[name] = {"choices": list(typing.get_args(value))}
        elif typing.get_origin(value) or not inspect.isclass(value):
            found[name] = {}
        else:
            found[name] = {"bases": bases(value)}
            if name not in NEVER_CONSTRUCTED and not issubclass(value, Exception):
                found[name]["arguments"] = arguments(value)
            found |= members(name, value, instances.get(value))
    for name in REGISTERS_METHODS:
        found[f"Display.registers().{name}"] = {"arguments": arguments(getattr(registers, name))}
    for name, value in inputs.items():
        found[f"effect input {name}"] = {"callable": True} if callable(value) else {"bases": bases(type(value))}
    return found


def parameter(one):
    info, kind = one.to_info_dict(), one.type.to_info_dict()
    found = {key: info[key] for key in ("multiple", "envvar", "is_flag") if info.get(key)}
    found |= {key: kind[key] for key in ("choices", "min", "max") if kind.get(key) is not None}
    found["type"] = kind["param_type"].removesuffix("Range").lower()
    if found["type"] not in ("int", "float", "bool", "choice"):
        found["type"] = "text"
    if isinstance(info["default"], bool | int | float | str):
        found["default"] = info["default"]
    if one.nargs != 1:
        found["nargs"] = one.nargs
    if one.required:
        found["required"] = True
    return found


def commands(command=root_command, name="ledfx", parent=None):
    context = click.Context(command, parent, **command.context_settings)
    found = {name: {}}
    places = (one for one in command.params if isinstance(one, click.Argument))
    for place, one in enumerate(places, 1):
        found[f"{name} #{place}"] = parameter(one)
    for one in command.get_params(context):
        if one is command.get_help_option(context) or one.name == "help":
            found[name] = {"spellings": sorted(command.get_help_option_names(context))}  # click caches `one`
        elif isinstance(one, click.Option):
            for flag in one.opts:
                found[f"{name} {flag}"] = parameter(one)
                if len(one.opts + one.secondary_opts) > 1:
                    found[f"{name} {flag}"]["spellings"] = one.opts + one.secondary_opts
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            found |= commands(command.get_command(context, child), f"{name} {child}", context)
    return found


def effects():
    found = {}
    for effect in json.loads(run_ledfx("effects", "--json").stdout):
        found[effect["name"]] = {}
        for name, setting in effect["params"].items():
            found[f"{effect['name']} {name}"] = {key: value for key, value in setting.items() if key != "description"}
    return found


def layouts():
    return {line.split()[0]: {} for line in run_ledfx("layout", "list").stdout.splitlines()}


def wled_effects(folder):
    """In the order of their numbers, without the last entry, which stands for whatever is no effect."""
    with Served(folder, "--wled", layout="ring-12") as served:
        return json.loads(served.request("GET", "/json/effects").body)[:-1]


PARTS = {"python": python, "commands": commands, "effects": effects, "layouts": layouts}


def describe(part):
    return json.loads(json.dumps(PARTS[part]()))


def write(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def freeze(release):
    folder = Path(__file__).parent / release
    folder.mkdir()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(dict.fromkeys(("XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"), home))
        for part in PARTS:
            write(folder / f"{part}.json", describe(part))
        write(folder / "exchanges.json", exchanges.record(exchanges.SCRIPT, Path(home) / "service"))
        (folder / "wled-effects.json").write_text(json.dumps(wled_effects(Path(home) / "wled"), indent=0) + "\n")


if __name__ == "__main__":
    freeze(sys.argv[1])
