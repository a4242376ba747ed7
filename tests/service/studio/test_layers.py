"""Adding a layer and changing a source leave all else as it looked, whichever keys a show has."""

import random

import numpy as np
import pytest
from PIL import Image

from ledfx.errors import InputError
from ledfx.model.frames import flatten
from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.opening.tunable import Tunable
from ledfx.sources.shows.show import Item, Layer

CLEAR = {"scheme": {"all": "none"}}
SOURCES = [
    {"media": "noise.png"},
    {"media": "noise.png", "sheet": "8x8@3", "crop": [1, 1, 6, 5]},
    {"media": "noise.png", "crop": [2, 0, 9, 8], "focus": "left", "fit": "cover"},
    {"media": "moving.gif", "loops": 2},
    {"media": ".", "each": 0.8, "shuffle": True, "transition": "wipe"},
    {"effect": "twinkles", "params": {"speed": 2}},
    {"effect": "text", "params": {"text": "Hi there"}, "loops": 1},
    {"scheme": {"#0-#20": "teal"}},
    {"show": {"item": [{"effect": "fire", "duration": 1}, {"effect": "plasma", "duration": 1}]}},
    {"layer": [{"effect": "plasma"}, {"effect": "fire", "blend": "multiply"}]},
]
OTHERS = [
    {"name": "Mine"},
    {"fit": "stretch"},
    {"zoom": 1.7},
    {"offset": {"keyframes": [[0, [0, 0]], [3, [4, 1]]]}},
    {"contrast": 1.8},
    {"saturation": 0.2},
    {"auto_levels": True},
    {"seed": 7},
    {"opacity": {"keyframes": [[0, 0.2], [2, 0.9]]}},
    {"blend": "difference"},
    {"mask": {"effect": "plasma"}},
    {"mask": "noise.png", "invert_mask": True},
    {"zone": {"x": 2, "width": 5}},
    {"zone": ["#3-#30", "Q9"], "skip_missing": True},
    {"held": "Ctrl"},
    {"when": {"app": {"not": "game"}}},
    {"mirror": "xy"},
    {"rotate": 90},
    {"speed": 2.5},
    {"start": 0.5, "end": 2},
    {"duration": 2.6},
    {"transition": "push"},
    {"at": 0.6},
    {"hours": "01:00-02:00"},
    {"hours": "sunrise-sunset", "latitude": 0, "longitude": 0},
    {"days": "sat"},  # a context without a clock is on Saturday, 1 January 2000
    {"dates": "01-01..12-30"},
]
OF_A_SOURCE = {"sheet", "crop", "focus", "params", "each", "shuffle", "loops"}
_EDIT = """async ([edit, cases]) => {
    const content = await import("./js/views/playlist/content.js");
    return cases.map(({ show, kind, argument }) => {
        const part = kind === "item" ? show.item[1] : show.item[1].layer[1];
        content[edit](part, argument, kind, show.preset);
        return show;
    });
}"""


def show_of(source, others, in_preset, kind):
    """The part is an item between two others, or a layer over another."""
    keys = {key: value for table in [source, *others] for key, value in table.items()}
    preset = {key: value for key, value in keys.items() if key in in_preset}
    allowed = Layer.__struct_fields__ if kind == "layer" else set(Item.__struct_fields__) - {"blend"}
    part = {key: value for key, value in keys.items() if key in allowed and key not in preset} | {"preset": "shared"}
    item = part if kind == "item" else {"layer": [{"effect": "rainbow"}, part]}
    items = [{"effect": "solid", "duration": 0.3}, item, {"effect": "rainbow"}]
    return {"each": 3, "preset": {"shared": preset}, "item": items}


@pytest.fixture
def light(tmp_path):
    """Returns a function that gives some frames of a show, or None if it does not play."""
    rng, catalog = np.random.default_rng(1), Catalog()
    pictures = [Image.fromarray(rng.integers(40, 200, (8, 16, 3), np.uint8)) for _ in range(3)]
    pictures[0].save(tmp_path / "noise.png")
    pictures[1].save(tmp_path / "moving.gif", save_all=True, append_images=pictures[2:], duration=400)
    pixels = Pixels.at((x, y) for y in range(6) for x in range(9))

    def frames(show):
        context = SourceContext(pixels)
        try:
            source = Tunable(show, context, catalog, root=tmp_path, polls=False)
        except InputError:
            return None
        shown = np.array([flatten(source.frame(t)) for t in (0.45, 0.95, 1.35, 2.15, 3.05, 4.45)])
        source.close()
        return shown

    return frames


def test_the_samples_have_every_key():
    assert {key for table in SOURCES + OTHERS for key in table} | {"preset"} == set(Item.__struct_fields__)


def test_a_new_layer_or_source_changes_nothing_else(served, visit, light):
    page, rng = visit(f"{served.url}/#playlist").page, random.Random(1)
    recipes = []
    for number in range(6 * len(OTHERS)):
        source, others = rng.choice(SOURCES), [*rng.sample(OTHERS, 2), OTHERS[number % len(OTHERS)]]
        in_preset = {key for table in [source, *others] if rng.random() < 0.3 for key in table}
        recipe = source, others, in_preset, rng.choice(["item", "item", "layer"])
        if (before := light(show_of(*recipe))) is not None:
            recipes.append((recipe, before))
    assert len(recipes) > 4 * len(OTHERS)

    def edited(edit, argument):
        cases = [{"show": show_of(*recipe), "kind": recipe[3], "argument": argument} for recipe, _ in recipes]
        return zip(recipes, page.evaluate(_EDIT, [edit, cases]), strict=True)

    for (recipe, before), show in edited("addLayer", CLEAR):
        np.testing.assert_allclose(light(show), before, atol=2 / 255, err_msg=str(recipe))

    cover = {"scheme": {"all": "red"}}
    for ((source, others, _, kind), _), show in edited("addLayer", cover):
        keys = {key for table in [source, *others] for key in table}
        if kind == "item" and not keys & {"layer", "hours", "at", "transition", "loops"}:
            assert np.allclose(light(show)[0], (1, 0, 0), atol=1e-4), f"the new layer is shaped by one of {keys}"

    plasma = {"effect": "plasma"}
    for ((source, others, in_preset, kind), _), show in edited("setContent", plasma):
        rest = {key: value for key, value in list(source.items())[1:] if key not in OF_A_SOURCE}
        if not source.keys() & in_preset or "loops" not in source:
            np.testing.assert_array_equal(
                light(show), light(show_of(plasma | rest, others, in_preset, kind)), str(show)
            )
