"""Requests to a running service and commands that print JSON, with the keys of their answers."""

import asyncio
import json

import aiohttp

from tests.command import run_ledfx
from tests.serving import Served


def step(ask, body=None, watch=""):
    """`watch` names the keys whose values are frozen too. WLED's routes ignore unknown keys, so only that shows."""
    return {"ask": ask} | ({} if body is None else {"body": body}) | ({"watch": watch} if watch else {})


SHOW = {
    "loop": True,
    "item": [{"effect": "plasma", "duration": "60s"}, {"duration": 60, "layer": [{"effect": "solid"}]}],
}
FIRE = {"source": "fire", "params": {"speed": 2}}
RULE = {"at": "07:00", "days": ["mon"], "brightness": 0.8, "power": True} | FIRE
SUN_RULE = {"at": "sunset-30m", "latitude": 51.5, "longitude": 0, "dates": ["2020-12-24"], "power": True}
LOOK = {"loop": True, "item": [{"effect": "fire", "params": {"palette": "Dusk"}}]}
SCRIPT = [
    step("GET /"),
    step("POST /api/play", FIRE | {"position_s": 1, "paused": True}, "source kind paused params.speed"),
    step("PATCH /api/status", {"power": True, "brightness": 0.5, "paused": False, "position_s": 2}, "brightness"),
    step("PATCH /api/status", {"params": {"speed": 3}}, "params.speed"),
    step("POST /api/play", {"show": SHOW}, "kind"),
    step("POST /api/next", watch="item"),
    step("POST /api/previous", watch="item"),
    step("POST /api/play", {}, "source"),
    step("POST /api/play", {"source": "no-such-effect"}),
    step("POST /api/press", {"key": "Esc"}),
    step("POST /api/press", {"pixel": 3}),
    step("POST /api/feed", {"value": 42, "name": "cpu"}),
    step("POST /api/feed", {"value": 42}),
    step("GET /api/layout"),
    step("GET /api/catalog", watch="palettes[].name transitions[] directions[] easings[] blends[]"),
    step("GET /api/thumbnails/solid"),
    step("PUT /api/files/a.toml", '[[item]]\neffect = "fire"\n', "files[].kind"),
    step("PUT /api/files/a.toml", '[[item]]\neffect = "solid"\n'),
    step("PUT /api/files/a.toml?replace=true", '[[item]]\neffect = "solid"\n'),
    step("GET /api/files"),
    step("GET /api/files/a.toml"),
    step("PUT /api/shows/b.toml", {"show": SHOW}),
    step("GET /api/shows/b.toml"),
    step("PUT /api/shows/b.toml", {"show": SHOW, "name": "$name", "revision": "$revision", "text": "$text"}),
    step("DELETE /api/files/a.toml"),
    step("GET /api/files/a.toml"),
    *(step(f"GET /json{part}") for part in ("", "/si", "/state", "/info", "/eff", "/effects", "/pal", "/palettes")),
    step("GET /json/fxdata"),
    step("GET /presets.json"),
    step("POST /json", {"on": False, "v": True}, "state.on"),
    step("POST /json/si", {"on": "t", "bri": 100, "v": True}, "state.on state.bri"),
    step("POST /json/state", {"seg": {"sx": 200, "pal": 2, "frz": True}}, "success"),
    step("GET /json/state", watch="seg[].sx seg[].pal seg[].frz"),
    step("POST /json/state", {"seg": [{"id": 0, "fx": 0, "bri": 50}], "v": True}, "seg[].fx seg[].bri"),
    step("POST /json/state", {"seg": {"col": [[255, 80, 7]], "on": False}, "v": True}, "seg[].col[][] seg[].on"),
    step("POST /json/state", {"ps": 1, "seg": {"on": True}, "v": True}, "ps"),
    step("POST /json/state", {"np": True}),
    step("GET /api/status", watch="source item"),
    step("WS /ws", {"bri": 77}, "state.bri"),
    step("WS /ws", "p"),
    step("WS /ws", {"bri": []}, "error"),
    step("WS /api/live", {"key": "Esc"}),
    step("WS /api/live", {"pixel": 3}),
    step("WS /api/live", {"pixel": []}, "error"),
    step("POST /api/notify", {"text": "Door", "color": "red", "duration": "60s"}),
    step("POST /api/notify", FIRE | {"duration": 60}, "notification.source"),
    step("ledfx ctl --port $port status --json"),
    step("PUT /api/schedules", {"schedules": [RULE]}),
    step("GET /api/schedules"),
    step("PUT /api/schedules", {"schedules": [SUN_RULE], "revision": "$revision"}, "schedules[].at"),
    step("POST /api/next", {"sources": ["rain", "snow"]}, "source"),
    step("POST /api/toggle", watch="power"),
    step("PATCH /api/status", {"power": True, "brightness": 0.5}),
    step("POST /api/brighter", {"step": 0.25}, "brightness"),
    step("POST /api/dimmer", watch="brightness"),
    step("POST /api/indicate", {"key": "Esc", "color": "red"}),
    step("POST /api/indicate", {"pixel": 0, "color": None}),
    step("POST /api/press", {"key": "Esc", "down": True}),
    step("WS /api/live?viewer=me", {"key": "Esc", "down": False}),
    step("POST /api/feed", {"value": "open", "name": "door"}),
    step("POST /api/colors", {"value": "red, navy"}, "stops[].color"),
    step("PUT /api/favorites/fire", watch="favorites[]"),
    step("GET /api/favorites", watch="favorites[]"),
    step("DELETE /api/favorites/fire"),
    step("PUT /api/files/Dusk.palette", "navy, gold"),
    step("PUT /api/shows/look.toml", {"show": LOOK, "overwrite": True}),
    step("PUT /api/paintings/c.toml", {"frames": [{"scheme": {"Esc": "red"}, "duration_s": 1}], "overwrite": True}),
    step("GET /api/paintings/c.toml"),
    step("POST /api/lookup", {"zone": ["W", "A"]}, "pixels[]"),
    step("POST /api/lookup", {"scheme": {"Esc": "red"}, "like": {"all": "navy"}}),
    step("GET /api/files", watch="files[].kind"),
    step("GET /api/files/Dusk.palette/users", watch="shows[]"),
    step("PUT /api/files/d.ppm", "P3 1 1 255 255 0 0 "),
    step("POST /api/play", {"source": "d.ppm", "fit": "cover", "focus": "top", "zoom": 2}, "kind"),
    step("GET /api/session", watch="signed_in"),
    step("DELETE /api/session"),
    step("GET /api/board", watch="fixed emulated"),
    step("GET /api/board/wiring"),
    step("PUT /api/board/wiring", {"step": 0}, "wiring_step"),
    step("DELETE /api/board/wiring"),
    step("POST /api/notify", {"text": "Door", "loops": 9, "name": "door", "priority": 5, "wake": True}),
    step("POST /api/notify", {"color": "red", "duration": "1m", "queue": True}, "notification.name"),
    step("DELETE /api/notify/door"),
    step("DELETE /api/notify"),
    step("POST /api/feed", {"values": {"door": "shut", "locked": True, "cpu": None}}),
    step("GET /api/feed", watch="values.door values.locked"),
    step("POST /api/play", {"show": {"item": [{"effect": "fire", "zone": "nowhere"}]}}, "code path[]"),
    step("POST /api/timeline", {"show": SHOW}),
    step("PUT /api/files/e.ppm", "P3 1 1 255 0 0 255 "),
    step("POST /api/files/d.ppm/replace", {"by": "e.ppm"}),
    step("POST /api/files/e.ppm/rename", {"to": "f.ppm"}),
    step("GET /api/fonts"),
    step("POST /api/play", FIRE),
    step("POST /api/bake", {"platform": "arduino", "duration_s": 0.2, "fps": 10, "max_write": 32}),
    step("ledfx effects fire --json"),
    step("ledfx layout show all-five --json"),
    step("ledfx layout show keyboard-tkl --json"),
    step("ledfx doctor --layout all-five --sim --json"),
    step("ledfx bench fire --layout ring-12 --sim --frames 3 --json"),
]

