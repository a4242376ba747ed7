"""A failure is a value: its `code` says what kind it is, and its `path` which value is wrong."""

import asyncio
import pickle
import re
from pathlib import Path

import aiohttp
import pytest

from ledfx.errors import Conflict, InputError, at, at_key
from tests.serving import Served

FIRE = {"effect": "fire"}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("errors")) as served:
        (served.files / "inner.toml").write_text('[[item]]\neffect = "fire"\nzone = "Q9"\n')
        (served.files / "damaged.png").write_bytes(b"\x89PNG\r\n\x1a\n")
        yield served


def test_an_error_keeps_its_kind_and_gains_its_place():
    original = Conflict("it has changed", code="name_taken")
    with pytest.raises(Conflict) as caught, at("desk.toml"), at("item 2", "item", 1), at_key("zone"):
        raise original
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert error.args == ("desk.toml: item 2: zone: it has changed",)
        assert (error.code, error.path, error.reason) == ("name_taken", ("item", 1, "zone"), "it has changed")
    assert (str(original), original.path) == ("it has changed", ())


def test_a_program_still_raises_errors_as_any_exception():
    assert (InputError("a", 2).args, str(InputError()), InputError("a").code) == (("a", 2), "", "invalid")


@pytest.mark.parametrize(
    ("item", "code", "path"),
    [
        (FIRE | {"zone": "Q9"}, "unknown_key", ["zone"]),
        (FIRE | {"zone": []}, "empty", ["zone"]),
        (FIRE | {"zone": {"x": "left"}}, "invalid", ["zone", "x"]),
        (FIRE | {"held": "Q9"}, "unknown_key", ["held"]),
        (FIRE | {"colour": "red"}, "unknown_field", ["colour"]),
        (FIRE | {"duration": "soon"}, "invalid", ["duration"]),
        (FIRE | {"duration": 0}, "invalid", ["duration"]),
        (FIRE | {"hours": "8:00-8:00"}, "empty_hours", ["hours"]),
        (FIRE | {"days": []}, "empty", ["days"]),
        (FIRE | {"zoom": -1}, "invalid", ["zoom"]),
        (FIRE | {"crop": "x"}, "invalid", ["crop"]),
        (FIRE | {"params": {"speed": "fast"}}, "invalid", ["params", "speed"]),
        (FIRE | {"params": {"sped": 1}}, "unknown_name", ["params", "sped"]),
        (FIRE | {"params": {"palette": "Gone.palette"}}, "file_not_found", ["params", "palette"]),
        (FIRE | {"opacity": {"keyframes": [[0, 0], [1, 7]]}}, "invalid", ["opacity", "keyframes", 1]),
        (FIRE | {"opacity": {"follow": "bass", "range": [0, 7]}}, "invalid", ["opacity", "range"]),
        (FIRE | {"transition": {"type": "wipe", "duration": "x"}}, "invalid", ["transition", "duration"]),
        (FIRE | {"mask": {"effect": "fir"}}, "unknown_name", ["mask", "effect"]),
        ({}, "no_source", []),
        ({"preset": "calm"}, "unknown_name", ["preset"]),
        ({"media": "gone.png"}, "file_not_found", ["media"]),
        ({"media": "damaged.png"}, "invalid", ["media"]),
        ({"scheme": {"W A: Q9": "red"}}, "unknown_key", ["scheme", "W A: Q9"]),
        ({"layer": [FIRE, FIRE | {"blend": "stir"}]}, "unknown_name", ["layer", 1, "blend"]),
        ({"layer": [FIRE, FIRE | {"zone": "Q9"}]}, "unknown_key", ["layer", 1, "zone"]),
        ({"show": {"item": [FIRE | {"zone": "Q9"}]}}, "unknown_key", ["show", "item", 0, "zone"]),
        ({"show": "inner.toml"}, "unknown_key", ["show"]),
    ],
)
def test_a_fault_in_a_show_has_the_path_to_its_value(served, item, code, path):
    failure = served.ask("POST", "play", {"show": {"item": [FIRE, item]}}, status=400)
    assert (failure["code"], failure["path"]) == (code, ["item", 1, *path])
    assert failure["error"].startswith("item 2: ")
    assert failure["reason"] in failure["error"]
    assert "item 2" not in failure["reason"]


@pytest.mark.parametrize(
    ("ask", "body", "status", "code", "path"),
    [
        ("POST play", b"{", 400, "invalid_json", []),
        ("POST play", {"sauce": "fire"}, 400, "unknown_field", ["sauce"]),
        ("POST play", {"source": "fire", "params": {"speed": "x"}}, 400, "invalid", ["params", "speed"]),
        ("POST play", {"show": {"item": []}}, 400, "no_items", ["item"]),
        (
            "POST play",
            {"show": {"item": [FIRE], "preset": {"Calm": {"x": 1}}}},
            400,
            "unknown_field",
            ["preset", "Calm", "x"],
        ),
        ("POST next", {"sources": ["fire", 3]}, 400, "invalid", ["sources", 1]),
        ("PATCH status", {"brightness": 2}, 400, "invalid", ["brightness"]),
        ("PUT schedules", {}, 400, "missing_field", ["schedules"]),
        ("PUT schedules", {"schedules": [{"at": "25:00", "power": True}]}, 400, "invalid", ["schedules", 0, "at"]),
        ("PUT schedules", {"schedules": [], "revision": "old"}, 409, "changed", []),
        ("PUT paintings/a.toml", {"frames": [{"scheme": {"W": "x"}}]}, 400, "invalid", ["frames", 0, "scheme", "W"]),
        ("PUT shows/inner.toml", {"show": {"item": [FIRE]}}, 409, "name_taken", []),
        ("PUT shows/inner.toml", {"show": {"item": [FIRE]}, "revision": "old"}, 409, "changed", []),
        ("PUT files/inner.toml", b"x", 409, "name_taken", []),
        ("GET files/gone.png", None, 404, "not_found", []),
        ("GET nothing", None, 404, "not_found", []),
        ("PUT status", {}, 405, "method_not_allowed", []),
        ("PUT board", {"layout": "ring-12"}, 403, "forbidden", []),
    ],
)
def test_each_refusal_has_its_code(served, ask, body, status, code, path):
    failure = served.ask(*ask.split(), body, status=status)
    assert (failure["code"], failure["path"]) == (code, path)


def test_a_refused_upload_has_a_reason_without_any_file_name(served):
    failure = served.ask("PUT", "files/cat.png", b"no picture", status=400)
    assert failure["error"] == f"cat.png: {failure['reason']}"
    assert ".part" not in failure["reason"]


def test_the_websocket_refuses_in_the_same_shape(served):
    async def send():
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{served.url}/api/live") as socket:
            await socket.send_json({"pixel": "x"})
            async for message in socket:
                if message.type == aiohttp.WSMsgType.TEXT and "error" in message.json():
                    return message.json()
        return None

    failure = asyncio.run(asyncio.wait_for(send(), 15))
    assert (failure["code"], failure["path"], failure["reason"]) == ("invalid", ["pixel"], "expected a whole number")


def test_the_reference_lists_every_code_of_the_service_and_of_its_sources():
    root = Path(__file__).parents[2]
    code = "".join(
        path.read_text() for part in ("service", "sources") for path in (root / "ledfx" / part).rglob("*.py")
    )
    codes = set(re.findall(r'\bcode ?= ?"(\w+)"', code))
    assert "stopping" in codes
    assert not codes - set(re.findall(r"`(\w+)`", (root / "docs/reference/api.md").read_text()))
