"""The inputs `screen` and `stream`: pictures from outside, laid over an effect's pixels."""

from dataclasses import replace

import numpy as np

from ledfx.model.color.palette import Palette
from ledfx.model.frames import Frame, to_bytes
from ledfx.model.screen import Screenshot
from ledfx.model.source import LiveInputs, SourceContext
from ledfx.sources.adjustments import Adjustments
from ledfx.sources.media.framing import Projector

NO_SCREEN = "nothing captures the screen, so its colours are left out; start ledfx with --screen"


class LivePictures:
    """For one running effect. Each picture is clear while there is none."""

    def __init__(self, context: SourceContext) -> None:
        self._pixels, self._live = context.pixels, context.live
        self._projector = Projector(replace(context, fit="stretch"), Adjustments())
        self._clear = _frozen(np.zeros((len(self._pixels), 4), np.float32))
        self._screenshot: Screenshot | None = None
        self._projected = self._clear

    def screen(self) -> Frame:
        live = self._live
        if live.screen is None:
            live.setbacks.note(NO_SCREEN, NO_SCREEN, until_s=-np.inf)  # logged once, and no setback for the status
            return self._clear
        if (screenshot := live.screen(live)) is None:
            return self._clear
        if screenshot is not self._screenshot:
            self._screenshot, self._projected = screenshot, _frozen(self._projector.project(screenshot, 0))
        return self._projected

    def stream(self) -> Frame:
        frame = self._live.stream()
        if frame is None or len(frame) != len(self._pixels.board.position):  # it may be for the board before
            return self._clear
        return frame[self._pixels.index]


def _frozen(frame: Frame) -> Frame:
    frame.flags.writeable = False
    return frame


def use_samples(context: SourceContext) -> None:
    """Give thumbnails and galleries a made-up screen and stream: a sun that crosses the sky, and coloured stripes."""
    live, pixels = context.live, context.pixels
    y, x = np.mgrid[0:1:36j, 0:1:36j]

    def screen(live: LiveInputs) -> Screenshot:
        picture = Palette("navy, dodgerblue, lightskyblue")(y.ravel()).reshape(36, 36, 3)
        picture[np.hypot(x - live.now / 3 % 1, y - 0.35) < 0.2] = 1, 0.85, 0.2
        picture[y > 0.8 + 0.08 * np.sin(7 * x)] = 0.05, 0.25, 0.05
        return to_bytes(picture.reshape(-1, 3)).reshape(picture.shape)

    def stream() -> Frame:
        stripe = np.floor(4 * (pixels.x + pixels.y / 2 - live.now / 3)).astype(np.intp) % 4
        return np.array([(1, 0.1, 0.5), (0.1, 0, 0.2), (0.1, 0.9, 1), (0.1, 0, 0.2)], np.float32)[stripe]

    live.screen, live.stream = screen, stream
