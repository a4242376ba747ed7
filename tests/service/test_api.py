import asyncio
import io
import socket
from urllib.parse import quote

import aiohttp
import pytest
from PIL import Image

from tests.network.rig import ddp, free_port, rgb
from tests.serving import Served, eventually, repeating

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
OWN = """
import ledfx

@ledfx.effect
def brittle(t):
    return ledfx.Color("red") if t < 100 else 1 / 0

@ledfx.effect
def odometer(t):
    return (t / 1000 > 0.5, 0, 1)
"""


def solid(color, **keys):
    return {"effect": "solid", "params": {"color": color}, **keys}


def png(color):
    Image.new("RGB", (15, 5), color).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    home = tmp_path_factory.mktemp("served")
    (home / "effects").mkdir()
    (home / "effects" / "own.py").write_text(OWN)
    ddp_port = free_port("ddp")
    flags = ["--effects-dir", home / "effects", "--fit", "stretch", "--ddp", "--ddp-port", ddp_port]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CONFIG_HOME", str(home))
        with Served(home / "folder", *flags) as served:
            served.ddp_port, served.effects = ddp_port, home / "effects"
            yield served


@pytest.fixture
def served(started):
    started.ask("POST", "play", {"source": "solid", "params": {"color": "blue"}})
    return started


def test_ctl_plays_dims_and_reports(served):
    served.ctl("play", "solid", "--set", "color=red")
    served.shows(RED)
    served.ctl("brightness", 0.5)
    served.shows(lambda light: 120 < light[0, 0] < 135)
    assert "power on, brightness 0.5" in served.ctl("status").stdout
    assert "did you mean 'plasma'" in served.ctl("play", "plasm", status=2).stderr
    assert served.ask("PATCH", "status", {"brightness": 1})["source"] == "solid"


def test_a_notification_is_above_a_stream_and_power_above_both(served):
    count = len(served.ask("GET", "layout")["pixels"])
    packet, port = ddp(rgb(GREEN, count)), ("127.0.0.1", served.ddp_port)
    with socket.socket(type=socket.SOCK_DGRAM) as sender, repeating(lambda: sender.sendto(packet, port)):
        served.shows(GREEN)
        assert served.ask("POST", "notify", {"color": "red", "duration": "1m"})["stream"]["protocol"] == "ddp"
        served.shows(RED)
        served.ask("PATCH", "status", {"power": False})
        served.shows(BLACK)
    served.ask("POST", "notify", {"text": "Hi", "duration": 20})
    served.advance(20)
    served.ask("PATCH", "status", {"power": True})
    served.shows(BLUE)


def test_a_still_picture_sleeps(served):
    eventually(lambda: 0 < served.ask("GET", "status")["fps"] <= 2)


def test_a_preview_is_scrubbed_stepped_and_ended(served):
    show = {"item": [solid("red", duration=600, id="0"), solid("lime", duration=60)]}
    status = served.ask("POST", "play", {"show": show, "paused": True})
    assert [item["start_s"] for item in status["items"]] == [0, 600]
    status = served.ask("PATCH", "status", {"position_s": 630})
    assert (status["item"], status["position_s"]) == (1, 630)
    served.shows(GREEN)
    assert [served.ask("POST", step)["item"] for step in ("next", "previous", "previous")] == [0, 1, 0]
    served.shows(RED)
    assert served.ask("POST", "play")["source"] == "solid"
    served.shows(BLUE)


def test_a_new_speed_makes_no_jump(served):
    served.ask("POST", "play", {"source": "odometer", "position_s": 400})
    assert served.ask("PATCH", "status", {"params": {"speed": "2"}})["params"] == {"speed": 2}
    served.ask("PATCH", "status", {"position_s": 440, "paused": True})
    served.shows(BLUE)
    served.ask("PATCH", "status", {"position_s": 460})
    served.shows((255, 0, 255))


def test_a_failing_effect_does_not_end_the_service(served):
    served.ask("POST", "play", {"source": "brittle", "position_s": 99.9})
    assert "ZeroDivisionError" in eventually(lambda: served.ask("GET", "status")["error"])
    served.ask("PATCH", "status", {"position_s": 0})
    served.shows(RED)


