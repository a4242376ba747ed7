"""Port 80 and mDNS. test_client.py runs this in a network namespace that leads nowhere."""

import asyncio
import sys
from contextlib import closing
from pathlib import Path

from PIL import Image
from wled import WLED, LightCapability
from zeroconf import ServiceBrowser, ServiceStateChange, Zeroconf

from ledfx.service.wled import mdns
from tests.network.namespace import OURS, ip, require_isolation
from tests.serving import Served, eventually

TYPE, MDNS_GROUP = "_wled._tcp.local.", "224.0.0.251"


def control(folder):
    async def drive(served):
        def status(*keys):
            return [served.ask("GET", "status")[key] for key in keys]

        async with asyncio.timeout(60), WLED("127.0.0.1") as light:
            device = await light.update()
            segment = device.state.segments[0]
            assert (device.info.leds.count, segment.light_capabilities) == (64, LightCapability.RGB_COLOR)
            assert (device.effects[segment.effect_id].name, device.presets, device.info.repo) == ("rainbow", {}, None)
            fire = next(effect.metadata for effect in device.effects.values() if effect.name == "fire")
            assert (list(fire.sliders), fire.palette, fire.colors, fire.requires_matrix) == (["speed"], True, {}, False)

            await light.segment(0, on=True, brightness=255, color_primary=(255, 0, 0))
            await asyncio.to_thread(served.shows, (255, 0, 0))
            await light.master(on=False, transition=5)
            await asyncio.to_thread(served.shows, (0, 0, 0))
            await light.master(on=True, brightness=51)
            await light.segment(0, effect="plasma", palette="ocean", speed=0)
            assert status("power", "brightness", "source") == [True, 0.2, "plasma"]
            assert status("params") == [{"palette": "ocean", "speed": 0.125}]
            segment = (await light.update()).state.segments[0]
            assert (device.state.brightness, segment.speed) == (51, 0)
            assert device.palettes[segment.palette_id].name == "ocean"

            heard = asyncio.Queue()
            await light.connect()
            listening = asyncio.create_task(light.listen(heard.put_nowait))
            Image.new("RGB", (8, 8), "lime").save(served.files / "grün.png")
            while not (await heard.get()).presets:
                pass
            await light.preset("grün.png")
            assert (status("source"), device.presets[device.state.preset_id].name) == (["grün.png"], "grün.png")
            served.ask("PATCH", "status", {"power": False})
            while (await heard.get()).state.on:
                pass
            listening.cancel()

    with Served(folder, "--wled", "--port", 80, layout="matrix-8x8") as served:
        asyncio.run(drive(served))
        assert MDNS_GROUP not in ip("maddress"), "on loopback it is not announced"


class Browser:
    def __init__(self, address):
        self.zeroconf, self.names = Zeroconf([address]), set()
        ServiceBrowser(self.zeroconf, TYPE, [self._note])

    def _note(self, name, state_change, **_):
        (self.names.discard if state_change == ServiceStateChange.Removed else self.names.add)(name)

    def found(self):
        [name] = eventually(lambda: set(self.names), 30)
        return self.zeroconf.get_service_info(TYPE, name, 15_000)

    def close(self):
        self.zeroconf.close()


def discovery(folder):
    async def switch_off(address):
        async with WLED(address) as light:
            await light.master(on=False)
            return await light.update()

    ip("address add 172.17.0.1/16 dev far")  # as a container bridge is
    with closing(Browser(OURS)) as browser:
        with Served(folder, "--wled", "--host", "0.0.0.0", "--port", 80) as served:
            found, device = browser.found(), asyncio.run(switch_off(OURS))
            assert (found.parsed_addresses(), found.port, device.info.ip) == ([OURS], 80, OURS)
            assert (found.decoded_properties, device.state.on) == ({"mac": device.info.mac_address}, False)
            assert served.request("GET", "/json", headers={"Host": found.server}).status == 200
            for headers in ({"Host": "elsewhere.example"}, {"Origin": "http://elsewhere.example"}):
                assert served.request("POST", "/json/state", {"on": True}, headers).status == 403
            for path in ("/", "/api/status", "/api/files", "/json/../api/files", "/json/state/x", "/cfg.json"):
                assert served.request("GET", path).status == 401, path
            for method, path in (("PUT", "/presets.json"), ("POST", "/update"), ("POST", "/json/cfg")):
                assert served.request(method, path, {}).status == 401, path
        eventually(lambda: not browser.names)


def late_address(folder):
    ip("address flush dev near")
    ip("address flush dev far")
    with Served(folder, "--wled", "--host", "0.0.0.0") as served:
        assert served.request("GET", "/json").status == 200
        ip("address add 10.9.0.7/24 dev near")
        with closing(Browser("10.9.0.7")) as browser:
            assert browser.found().parsed_addresses() == ["10.9.0.7"]


def unasked(folder):
    with Served(folder, "--host", "0.0.0.0") as served:
        assert served.request("GET", "/json").status == 401
        assert MDNS_GROUP not in ip("maddress")


if __name__ == "__main__":
    require_isolation()
    mdns._LOOK_AGAIN_S = 0.1
    for story in (unasked, control, discovery, late_address):  # the last two change the network
        story(Path(sys.argv[1]) / story.__name__)
