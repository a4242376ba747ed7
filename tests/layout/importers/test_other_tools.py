import json
import unicodedata

import pytest

from ledfx import InputError

TICK = [[3, 0], [2, 1], [1, 2], [0, 1]]


def places(layout):
    return layout.pixels.position.tolist()


@pytest.mark.parametrize(
    "text",
    [
        '<?xml version="1.0" encoding="UTF-16"?>\n<custommodel name="Tick" CustomModel=",,,1;4,,2,;,3,,"/>',
        '<custommodel name="Tick" CustomModel="" CustomModelCompressed="1,0,3;2,1,2;3,2,1;4,1,0"/>',
        '<models><model name="Tick" DisplayAs="Custom" CustomModel=",,,1;,,2,;,,,|,,,;4,,,;,3,,"/></models>',
    ],
)
def test_xlights_models(imported, text):
    layout, notes = imported(text)
    assert (layout.name, places(layout)) == ("Tick", TICK)
    assert ("2 layers" in notes) == ("|" in text)


@pytest.mark.parametrize(
    "data",
    [
        {"version": 2, "segments": [{"id": "a", "x": [3, 2, 1], "y": [0, 1, 2]}, {"id": "b", "x": [0], "y": [1]}]},
        {"map": {"a": {"x": [3, 2, 1], "y": [0, 1, 2], "diameter": 0.2}, "b": {"x": [0], "y": [1]}}},
    ],
)
def test_fastled_screen_maps(imported, data):
    layout, _ = imported(json.dumps(data))
    assert (places(layout), layout.pixels.board.find("b")) == (TICK, [3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<treemodel name="Tree" parm1="16"/>', "only xLights' custom models"),
        ('<svg width="4"></svg>', "XML of the kind 'svg'"),
        ('<custommodel CustomModel="1,x"/>', "CustomModel: expected a whole number, not 'x'"),
        ('<custommodel CustomModel="1,2', "not valid XML"),
        ('<xrgb><model name="a" CustomModel="1"/><model name="b" CustomModel="1"/></xrgb>', "several .*'a'.*'b'"),
        ('{"segments": [{"id": "a", "x": [0, 1], "y": [0]}]}', "strip 'a': expected lists of x and y of the same"),
    ],
)
def test_what_cannot_be_read_is_named(imported, text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


@pytest.mark.parametrize(
    "text",
    [
        "No.,across,down\n0,3,0\n1,2,1\n4,1,2\n5,0,1\n",
        "v,u,pixel\n0,3,0\n2,1,4\n1,2,1\n1,0,5\n",
        "0,3,0\n1,2,1\n4,1,2\n5,0,1\n",
    ],
)
def test_led_numbers_with_gaps_are_not_positions(imported, text):
    layout, notes = imported(text)
    assert places(layout) == TICK
    assert "stay dark: 2" in notes


def test_a_chips_name_is_one_however_its_accents_are_spelt(imported):
    first, second = (unicodedata.normalize(form, "côté") for form in ("NFC", "NFD"))
    layout, _ = imported(f"x,y,chip,w\n0,0,{first},SW1_CS1\n1,0,{second},SW1_CS2\n")
    assert [chip.name for chip in layout.chips] == [first]