TYPES = {bool: "bool", int: "number", float: "number", str: "text", list: "list", dict: "object"}


def leaves(value, path=""):
    """Every value that holds no other, by its path. Effects' settings are frozen apart, so they share one path."""
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            name = "*" if path.endswith("[].params") else key
            yield from leaves(inner, f"{path}.{name}".lstrip("."))
    elif isinstance(value, list) and value:
        for inner in value:
            yield from leaves(inner, f"{path}[]")
    else:
        yield path, value


def summary(documents, watch):
    found = [leaf for document in documents for leaf in leaves(document)]
    keys = {path if value in (None, [], {}) else f"{path}:{TYPES[type(value)]}" for path, value in found}
    values = {f"{path}={value}" for path, value in found if path in watch.split() and path != "error"}
    return {"keys": sorted(keys - {""})} | ({"values": sorted(values)} if values else {})


async def converse(url, message, watch):
    """Sends one message, and listens up to the answer."""
    async with asyncio.timeout(15), aiohttp.ClientSession() as session, session.ws_connect(url) as socket:
        heard = [(await socket.receive()).data]
        await socket.send_str(message if isinstance(message, str) else json.dumps(message))
        async for answer in socket:
            heard.append(answer.data)
            if is_answered(heard, message, watch):
                break
    documents = [json.loads(one) for one in heard if isinstance(one, str) and one != "pong"]
    found = summary(documents[-1:], watch)
    return found | {"refused": any("error" in document for document in documents)}


def is_answered(heard, message, watch):
    last = heard[-1]
    if message == "p" or isinstance(last, bytes):
        return last == "pong"
    document = json.loads(last)
    if "error" in document or watch == "error":
        return "error" in document
    if "status" in document:
        frames = [one for one in heard if isinstance(one, bytes)]
        return bool(frames) and len(heard) - len(frames) > 1
    return message.items() <= document["state"].items()


def record(script, folder):
    """`$name` in a body stands for that key of the answer before."""
    found, last = {}, {}
    with Served(folder, "--wled") as served:
        for number, one in enumerate(script, 1):
            verb, target = one["ask"].split(" ", 1)
            body, watch = one.get("body"), one.get("watch", "")
            if isinstance(body, dict):
                body = {key: last.get(key) if value == f"${key}" else value for key, value in body.items()}
            if verb == "ledfx":
                printed = run_ledfx(*target.replace("$port", str(served.port)).split()).stdout
                answer = summary([json.loads(printed)], watch)
            elif verb == "WS":
                answer = asyncio.run(converse(served.url + target, body, watch))
            else:
                response = served.request(verb, target, body)
                answer = {"status": response.status, "content": response.headers.get_content_type()}
                if answer["content"] == "application/json":
                    last = json.loads(response.body)
                    answer |= summary([last], watch)
            found[str(number)] = one | answer
    return found
