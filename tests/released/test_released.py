"""A program written against a release keeps working: things may be added, but not removed or changed."""

import json
import re
from pathlib import Path

import pytest

from tests.released import exchanges, surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

MAY_GROW = ("bases", "choices", "spellings", "values")
MAY_APPEAR = ("arguments", "envvar", "multiple", "settable")
WIDER_TYPES = [("int", "float"), ("int", "text"), ("float", "text"), ("choice", "text")]


def arguments_hold(old, new):
    now = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    for place, (name, kind, *default) in enumerate(old):
        if kind in ("positional_only", "var_positional", "var_keyword"):  # a caller never writes their names
            same = (one[0] for at, one in enumerate(new) if (one[1] == kind if "var" in kind else at == place))
            name = next(same, None)
        if name not in now:
            return False
        new_place, new_kind, new_default = now.pop(name)
        moved = kind == "either" and new_place != place
        if moved or new_kind not in (kind, "either") or (default and default != new_default):
            return False
    return all(default or "var" in kind for _, kind, default in now.values())


def has_key(key, keys):
    """One that was null or empty may now hold anything."""
    return key in keys or (":" not in key and any(re.match(rf"{re.escape(key)}[:.\[]", one) for one in keys))


def holds(trait, old, new):
    if old == new or (old is None and trait in MAY_APPEAR):
        return True
    if new is None:
        return trait in ("min", "max", "choices", "required")
    if old is None:
        return trait == "spellings"
    if trait == "arguments":
        return arguments_hold(old, new)
    if trait in ("min", "max"):
        return new < old if trait == "min" else new > old
    return trait == "type" and (old, new) in WIDER_TYPES


def changes(name, old, new):
    for trait in sorted(old.keys() | new.keys()):
        was, now = old.get(trait), new.get(trait)
        if trait == "keys":
            yield from (f"{name}: {key} is gone" for key in was or [] if not has_key(key, now or []))
        elif was and now and trait in MAY_GROW:
            yield from (f"{name}: {one} is gone from its {trait}" for one in was if one not in now)
        elif not holds(trait, was, now) and not (trait == "default" and old.get("required")):
            yield f"{name}: {trait} was {was}, and is {now}"


def breaks(frozen, present):
    found = [f"{name} is gone" for name in frozen if name not in present]
    for name, entry in present.items():
        command = name.rpartition(" ")[0]
        is_alias = any(f"{command} {flag}" in frozen for flag in entry.get("spellings", []))
        if name in frozen:
            found += changes(f"{name} {entry.get('ask', '')}".strip(), frozen[name], entry)
        elif entry.get("required") and command in frozen and not is_alias:
            found.append(f"{name} is new, and required")
    return found


@each_release
@pytest.mark.parametrize("part", surface.PARTS)
def test_what_a_release_offered_is_still_there(release, part):
    frozen = json.loads((release / f"{part}.json").read_text())
    assert not (found := breaks(frozen, surface.describe(part))), "\n".join(found)


@each_release
def test_requests_of_a_release_are_answered_as_they_were(release, tmp_path):
    frozen = json.loads((release / "exchanges.json").read_text())
    script = [exchanges.step(one["ask"], one.get("body"), one.get("watch")) for one in frozen.values()]
    assert not (found := breaks(frozen, exchanges.record(script, tmp_path))), "\n".join(found)


@each_release
def test_effects_keep_their_wled_numbers(release, tmp_path):
    frozen = json.loads((release / "wled-effects.json").read_text())
    assert surface.wled_effects(tmp_path)[: len(frozen)] == frozen


A, B = ["a", "either"], ["b", "either", 1]


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ({"arguments": [A]}, {"arguments": [A, B]}),
        ({"arguments": [A]}, {"arguments": [[*A, 0]]}),
        ({"arguments": [["a", "keyword_only"]]}, {"arguments": [A]}),
        ({"choices": ["a"]}, {"choices": ["a", "b"]}),
        ({"min": 0, "max": 1}, {"min": -1, "max": 2}),
        ({"max": 1}, {}),
        ({"required": True}, {"default": 1}),
        ({"keys": []}, {"keys": ["a"]}),
        ({"keys": ["a"]}, {"keys": ["a.b:text", "c"]}),
    ],
)
def test_a_surface_may_widen_but_not_narrow(narrow, wide):
    assert not breaks({"it": narrow}, {"it": wide, "other": {}})
    assert breaks({"it": wide}, {"it": narrow})


@pytest.mark.parametrize(
    "present",
    [
        {},
        {"it": {"arguments": [B, A]}},
        {"it": {"arguments": [A, ["b", "either", 2]]}},
        {"it": {"arguments": [A, B, ["c", "keyword_only"]]}},
        {"it": {"arguments": [A, B]}, "it --new": {"required": True}},
    ],
)
def test_a_change_is_caught(present):
    assert breaks({"it": {"arguments": [A, B]}}, present)
