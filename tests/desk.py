"""A machine with only the buses, boards and keyboards that a test connects, and somebody who looks at them."""

import socket

import numpy as np

from ledfx.devices.i2c.bus import adapters, permission
from ledfx.devices.openrgb import layouts as openrgb_layouts
from ledfx.layout.loading import load_layout
from ledfx.tools.doctor import survey
from tests.keyboards import Hub


class Desk:
    def __init__(self, folder, kernel, patch):
        self.folder, self.kernel, self.hub = folder, kernel, Hub(folder, patch)
        patch(survey, "DEV", folder)
        patch(permission, "MACHINE_MODEL", folder / "model")
        self._patch, self._no_server = patch, socket.socket()
        self._no_server.bind(("127.0.0.1", 0))  # it never listens, so it refuses
        self.has_openrgb_on(self._no_server.getsockname()[1])

    def close(self):
        self._no_server.close()

    def has_openrgb_on(self, port):
        self._patch(openrgb_layouts, "LOCAL_SERVER", ("127.0.0.1", port))

    def add_bus(self, number, name=None):
        (adapters.SYSFS / f"i2c-{number}").mkdir(parents=True, exist_ok=True)
        (adapters.SYSFS / f"i2c-{number}/name").write_text(name or self.kernel.adapter.name)
        (self.folder / f"i2c-{number}").touch()

    def connect(self, name, *, bus=1, address=None):
        """A board of one chip, which `sees` then looks at."""
        self.add_bus(bus)
        self.board = load_layout(name, bus=bus, address=address)
        self.twin = self.kernel.fit(self.board)[self.board.chips[0].name]

    def sees(self, rotate=0, mirror=False, order="rgb"):
        """Milliamps by row, column and colour, on a board that is mounted and made like this."""
        pixels, channels = self.board.pixels, self.board.channels
        picture = np.zeros((pixels.rows, pixels.columns, 4))
        colors = np.array([*map("rgb".index, order), 3])[channels.color]
        places = pixels.row[channels.pixel], pixels.column[channels.pixel], colors
        np.add.at(picture, places, self.twin.milliamps()[channels.output])
        return np.rot90(picture[:, ::-1] if mirror else picture, -rotate // 90)