def test_an_edit_plays_even_while_paused_and_gives_way_if_it_fails_later(served):
    glow, file = "import ledfx\n@ledfx.effect\ndef glow(t):\n    return {}", served.effects / "glow.py"
    file.write_text(glow.format("1, 0, 0"))
    try:
        served.ask("POST", "play", {"source": "glow", "paused": True})
        served.shows(RED)
        file.write_text(glow.format("(0, 1, 0) if t < 100 else 1 / 0"))
        served.shows(GREEN)
        served.ask("PATCH", "status", {"position_s": 99.9, "paused": False})
        served.shows(RED)
        status = served.ask("GET", "status")
        assert status["error"] is None
        assert "the version before the edit plays on" in status["warnings"][-1]["text"]
    finally:
        served.ask("POST", "play", {"source": "solid"})
        file.unlink()


def test_presses_and_fed_values_reach_effects(served):
    async def press():
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{served.url}/api/live") as live:
            await live.send_json({"key": "Esc"})
            await live.send_json({"pixel": -1})
            async for message in live:
                if message.type == aiohttp.WSMsgType.TEXT and "error" in message.json():
                    return message.json()["error"]
        return None

    served.ask("POST", "play", {"source": "solid_reactive_simple", "params": {"speed": 0.05}})
    served.shows(BLACK)
    assert "no pixel -1" in asyncio.run(press())
    esc = next(key for key in served.ask("GET", "layout")["keys"] if key["key"] == "Esc")
    served.shows(lambda light: light.any(axis=1).nonzero()[0].tolist() == esc["pixels"])
    served.ask("POST", "play", {"source": "meter", "params": {"palette": "lime"}})
    served.ask("POST", "feed", {"value": 100})
    served.shows(GREEN)


def test_the_catalog_has_moving_thumbnails_of_own_effects_too(served):
    catalog = served.ask("GET", "catalog")
    assert {effect["name"]: effect["group"] for effect in catalog["effects"]}["brittle"] == "own"
    assert {"name", "colors"} == catalog["palettes"][0].keys()
    own, plasma = (served.request("GET", f"/api/thumbnails/{name}").body for name in ("brittle", "plasma"))
    assert Image.open(io.BytesIO(own)).convert("RGB").getpixel((0, 0)) == RED
    assert Image.open(io.BytesIO(plasma)).n_frames == 36
    served.ask("GET", "thumbnails/nothing", status=404)


@pytest.mark.parametrize("name", ["a.png", "<img src=x> {é} #%?.GIF"])
def test_a_picture_is_uploaded_played_and_deleted(served, name):
    route = f"files/{quote(name)}"
    listed = [(file["name"], file["kind"], file["bytes"]) for file in served.ask("PUT", route, png(RED))["files"]]
    assert (name, "media", len(png(RED))) in listed
    served.ask("PUT", route, png(GREEN), status=409)
    served.ask("PUT", f"{route}?replace=true", b"<script>", status=400)
    assert served.request("GET", f"/api/{route}").body == png(RED)
    served.ask("POST", "play", {"source": name})
    served.shows(RED)
    served.ask("DELETE", route)
    served.ask("DELETE", route, status=404)
    assert not list(served.files.glob(".*"))


@pytest.mark.parametrize(
    "name", ["../x.png", "x.py", "x.html", ".x.png", "fire", "a\n.png", "a" * 300 + ".png", "x.ttf"]
)
def test_odd_uploads_are_refused(served, name):
    before = set(served.folder.parent.rglob("*"))
    served.ask("PUT", f"files/{quote(name, safe='')}", png(RED), status=400)
    assert set(served.folder.parent.rglob("*")) == before


