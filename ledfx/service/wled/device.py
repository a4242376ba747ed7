"""The documents that a WLED device serves."""

import hashlib
import secrets
import time
from pathlib import Path
from typing import Any

from ledfx.errors import at
from ledfx.network.protocols import PORTS
from ledfx.network.senders import TIMEOUT_S
from ledfx.parsing.files import read_text, write_atomically
from ledfx.service.control.controller import Controller
from ledfx.service.wled.state import RGB, WledState

API_VERSION = "16.0.0"  # clients refuse old versions, and choose by it where to look for a key
_BUILD = 2605010  # a date and a digit; LedFx chooses DDP from 2110060 on
_RGB_FOR_EACH_PIXEL = 4  # of WLED's DMX modes


def own_mac(folder: Path) -> str:
    """Home Assistant knows a device by its MAC address. Ours goes with the folder, not with a network card."""
    path = folder / "wled-id"
    if not path.exists():
        with write_atomically(path) as file:
            file.write(f"{secrets.token_hex(8)}\n".encode())
    with at(path):
        digest = hashlib.sha256(read_text(path).strip().encode()).hexdigest()
    return f"02{digest[:10]}"  # locally administered, so it is no real card's


def mdns_name(mac: str) -> str:
    """Not the machine's, for which a responder of its own may answer."""
    return f"ledfx-{mac[-6:]}.local"


class WledDevice:
    """Builds the JSON documents that the WLED routes serve."""

    def __init__(self, controller: Controller, mac: str) -> None:
        self._controller, self._mac, self._began_s = controller, mac, time.monotonic()
        self.wled_state = WledState(controller)

    def document(self, part: str, address: str, listeners: int) -> Any:
        """What is at `/json/PART`, or None. `address` is ours as the client sees it."""
        match part:
            case "":
                return self.document("si", address, listeners) | {
                    "effects": [*self.wled_state.effects],
                    "palettes": self._palette_names(),
                }
            case "si":
                return {"state": self.wled_state.state(), "info": self._info(address, listeners)}
            case "state":
                return self.wled_state.state()
            case "info":
                return self._info(address, listeners)
            case "effects" | "eff":
                return list(self.wled_state.effects)
            case "fxdata":
                return [controls.metadata() for controls in self.wled_state.effects.values()]
            case "palettes" | "pal":
                return self._palette_names()
            case "cfg":
                return self._configuration()
            case "nodes":
                return {"nodes": []}
            case "net":
                return {"networks": []}
        return None

    def _configuration(self) -> dict[str, Any]:
        """What senders look up before they stream. None of it can be set."""
        layout = self._controller.runtime.layout
        dmx = {"uni": 1, "addr": 1, "mode": _RGB_FOR_EACH_PIXEL}
        live = {"en": True, "port": PORTS["ddp"], "timeout": round(TIMEOUT_S * 10), "no-gc": False, "maxbri": False}
        return {
            "vid": _BUILD,
            "id": {"name": layout.name, "mdns": mdns_name(self._mac).removesuffix(".local")},
            "hw": {"led": {"total": len(layout.pixels)}},
            "if": {"live": live | {"dmx": dmx}},
        }

    def _palette_names(self) -> list[str]:
        return [name.removesuffix(".palette") for name in self.wled_state.palettes]

    def _info(self, address: str, listeners: int) -> dict[str, Any]:
        status, layout = self._controller.status(), self._controller.runtime.layout
        stream = status.stream
        return {
            "name": layout.name,
            "brand": "ledfx",
            "product": "ledfx-i2c",
            "arch": "linux",
            "ver": API_VERSION,
            "vid": _BUILD,
            "liveseg": 0,
            "mac": self._mac,
            "ip": address,
            "ws": listeners,
            "uptime": int(time.monotonic() - self._began_s),
            "live": bool(stream.protocol),
            "lm": stream.protocol or "",
            "lip": stream.sender or "",
            "fxcount": len(self.wled_state.effects),
            "palcount": len(self.wled_state.palettes),
            "fs": {"u": 0, "t": 1, "pmt": self.wled_state.presets.changed_at},
            "leds": {
                "count": len(layout.pixels),
                "fps": round(status.fps),
                "rgbw": False,
                "wv": 0,
                "cct": 0,
                "maxseg": 1,
                "lc": RGB,
                "seglc": [RGB],
                "pwr": round(status.current_ma),
                "maxpwr": round(status.limit_ma or 0),
            },
        }
