"""Saving touches only the lines that were edited, in whichever way a show is written."""

import difflib
import re
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledfx.service.library.toml_edit import rewrite, to_json, without_ids

STYLES = {
    "headers": """\
# Bakery window
format = 1
loop   = true    # until closing

# Bread
[[item]]
effect   = "solid"   # plain
duration = "30s"
[item.params]
color = 'tan'  # crust

[preset.Slow-One]   # between two items
speed = 0.50

# Cake
[[item]]
duration = 1_000
  # the plate
  [[item.layer]]
  effect = "aurora"
  # the icing
  [[item.layer]]
  effect = "breathe"
  [item.layer.params.color]
  keyframes = [
      [0, "pink"],   # strawberry
      # then
      [3, "white"]   # cream
  ]
[item.transition]  # after the layers
type = "wipe"
# the end
""",
    "inline": """\
item = [  # all on top
    # first
    { effect = "fire", duration = 5, params = { speed = 2.0, palette = "lava" } },  # hot
    {effect="snow",duration=6},

    { duration = 7, layer = [
        { effect = "aurora" },  # dim
        # above
        { effect = "clock", opacity = { keyframes = [[1, 0], [2, 1]] } }
    ] },
]
loop = false
""",
    "one line": 'loop = true\nitem = [{ effect = "fire", duration = 1 }, { effect = "snow", zone = ["W", "A"] }] # two',
    "dotted": """\
transition.type = "push"
transition . duration = '2s'

[[ITEM]]
Effect = "text"
Params.text = \"\"\"
Open # all
[[item]] day\"\"\"  # two lines
"duration" = 0x10
Params.'color' = "#f00"

[[ ITEM ]]
effect = 'clock'
name = '''it's = [late]'''
layer-name = "\\"}#"
since = 2026-12-01 07:00:00
""",
    "layers in a list": """\
# A header right above the first item
[[item]]
layer = [ { effect = "ocean" }   # comma first
        , { effect = "rain", params.speed = 1e0 }
        ]
duration = +8

[[item]]
effect = "fire"
[[item.mask.layer]]
effect = "text"   # cut out
[[item.mask.layer]]
effect = "solid"
""",
    "strayed": '[[item]]\neffect = "fire"\n[preset.a]\nspeed = 1\n[item.params]\nspeed = 2  # hot\n',
    "lone header": '[item]  # the only one\nduration = 3\n[item.layer]\neffect = "fire"  # hot\n',
    "lone inline": 'item = { duration = 3, layer = { effect = "fire" } }  # hot\n',
    "lone dotted": 'item.effect = "fire"  # hot\nitem.duration = 3\n',
}
styles = pytest.mark.parametrize("text", STYLES.values(), ids=STYLES)
quickly = settings(max_examples=15, derandomize=True, deadline=None)
values = st.one_of(st.integers(50, 99), st.text(max_size=6).map("new{}".format), st.just({"keyframes": [[0, 7.5]]}))


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from containers(inner)


def leaves(show):
    """Each plain value, as its table or list and its key there."""
    places = [(one, key) for one in containers(show) for key in (one if isinstance(one, dict) else range(len(one)))]
    return [(one, key) for one, key in places if key != "id" and not isinstance(one[key], dict | list)]


def part_lists(show):
    return [one for one in containers(show) if isinstance(one, list) and isinstance(one[0], dict) and "id" in one[0]]


def saved(text, show):
    """The new text, with the lines that went and came."""
    new = rewrite(text, show)
    assert without_ids(to_json(new)) == without_ids(show)
    changes = list(difflib.ndiff(text.splitlines(), new.splitlines()))
    return new, *([line[2:] for line in changes if line[0] == sign] for sign in "-+")


def comments(text):
    return sorted(re.findall(r"# (?!all$)[\w ]+$", text, re.MULTILINE))


@styles
@quickly
@given(data=st.data(), value=values)
def test_a_changed_value_changes_its_line_alone(text, data, value):
    show = to_json(text)
    table, key = data.draw(st.sampled_from(leaves(show)))
    lines = str(table[key]).count("\n") + 2 if "\n" in str(table[key]) else 1
    table[key] = value
    new, gone, come = saved(text, show)
    assert (len(gone), len(come)) == (lines, 1)
    assert comments(new) == comments(text)


@styles
@quickly
@given(data=st.data(), value=values)
def test_a_new_key_touches_one_line_and_taking_it_out_restores_the_text(text, data, value):
    show = to_json(text)
    table = data.draw(st.sampled_from([one for one in containers(show) if isinstance(one, dict)]))
    table["extra"] = value
    new, gone, come = saved(text, show)
    assert len(gone) <= len(come) == 1
    assert rewrite(new, to_json(text)) == text


@styles
@quickly
@given(data=st.data())
def test_a_key_that_goes_leaves_the_other_lines_and_every_comment(text, data):
    show = to_json(text)
    table, key = data.draw(st.sampled_from([(one, key) for one, key in leaves(show) if isinstance(one, dict)]))
    is_long = "\n" in str(table.pop(key))
    new, gone, come = saved(text, show)
    assert len(gone) == (3 if is_long else 1)
    assert len(come) <= 1
    assert comments(new) == comments(text)


@styles
@quickly
@given(data=st.data())
def test_parts_that_move_are_spelled_as_before(text, data):
    show = to_json(text)
    parts = data.draw(st.sampled_from(part_lists(show)))
    parts[:] = data.draw(st.permutations(parts))
    new, *_ = saved(text, show)
    assert sorted(re.sub(r"\s", "", new)) == sorted(re.sub(r"\s", "", text))
    assert comments(new) == comments(text)


@styles
@quickly
@given(data=st.data())
def test_any_run_of_edits_is_saved_and_the_layout_of_the_rest_survives(text, data):
    text = f"seed   =   7  # untouched\n{text}"
    show = to_json(text)
    for _ in range(data.draw(st.integers(1, 4))):
        parts = data.draw(st.sampled_from(part_lists(show) or [show["item"]]))
        place = data.draw(st.integers(0, len(parts) - 1))
        match data.draw(st.sampled_from(["add", "remove", "set", "unset", "lay"])):
            case "add":
                parts.insert(place + data.draw(st.booleans()), {"effect": "rain", "id": "new"})
            case "remove" if len(parts) > 1:
                del parts[place]
            case "set":
                parts[place].setdefault("params", {})["speed"] = data.draw(values)
            case "unset":
                parts[place].pop("params", None)
            case "lay":
                parts[place].setdefault("layer", []).append({"effect": "solid", "id": "new"})
    assert saved(text, show)[0].startswith("seed   =   7  # untouched\n")


def test_the_comment_that_opens_the_file_outlives_the_first_item():
    show = to_json(text := STYLES["layers in a list"])
    del show["item"][0]
    assert rewrite(text, show) == "# A header right above the first item\n" + text[text.index("\n[[item]]\neffect") :]


def test_a_part_of_an_inline_list_comes_and_goes_with_its_own_lines():
    show = to_json(text := STYLES["inline"])
    show["item"][0] = {"effect": "rain"}
    _, gone, come = saved(text, show)
    assert (gone, come) == (text.splitlines()[1:3], ['    { effect = "rain" },'])


def test_a_table_that_cannot_be_added_to_is_written_afresh_with_its_comments():
    show = to_json(text := "[preset.a.params]\nspeed = 1  # slow\n[preset]\n")
    show["preset"]["a"]["effect"] = "fire"
    new = rewrite(text, show)
    assert tomllib.loads(new) == show
    assert "# slow" in new
