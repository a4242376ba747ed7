import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledfx.service.library.toml_edit import rewrite, to_json, without_ids

HEAD = """# The evening show
format = 1
loop = true  # all night
"""
ITEMS = [
    """
# about the text
[[item]]  # on the header
Effect = "text"  # after a value
[item.params]
text = '''
[[item]]
# no comment'''
""",
    """
# about the glow

[[item]]
effect = "solid"
opacity.keyframes = [
[0, 0],  # dark
[5, 1],
]
# duration = 3
""",
    """
[[item]]
duration = 20
# the sky
[[item.layer]]
effect = "solid"
params = { color = "#001030" }  # deep
# the keys
[[item.layer]]
effect = "splash"
""",
]
TAIL = "\n# the end\n"
TEXT = HEAD + "".join(ITEMS) + TAIL


@given(st.lists(st.integers(0, 2), min_size=1, max_size=5))
def test_items_move_with_their_comments(order):
    show = to_json(TEXT)
    show["item"] = [show["item"][number] for number in order]
    assert rewrite(TEXT, show) == HEAD + "".join(ITEMS[number] for number in order) + TAIL


def test_only_what_changed_is_rewritten():
    show = to_json(TEXT)
    show["item"][0]["effect"] = "clock"
    show["item"][2]["layer"][0]["params"]["color"] = "red"
    show["item"].append({"media": "cat.gif", "transition": {"type": "wipe"}, "name": None})
    added = '\n[[item]]\nmedia = "cat.gif"\ntransition = { type = "wipe" }\n'
    expected = TEXT.replace('"text"', '"clock"').replace("#001030", "red").replace(TAIL, added + TAIL)
    assert rewrite(TEXT, show) == expected


def test_layers_move_and_keys_go_without_loss_of_comments():
    show = to_json(TEXT)
    first, second, third = show["item"]
    first["layer"] = [third["layer"].pop(0), {"effect": first.pop("effect"), "params": first.pop("params")}]
    second["opacity"]["keyframes"][1][0] = 9
    show["transition"] = "fade"
    text = rewrite(TEXT, show)
    assert without_ids(to_json(text)) == without_ids(show)
    assert text.index("# the sky\n[[item.layer]]") < text.index("# about the glow")
    assert all(comment in text for comment in ("# dark", "# after a value", "# deep", "# duration = 3"))


@pytest.mark.parametrize(
    "text",
    [
        'item = [\n  { effect = "fire" },  # hot\n  { effect = "snow" },\n]\n',
        '[[ITEM]]\neffect = "fire"  # hot\n[preset.Slow-One]\nspeed = 0.5\n[[ITEM]]\neffect = "snow"',
        '[item]\neffect = "fire"  # hot\n',
        '[[item]]\neffect = "fire"\n[preset.a]\n[item.params]\nspeed = 2  # hot\n',
    ],
)
def test_other_ways_to_write_a_show(text):
    show = to_json(text)
    assert rewrite(text, show) == text
    show["item"] = [{"effect": "rain"}, *reversed(show["item"])]
    new = rewrite(text, show)
    assert without_ids(to_json(new)) == without_ids(show)
    assert "# hot" in new


@given(st.text(max_size=12))
def test_text_stays_text(words):
    show = {"item": [{"effect": "text", "name": words, "params": {"text": words}}]}
    assert tomllib.loads(rewrite("", show)) == show


def test_empty_and_unprintable_text_is_kept_and_cannot_act_on_a_terminal():
    show = {"item": [{"text": "\x1b[2J\u202e\x9b", "params": {"font": ""}}]}
    text = rewrite("", show)
    assert without_ids(to_json(text)) == show
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("retimed", [[3, 1], ["1900ms", 0.8], [1, 1]])
def test_a_keyframe_keeps_its_comment_when_it_changes_and_the_one_before_goes(retimed):
    rows = "  [0, 0],  # dark\n  [2, 1],  # bright\n  [9, 0],  # out\n"
    text = f'[[item]]\neffect = "solid"\nopacity.keyframes = [\n{rows}]\n'
    show = to_json(text)
    show["item"][0]["opacity"]["keyframes"][:2] = [retimed]
    assert rewrite(text, show) == text.replace("[0, 0],  # dark\n  [2, 1]", str(retimed).replace("'", '"'))
