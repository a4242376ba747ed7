import asyncio
import json
import os
import random

import aiohttp
import pytest
from PIL import Image

from ledfx.service.wled.controls import to_slider, to_speed
from ledfx.service.wled.routes import MAX_LISTENERS, MAX_REQUEST_BYTES
from tests.serving import Served

FUZZ_ROUNDS = int(os.environ.get("LEDFX_FUZZ_ROUNDS", "20"))


class Light(Served):
    def get(self, path):
        response = self.request("GET", path)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def set(self, status=200, **state):
        response = self.request("POST", "/json/state", state | {"v": True})
        assert response.status == status, response.body
        return json.loads(response.body)

    def style(self, fx=None, pal=None, **segment):
        numbers = {"fx": fx and self.get("/json/eff").index(fx), "pal": pal and self.get("/json/pal").index(pal)}
        return self.set(seg=segment | numbers)["seg"][0]

    def status(self, *keys):
        status = self.ask("GET", "status")
        return [status[key] for key in keys]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wled")
    with Light(folder, "--wled", layout="matrix-8x8") as served:
        yield served


@pytest.fixture
def light(shared):
    shared.set(on=True, bri=255, seg={"on": True, "bri": 255, "fx": 0, "sx": 128, "pal": 0, "col": ["ffffff"]})
    yield shared
    for file in shared.files.iterdir():
        file.unlink()


def test_it_is_off_until_named_and_keeps_its_identity_with_its_folder(tmp_path, shared):
    def mac():
        with Light(tmp_path, "--wled") as served:
            return served.get("/json/info")["mac"]

    with Served(tmp_path) as served:
        assert [served.request("GET", path).status for path in ("/json", "/presets.json", "/ws")] == [404] * 3
    assert mac() == mac() != shared.get("/json/info")["mac"]


def test_power_and_brightness(light):
    for state, wanted in [
        ({"bri": 51}, [True, 0.2]),
        ({"bri": 0}, [False, 0.2]),
        ({"on": "t"}, [True, 0.2]),
        ({"on": False, "bri": 102}, [False, 0.4]),
        ({"seg": {"on": True, "bri": 255}}, [False, 0.4]),
        ({"bri": 255}, [True, 1]),
        ({"seg": [{"id": 0, "bri": 51}, {"id": 1, "on": False}]}, [True, 0.2]),
        ({"seg": [{"on": False}]}, [False, 0.2]),
    ]:
        light.set(**state)
        assert light.status("power", "brightness") == wanted, state
    light.ask("PATCH", "status", {"power": True, "brightness": 0.3})
    state = light.set(tt=4)
    assert (state["on"], state["bri"], state["seg"][0]["on"], state["seg"][0]["bri"]) == (True, 76, True, 255)
    assert light.status("brightness") == [0.3]


@pytest.mark.parametrize("color", [[255, 0, 255], [255, 0, 255, 0], "FF00ff", "ff00ff00"])
def test_a_colour_replaces_an_effect_that_has_none(light, color):
    light.style("plasma")
    assert light.style(col=[color])["col"][0] == [255, 0, 255]
    light.shows((255, 0, 255))


def test_colour_palette_and_speed_go_on_to_the_next_effect_that_has_them(light):
    light.style(col=[[1, 2, 3, 1]], pal="ice", sx=0)
    light.style("fire")
    assert light.status("source", "params") == ["fire", {"palette": "ice", "speed": 0.125}]
    light.ask("PATCH", "status", {"params": {"speed": 2}})
    light.style("breathe")
    assert light.status("source", "params") == ["breathe", {"color": "#020304", "speed": 2}]
    light.style("fire", "Default", col=[[9, 9, 9]])
    assert light.status("source", "params") == ["fire", {"speed": 2}]


def test_the_effect_that_plays_keeps_its_other_settings_and_its_time(light):
    light.ask("POST", "play", {"source": "Rainbow", "params": {"repeats": 3}, "position_s": 1000})
    assert light.style("rainbow", sx=64, frz=True)["frz"]
    params, position_s, paused = light.status("params", "position_s", "paused")
    assert (params, position_s >= 1000, paused) == ({"repeats": 3, "speed": 0.3536}, True, True)


def test_every_speed_reads_back():
    assert [to_slider(to_speed(slider)) for slider in range(256)] == list(range(256))
    assert (to_speed(128), to_slider(0), to_slider(20)) == (1, 0, 255)


def test_every_effect_plays_and_reads_back(light):
    for number in range(light.get("/json/info")["fxcount"] - 1):
        segment = light.set(seg={"fx": number, "sx": 255, "pal": 3, "col": [[9, 8, 7]]})["seg"][0]
        assert (segment["fx"], segment["sx"], segment["pal"], segment["col"][0]) == (number, 255, 3, [9, 8, 7])


def test_what_is_in_no_list_reads_as_other_and_survives_being_sent_back(light):
    keyframes = {"keyframes": [[0, 1], [9, 2]]}
    light.ask("POST", "play", {"source": "fire", "params": {"palette": ["red", "blue"], "speed": keyframes}})
    everything = light.get("/json")
    assert everything["palettes"][everything["state"]["seg"][0]["pal"]] == "(other)"
    light.ask("POST", "play", {"show": {"item": [{"effect": "fire", "duration": 99}]}})
    state = light.get("/json/state")
    assert everything["effects"][state["seg"][0]["fx"]] == "(other)"
    assert (light.set(**state), light.status("kind")) == (state, ["show"])


