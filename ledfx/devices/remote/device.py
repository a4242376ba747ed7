"""The pixels of a layout that other hosts light."""

import numpy as np

from ledfx.devices.device import Device, DeviceContext, Health, Lighting, Pacing
from ledfx.devices.remote.relay import Relay
from ledfx.layout.remotes import Remote
from ledfx.model.frames import Frame, Light, black


class RemoteDevice(Device):
    """All remotes are one device, so that they present a frame together. Under emulation nothing leaves this host."""

    def __init__(self, context: DeviceContext) -> None:
        super().__init__(context)
        self._remotes = context.layout.remotes
        self._shown = black(len(context.layout.pixel_tables)), 0.0
        self._pictures: list[bytes] = []
        self._relay = None if context.sim else Relay(self._remotes)

    def send(self, lighting: Lighting, pacing: Pacing | None) -> None:
        colors = lighting.colors.clip(0, 1)
        pictures = [self._picture(remote, colors, lighting) for remote in self._remotes]
        self.still_frames = self.still_frames + 1 if pictures == self._pictures else 0
        self._shown, self._pictures = (colors, lighting.gain), pictures
        if self._relay:
            self._relay.send(pictures)

    def add_light(self, light: Light) -> None:
        """We cannot see a remote, so its pixels show what they were asked to."""
        colors, gain = self._shown
        for remote in self._remotes:
            light[remote.pixels] = self.context.curve(colors[remote.pixels]) * gain

    def health(self) -> Health:
        return Health(bits=self._relay.bits, lost=self._relay.lost) if self._relay else Health()

    def close(self, keep: bool) -> None:
        if self._relay:
            self._relay.close(keep)

    def _picture(self, remote: Remote, colors: Frame, lighting: Lighting) -> bytes:
        ours = colors[remote.pixels]
        if remote.table.apply_gamma:
            ours = lighting.curve(ours) * lighting.gain
        else:
            ours = ours * min(lighting.brightness, self.context.layout.output.max_brightness)
        picture = np.zeros((remote.length, 3), np.uint8)
        picture[remote.indices] = np.rint(ours * 255)
        return picture.tobytes()
