"""An OpenRGB server of any protocol version, written from the SDK's documentation and apart from our client."""

import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass, field

NO_LED = 0xFFFF_FFFF
OWN_COLOR = (0x11, 0x22, 0x33)
PER_LED, SAVES = 1 << 5, 1 << 9


def text(words):
    return struct.pack("<H", len(words.encode()) + 1) + words.encode() + b"\0"


def counted(items):
    return struct.pack("<H", len(items)) + b"".join(items)


def numbers(*values):
    return struct.pack(f"<{len(values)}I", *values)


def grid(rows):
    cells = numbers(len(rows), len(rows[0]), *(led for row in rows for led in row)) if rows else b""
    return struct.pack("<H", len(cells)) + cells


def mode(name, flags, version):
    value, brightness = ([7] if version < 6 else []), ([0, 100] if version >= 3 else [])
    settings = [*value, flags, 1, 9, *brightness, 1, 1, 4, *brightness[1:], 0, 1 if flags & PER_LED else 2]
    return text(name) + numbers(*settings) + counted([b"\1\2\3\0"])


@dataclass
class Gadget:
    name: str = "Acme Board"
    kind: int = 5
    serial: str = ""
    location: str = "HID: /dev/hidraw3"
    zones: tuple = (
        ("Keyboard", ["Key: Escape", "Key: \\ (ANSI)", "Key: Left Fn", "Key: Space"], [[0, NO_LED, 1], [2, 3, 3]]),
        ("Empty header", [], None),
        ("Light Bar", ["Bar 1", "Bar 2"], None),
    )
    modes: tuple = (("Wave", 0), ("Custom", PER_LED | SAVES), ("Direct", PER_LED))
    active: int = 0
    obeys_modes: bool = True
    frames: list = field(default_factory=list)
    """The mode's name and the colours, for each time that colours came."""

    def __post_init__(self):
        self.colors = [OWN_COLOR] * sum(len(leds) for _, leds, _ in self.zones)

    @property
    def mode(self):
        return self.modes[self.active][0]

    def describe(self, version):
        zones = []
        for name, leds, rows in self.zones:
            segment = text("Half") + numbers(1, 0, 1) + (grid([[0]]) + numbers(0) if version >= 6 else b"")
            later = {4: counted([segment]), 5: numbers(0), 6: numbers(NO_LED) + counted([mode("Off", 0, 6)]) + text("")}
            zone = text(name) + numbers(2 if rows else 1, *[len(leds)] * 3) + grid(rows)
            zones.append(zone + b"".join(part for since, part in later.items() if version >= since))
        body = b"".join(
            [
                numbers(self.kind),
                *map(text, (self.name, "Acme", "A gadget", "1.0", self.serial, self.location)),
                struct.pack("<HI", len(self.modes), self.active),
                *(mode(*one, version) for one in self.modes),
                counted(zones),
                counted([text(led) + bytes(4 if version < 6 else 0) for _, leds, _ in self.zones for led in leds]),
                counted([bytes([*color, 0]) for color in self.colors]),
                counted([]) + numbers(0) if version >= 5 else b"",
            ]
        )
        return numbers(4 + len(body)) + body


class SdkServer:
    """While it is not `up`, it hangs up on everyone. `meddle` may change each packet that it sends."""

    def __init__(self, gadgets, version=6):
        self.gadgets, self.version, self.up, self.meddle = gadgets, version, True, lambda packet: packet
        self.requests, self.faults, self.clients = [], [], []
        self._lock = threading.RLock()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.url = f"openrgb://127.0.0.1:{self.port}/"
        threading.Thread(target=self._accept, daemon=True).start()

    def change_list(self, gadgets):
        with self._lock:
            self.gadgets = gadgets
            for client in self.clients:
                self._send(client, 0, 100, b"")

    def go_down(self):
        self.up = False
        for client in list(self.clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.go_down()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(self._listener.accept()[0],), daemon=True).start()

    def _serve(self, client):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.clients.append(client)
        with client, client.makefile("rb") as stream, suppress(OSError):
            while self.up and len(header := stream.read(16)) == 16:
                _, device, request, size = struct.unpack("<4sIII", header)
                body = stream.read(size)
                with self._lock:
                    self.requests.append(request)
                    self._handle(client, device, request, body)
        self.clients.remove(client)

    def _handle(self, client, device, request, body):
        by_id = {id(one) % 99_991 if self.version >= 6 else n: one for n, one in enumerate(self.gadgets)}
        gadget, version = by_id.get(device), min(self.version, 6)
        if request == 40:
            self._send(client, 0, 40, numbers(self.version))
        elif request == 0:
            self._send(client, 0, 0, numbers(len(by_id), *(by_id if version >= 6 else ())))
        elif request == 1 and gadget:
            self._send(client, device, 1, gadget.describe(*struct.unpack("<I", body)))
        elif request == 1050 and gadget and body[:6] == struct.pack("<IH", len(body), len(gadget.colors)):
            gadget.colors = [color[:3] for color in struct.iter_unpack("4B", body[6:])]
            gadget.frames.append((gadget.mode, gadget.colors))
        elif request == 1101 and gadget and body == numbers(len(body), body[4]) + mode(*gadget.modes[body[4]], version):
            gadget.active = body[4] if gadget.obeys_modes else gadget.active
        elif request not in (1, 50):
            self.faults.append((request, body))
        if version >= 6:
            self._send(client, device, 10, numbers(request, 0))

    def _send(self, client, device, request, body):
        with suppress(OSError):
            client.sendall(self.meddle(b"ORGB" + numbers(device, request, len(body)) + body))
