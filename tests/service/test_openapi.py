"""`openapi.json` is a valid document, and the service answers as it says."""

import json
import re
import struct

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from tests.serving import Served

SHOW = {"loop": True, "item": [{"effect": "plasma", "duration": "60s"}, {"media": "red.ppm"}]}
LOOK = {"loop": True, "item": [{"effect": "fire", "params": {"palette": "Dusk"}}]}
LAYOUT = 'format = 1\n[[chip]]\ntype = "IS31FL3236"\naddress = 0x3C\n[[pixel]]\nx = 0\ny = 0\nw = "OUT1"\n'
QUIET_WAV = struct.pack("<4sI8sIHHIIHH4sI80x", b"RIFF", 116, b"WAVEfmt ", 16, 1, 1, 8000, 16000, 2, 16, b"data", 80)
EXCHANGES = [
    ("GET board/choices", None),
    ("PUT board/upload/one.toml?emulated=true", LAYOUT),
    ("PUT board", {"layout": "keyboard-60", "emulated": True}),
    ("PATCH board", {"mirror": True}),
    ("GET board/wiring", None),
    ("PUT board/wiring", {"step": 0}),
    ("DELETE board/wiring", None),
    ("POST board/doctor", None),
    ("GET board", None),
    ("DELETE board/doctor", None),
    ("GET layout", None),
    ("GET catalog", None),
    ("GET fonts", None),
    ("POST colors", {"value": "2700K, navy"}),
    ("PUT files/red.ppm", "P3 1 1 255 255 0 0 "),
    ("PUT files/Dusk.palette?replace=true", "navy, gold"),
    ("GET files/red.ppm", None),
    ("PUT files/quiet.wav", QUIET_WAV),
    ("GET files/quiet.wav/music", None),
    ("POST timeline", {"show": SHOW}),
    ("PUT shows/look.toml", {"show": LOOK}),
    ("PUT shows/two.toml", {"show": SHOW, "overwrite": True}),
    ("GET shows/two.toml", None),
    ("PUT paintings/esc.toml", {"frames": [{"scheme": {"Esc": "red"}}, {"scheme": {"W": "red"}, "duration_s": 1}]}),
    ("GET paintings/esc.toml", None),
    ("POST lookup", {"zone": ["W", "A"]}),
    ("POST lookup", {"scheme": {"Esc": "red"}}),
    ("GET files", None),
    ("PUT schedules", {"schedules": [{"at": "07:00", "source": "two.toml", "zoom": 2, "brightness": 0.5}]}),
    ("GET schedules", None),
    ("GET files/red.ppm/users", None),
    ("PUT favorites/fire", None),
    ("GET favorites", None),
    ("DELETE favorites/fire", None),
    ("POST play", {"source": "fire", "params": {"speed": 2}}),
    ("POST play", {"show": SHOW, "viewer": "me", "paused": True}),
    ("POST next", None),
    ("POST previous", {"sources": ["rain", "two.toml"]}),
    ("PATCH status", {"brightness": 0.5, "position_s": 2}),
    ("POST toggle", None),
    ("POST brighter", {"step": 0.25}),
    ("POST dimmer", None),
    ("POST notify", {"text": "Door", "name": "door", "wake": True, "loops": 1}),
    ("POST notify", {"color": "red", "queue": True, "duration": "1m"}),
    ("DELETE notify/door", None),
    ("DELETE notify", None),
    ("POST indicate", {"key": "Esc", "color": None}),
    ("POST press", {"pixel": 3}),
    ("POST feed", {"value": 42}),
    ("POST feed", {"values": {"door": "open", "locked": True, "gone": None}}),
    ("GET feed", None),
    ("POST files/esc.toml/replace", {"by": "red.ppm"}),
    ("POST files/red.ppm/rename", {"to": "scarlet.ppm"}),
    ("DELETE files/scarlet.ppm", None),
    ("GET status", None),
    ("GET session", None),
    ("DELETE session", None),
    ("GET openapi.json", None),
]
TESTED_ELSEWHERE = {"get_live", "get_thumbnails_name", "get_suitability", "post_bake"}  # a WebSocket, or a process


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("openapi"), layout=None) as served:
        yield served


@pytest.fixture(scope="module")
def document(served):
    return served.ask("GET", "openapi.json")


def operation_of(document, method, address):
    path = f"/api/{address.partition('?')[0]}"
    (template,) = [one for one in document["paths"] if re.fullmatch(re.sub(r"{\w+}", "[^/]+", one), path)]
    return document["paths"][template][method.lower()]


def check(document, described, value):
    """More strictly than a client should: a key that is not described is an error."""
    schemas = {name: one | {"additionalProperties": False} for name, one in document["components"]["schemas"].items()}
    schema = described["content"]["application/json"].get("schema", {})
    Draft202012Validator(schema | {"components": {"schemas": schemas}}).validate(value)


def test_the_document_is_valid(document):
    OpenAPIV31SpecValidator(document).validate()


def test_every_route_takes_and_answers_what_the_document_says(served, document):
    untried = {one["operationId"] for methods in document["paths"].values() for one in methods.values()}
    for ask, body in EXCHANGES:
        method, address = ask.split()
        operation, response = operation_of(document, method, address), served.request(method, f"/api/{address}", body)
        assert response.status == 200, (ask, response.body)
        if isinstance(body, dict):
            check(document, operation["requestBody"], body)
        if "application/json" in operation["responses"]["200"]["content"]:
            check(document, operation["responses"]["200"], json.loads(response.body))
        untried.discard(operation["operationId"])
    assert untried == TESTED_ELSEWHERE, "add a new route to EXCHANGES"


def test_a_failure_is_as_the_document_says(served, document):
    failure = served.ask("POST", "play", {"show": {"item": [{"effect": "fir"}]}}, status=400)
    check(document, operation_of(document, "POST", "play")["responses"]["default"], failure)