def test_nothing_outside_the_folder_is_reached(served, tmp_path):
    outside, ran = tmp_path / "outside.png", tmp_path / "ran"
    outside.write_bytes(png(RED))
    (served.files / "link.png").symlink_to(outside)
    (served.files / "code.py").write_text(f"open({str(ran)!r}, 'w')")
    (served.files / "nested.toml").write_text(f"[[item]]\nmedia = '{outside}'")
    bodies = [{"source": name} for name in (str(outside), "link.png", "../state.json", "code.py:x", "nested.toml")]
    bodies += [{"source": "text", "params": {"font": str(outside)}}]
    items = [{"effect": "code.py"}, {"show": "nested.toml"}, solid("red", mask=str(outside))]
    for body in bodies + [{"show": {"item": [item]}} for item in items]:
        error = served.ask("POST", "play", body, status=400)["error"]
        assert "outside the folder" in error or "Python files" in error
    served.ask("POST", "notify", {"source": "link.png"}, status=400)
    served.ask("PUT", "schedules", {"schedules": [{"at": "7:00", "source": "link.png"}]}, status=400)
    for method in ("GET", "PUT", "DELETE"):
        served.ask(method, "files/link.png?replace=true", png(GREEN), status=400)
    assert served.request("GET", "/../server.py").status == 404
    assert outside.read_bytes() == png(RED)
    assert not ran.exists()


def test_a_saved_show_keeps_its_comments_plays_at_once_and_is_never_overwritten_unseen(served):
    path = served.files / "hand.toml"
    item = '# {0} first\r\n[[item]]\r\neffect = "solid"\r\nparams.color = "{0}"\r\nduration = 600\r\n'
    path.write_bytes(("\ufeffloop = true\r\n" + item.format("red") + item.format("lime")).encode())
    served.ask("POST", "play", {"source": "hand.toml"})
    read = served.ask("GET", "shows/hand.toml")
    read["show"]["item"].reverse()
    saved = served.ask("PUT", "shows/hand.toml", read)
    assert path.read_bytes().decode() == "\ufeffloop = true\r\n" + item.format("lime") + item.format("red")
    served.shows(GREEN)
    served.ask("PUT", "shows/hand.toml", read, status=409)
    served.ask("PUT", "shows/hand.toml", {"show": read["show"]}, status=409)
    served.ask("PUT", "shows/hand.toml", saved | {"show": {"item": [{"effect": "nothing"}]}}, status=400)
    assert served.ask("PUT", "shows/new.toml", {"show": read["show"]})["show"] == {"format": 1} | saved["show"]
    served.ask("PUT", "shows/copy.toml", read | {"revision": None})
    assert (served.files / "copy.toml").read_text() == saved["text"] != read["text"]
    served.ask("PUT", "shows/other.toml", read | {"revision": None, "text": "[[item"}, status=400)


@pytest.mark.parametrize(
    "headers", [{"Host": "rebound.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}]
)
@pytest.mark.parametrize("route", ["status", "live"])
def test_other_sites_are_refused(served, route, headers):
    served.ask("GET", route, status=403, headers=headers)


@pytest.mark.parametrize(
    "body", [b"{", b"[]", b"\xff", b"[" * 9999, {"brightness": 2}, {"position_s": -1}, {"params": {"x": 1}}, {"x": 1}]
)
def test_bad_changes_are_refused(served, body):
    assert served.ask("PATCH", "status", body, status=400)["error"]


def test_a_change_that_is_refused_in_part_is_not_made_at_all(served):
    served.ask("PATCH", "status", {"params": {"color": "red"}, "position_s": -1}, status=400)
    assert served.ask("GET", "status")["params"] == {"color": "blue"}


def test_limits_are_held(served):
    served.ask("POST", "play", b" " * 1_000_001, status=413)
    served.ask("PUT", "files/big.gif", b"", status=413, headers={"Content-Length": "100000001"})

    async def crowd():
        async with aiohttp.ClientSession() as session:
            viewers = [await session.ws_connect(f"{served.url}/api/live") for _ in range(32)]
            with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                await session.ws_connect(f"{served.url}/api/live")
            for viewer in viewers:
                await viewer.close()

    asyncio.run(crowd())


def test_a_breath_on_the_chips_sleeps_and_a_pause_holds_it(served):
    params = {"color": "white", "rise_s": 0.21, "hold_s": 0, "fall_s": 0.21, "off_s": 0.21}
    served.ask("POST", "play", {"source": "rainbow"})
    eventually(lambda: served.ask("GET", "status")["fps"] > 3)
    served.ask("POST", "play", {"source": "chip_breathe", "params": params})
    eventually(lambda: 0 < served.ask("GET", "status")["fps"] <= 2)
    served.ask("PATCH", "status", {"paused": True, "position_s": 0.105})
    served.shows(lambda light: (abs(light - 127.5) < 1).all())
