"""The pixels of a layout that other hosts light."""

import numpy as np

from ledfx.devices.remote.relay import Relay
from ledfx.layout.model import Layout
from ledfx.layout.remotes import Remote
from ledfx.model.color.gamma import Curve
from ledfx.model.frames import Frame, Light, black, flatten


class RemotePixels:
    """Until `connect`, as under emulation, nothing leaves this host."""

    def __init__(self, layout: Layout, curve: Curve) -> None:
        self._layout, self._curve = layout, curve
        self._relay: Relay | None = None
        self._shown = black(len(layout.pixel_tables)), 0.0

    def connect(self) -> None:
        self._relay = Relay(self._layout.remotes)

    def close(self, keep: bool) -> None:
        if self._relay:
            self._relay.close(keep)

    def send(self, frame: Frame, brightness: float, gain: float) -> None:
        """`gain` is the brightness as light."""
        colors = flatten(frame).clip(0, 1)
        self._shown = colors, gain
        if self._relay:
            self._relay.send([self._picture(remote, colors, brightness, gain) for remote in self._layout.remotes])

    def add_light(self, light: Light) -> None:
        """We cannot see a remote, so its pixels show what they were asked to."""
        colors, gain = self._shown
        for remote in self._layout.remotes:
            light[remote.pixels] = self._curve(colors[remote.pixels]) * gain

    def _picture(self, remote: Remote, colors: Frame, brightness: float, gain: float) -> bytes:
        ours = colors[remote.pixels]
        if remote.table.apply_gamma:
            ours = self._curve(ours) * gain
        else:
            ours = ours * min(brightness, self._layout.output.max_brightness)
        picture = np.zeros((remote.length, 3), np.uint8)
        picture[remote.indices] = np.rint(ours * 255)
        return picture.tobytes()
