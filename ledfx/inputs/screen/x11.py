"""The screen on X11. The server scales it down with RENDER, so that only a small picture is copied."""

import time
from collections.abc import Generator
from typing import Any

import numpy as np
from xcffib import Reply, randr, render, xproto

from ledfx.errors import HardwareError
from ledfx.inputs.watching import Wait
from ledfx.model.screen import FPS, HEIGHT, WIDTH, Screenshot

_FIXED_ONE = 1 << 16
_ALL_PLANES = 0xFFFFFFFF


class _ImageReply(Reply):
    """The bytes as they are. xcffib's own reply makes a Python number of each, which takes longer than all the rest."""

    def __init__(self, unpacker: Any) -> None:
        (self.data,) = unpacker.unpack(f"=32x{HEIGHT * WIDTH * 4}s")


class X11Capture:
    def __init__(self, connection: Any, root: int) -> None:
        for name in ("RENDER", "RANDR"):
            if not connection.core.QueryExtension(len(name), name).reply().present:
                raise HardwareError(f"the X11 display lacks the extension {name}")
        self._connection, self._root = connection, root
        self._render, self._randr = connection(render.key), connection(randr.key)
        self._render.QueryVersion(0, 11).reply()
        self._has_monitors = self._randr.QueryVersion(1, 5).reply().minor_version >= 5
        formats = self._render.QueryPictFormats().reply()
        visual = connection.get_setup().roots[connection.pref_screen].root_visual
        visuals = (one for screen in formats.screens for depth in screen.depths for one in depth.visuals)
        root_format = next(one.format for one in visuals if one.visual == visual)
        argb = next(one.id for one in formats.formats if one.depth == 32 and one.direct.red_shift == 16)
        self._whole, self._pixmap, self._small = (connection.generate_id() for _ in range(3))
        with_windows = [xproto.SubwindowMode.IncludeInferiors]
        self._render.CreatePicture(self._whole, root, root_format, render.CP.SubwindowMode, with_windows)
        connection.core.CreatePixmap(32, self._pixmap, root, WIDTH, HEIGHT)
        self._render.CreatePicture(self._small, self._pixmap, argb, 0, [])
        is_little_endian = connection.get_setup().image_byte_order == xproto.ImageOrder.LSBFirst
        self._channels = [2, 1, 0] if is_little_endian else [1, 2, 3]

    def rest(self, wait: Wait, wanted: int) -> None:
        wait(wanted)

    def pictures(self, wait: Wait) -> Generator[Screenshot, None, None]:
        due_s = time.monotonic()
        while True:
            self._aim()  # each second, as monitors may change
            for _ in range(FPS):
                yield self._take()
                due_s = max(due_s + 1 / FPS, now_s := time.monotonic())
                wait(timeout_s=due_s - now_s)

    def _aim(self) -> None:
        """At the primary monitor, or else the first."""
        monitors = self._randr.GetMonitors(self._root, True).reply().monitors if self._has_monitors else []
        area = max(monitors, key=lambda monitor: monitor.primary, default=None)
        area = area or self._connection.core.GetGeometry(self._root).reply()
        matrix = area.width / WIDTH, 0, area.x, 0, area.height / HEIGHT, area.y, 0, 0, 1
        self._render.SetPictureTransform(self._whole, [round(value * _FIXED_ONE) for value in matrix])

    def _take(self) -> Screenshot:
        self._render.Composite(render.PictOp.Src, self._whole, 0, self._small, 0, 0, 0, 0, 0, 0, WIDTH, HEIGHT)
        image = self._connection.core.GetImage(
            xproto.ImageFormat.ZPixmap, self._pixmap, 0, 0, WIDTH, HEIGHT, _ALL_PLANES
        )
        image.reply_type = _ImageReply
        data = image.reply().data
        while self._connection.poll_for_event():  # this raises the errors of requests that have no reply
            pass
        return np.frombuffer(data, np.uint8).reshape(HEIGHT, WIDTH, 4).take(self._channels, axis=2)