def test_presets_are_the_shows_and_pictures_and_keep_their_numbers(light):
    def presets():
        return {preset["n"]: int(number) for number, preset in light.get("/presets.json").items() if preset}

    assert light.get("/presets.json") == {"0": {}}
    (light.files / "night.toml").write_text(
        'item = [{effect = "solid", duration = 999}, {media = "a.png", duration = 999}]'
    )
    (light.files / "type.ttf").touch()
    before, stamp = presets(), light.get("/json/info")["fs"]["pmt"]
    Image.new("RGB", (8, 8), "lime").save(light.files / "a.png")
    assert light.get("/json/info")["fs"]["pmt"] > stamp
    assert (list(presets()), presets()["night.toml"]) == (["a.png", "night.toml"], before["night.toml"])
    light.set(on=False)
    assert light.set(ps=before["night.toml"])["ps"] == before["night.toml"]
    light.shows((255, 255, 255))
    light.set(np=True)
    light.shows((0, 255, 0))


def test_a_broken_preset_is_not_quoted_and_none_is_saved_or_deleted(light):
    (light.files / "broken.toml").write_text('item = [{effect = "private_words", duration = 1}]')
    number = int(max(light.get("/presets.json"), key=int))
    assert "private_words" not in light.set(400, ps=number)["error"]
    assert "private_words" in light.status("warnings")[0][-1]["text"]
    light.set(psave=number + 1, n="new.toml", pdel=number, rb=True)
    assert [file.name for file in light.files.iterdir()] == ["broken.toml"]


def test_the_lights_work_without_the_folder_of_files(light):
    light.files.rmdir()
    try:
        assert light.set(bri=9)["bri"] == 9
    finally:
        light.files.mkdir()


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"bri": 256}, "bri"),
        ({"ps": 9999}, "no preset 9999"),
        ({"ps": "../token"}, "ps"),
        ({"seg": {"fx": 999}}, "no effect 999"),
        ({"seg": {"i": ["ff0000", "red"]}}, "not a colour"),
        ({"seg": {"fx": 1, "pal": 999}}, "no palette 999"),
        ({"seg": {"col": ["red"]}}, "col"),
    ],
)
def test_a_bad_order_changes_nothing(light, bad, words):
    before = light.get("/json/state")
    assert words in light.set(400, on=False, **bad)["error"]
    assert light.get("/json/state") == before


def test_an_order_past_the_limit_is_refused(light):
    light.set(413, on=False, padding="x" * MAX_REQUEST_BYTES)
    assert light.status("power") == [True]


def test_fuzzing_breaks_nothing(light):
    chance, seen = random.Random(1), set()
    values = [
        True,
        False,
        None,
        0,
        1,
        2,
        255,
        -1,
        10**30,
        0.5,
        "t",
        "~",
        "r",
        "9~1~",
        1e300,
        "",
        "\ud800",
        [],
        [[]],
        [[1], "00ff00"],
        {},
    ]

    def table(*keys):
        return {key: chance.choice(values) for key in chance.sample(keys, chance.randrange(3))}

    for _ in range(15 * FUZZ_ROUNDS):
        segment = table("id", "on", "bri", "frz", "fx", "sx", "pal", "col", "i")
        body = bytearray(json.dumps({"seg": [segment]} | table("on", "bri", "ps", "np", "v", "seg")).encode())
        if chance.random() < 0.2:
            body[chance.randrange(len(body))] = chance.randrange(256)
        seen.add(light.request("POST", chance.choice(["/json", "/json/si", "/json/state"]), bytes(body)).status)
    assert seen == {200, 400}


def test_the_websocket_tells_and_obeys_within_its_limits(light):
    async def talk():
        async with asyncio.timeout(30), aiohttp.ClientSession(light.url) as session:
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await session.ws_connect("/ws", origin="http://elsewhere.example")
            one, other, *_ = sockets = [await session.ws_connect("/ws") for _ in range(MAX_LISTENERS)]
            assert {(await socket.receive_json())["state"]["bri"] for socket in sockets} == {255}
            with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                await session.ws_connect("/ws")
            await one.send_json({"bri": 7})
            while (await other.receive_json())["state"]["bri"] != 7:
                pass
            await other.send_str("{")
            while "error" not in await other.receive_json():
                pass
            await other.send_str(" " * (MAX_REQUEST_BYTES + 1))
            async for _ in other:
                pass
            assert other.close_code == aiohttp.WSCloseCode.MESSAGE_TOO_BIG

    asyncio.run(talk())


def test_a_saved_look_is_a_preset_and_a_saved_palette_is_in_the_list(light):
    ours = light.get("/json/pal")
    light.ask("PUT", "files/Dusk.palette", b"lime, lime")
    light.ask("PUT", "shows/Calm.toml", {"show": {"loop": True, "item": [{"effect": "fire"}]}})
    assert light.get("/json/pal") == [*ours, "Dusk"]
    assert light.style(fx="plasma", pal="Dusk")["pal"] == len(ours)
    light.shows(lambda leds: leds[:, 1].any() and not leds[:, 0].any())
    light.ask("DELETE", "files/Dusk.palette")
    light.style(fx="noise")
    assert light.status("source") == ["noise"]
    light.style(pal="Default")
    (number,) = (number for number, preset in light.get("/presets.json").items() if preset.get("n") == "Calm.toml")
    assert light.set(ps=int(number))["ps"] == int(number)
