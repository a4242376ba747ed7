"""`--screen`: keeps the newest picture of the screen, while an effect asks for it."""

import atexit
import math
import os
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, closing, suppress

import numpy as np

from ledfx.errors import Error, HardwareError, log
from ledfx.inputs.desktop import require_desktop_extra
from ledfx.inputs.screen.bars import BarCutter
from ledfx.inputs.watching import Wait, Watch
from ledfx.model.screen import Screenshot
from ledfx.model.source import LiveInputs
from ledfx.model.worker import reason

LINGER_S = 3.0  # a player asks once a second, even for a still picture
_FIRST_PICTURE_TIMEOUT_S = 3.0


class ScreenCapture:
    """It connects at once, so that a desktop asks its user now and not when some show comes round."""

    def __init__(self, wait: bool = False) -> None:
        """With `wait`, a desktop that is not there yet is no error."""
        require_desktop_extra("--screen")
        self._picture: Screenshot | None = None
        self._has_picture, self._to_wake = threading.Event(), set[threading.Event]()
        self._asked_s, self._wanted = -math.inf, os.eventfd(0, os.EFD_NONBLOCK)
        self._is_first_try, self._closed, self._lock = True, False, threading.Lock()
        self._watch = Watch("the screen", self._capture, self._set, lambda: self._set(None))
        atexit.register(self.close)
        error, self._is_first_try = self._watch.start(), False
        if error and wait and isinstance(error, HardwareError):
            log.warning("--screen: %s. The service waits for it", error)
        elif error:
            self.close()
            raise error if isinstance(error, Error) else HardwareError(f"the screen: {reason(error)}")

    def picture(self, live: LiveInputs) -> Screenshot | None:
        """The newest, without its black bars. The next one that differs wakes the player."""
        self._to_wake.add(live.changed)
        was_wanted, self._asked_s = self._is_wanted(), time.monotonic()
        if not was_wanted:
            with self._lock:
                if not self._closed:
                    os.eventfd_write(self._wanted, 1)
        if live.last_frame:
            self._has_picture.wait(_FIRST_PICTURE_TIMEOUT_S)
        return self._picture

    def close(self) -> None:
        atexit.unregister(self.close)
        with self._lock:
            if not self._closed:
                self._closed = True
                self._watch.close()
                os.close(self._wanted)

    def _is_wanted(self) -> bool:
        return time.monotonic() - self._asked_s < LINGER_S

    def _set(self, picture: Screenshot | None) -> None:
        before = self._picture
        if picture is before or (picture is not None and before is not None and np.array_equal(picture, before)):
            return
        self._picture = picture
        (self._has_picture.clear if picture is None else self._has_picture.set)()
        while self._to_wake:
            self._to_wake.pop().set()

    def _capture(self, wait: Wait) -> Generator[Screenshot | None, None, None]:
        from ledfx.inputs.desktop.bus import DBus
        from ledfx.inputs.desktop.session import session_environment
        from ledfx.inputs.desktop.x11 import connected
        from ledfx.inputs.screen.portal import NotShared, PortalCapture
        from ledfx.inputs.screen.x11 import X11Capture

        environment = session_environment()
        try:
            with ExitStack() as stack:
                capture: PortalCapture | X11Capture
                if environment.get("WAYLAND_DISPLAY"):  # Xwayland's display shows no screen
                    capture = PortalCapture(stack.enter_context(DBus(enable_fds=True)))
                elif environment.get("DISPLAY"):
                    capture = X11Capture(*stack.enter_context(connected(environment)))
                else:
                    raise HardwareError("there is no desktop to capture, as neither DISPLAY nor WAYLAND_DISPLAY is set")
                if self._is_first_try:
                    yield None  # lets the caller go on, while this goes on in the background
                if isinstance(capture, PortalCapture):
                    capture.ask(wait)
                while True:
                    while not self._is_wanted():
                        yield None
                        capture.rest(wait, self._wanted)
                        with suppress(BlockingIOError):
                            os.eventfd_read(self._wanted)
                    with closing(capture.pictures(wait)) as pictures:
                        bars = BarCutter()
                        while self._is_wanted():
                            yield bars.cut(next(pictures), time.monotonic())
        except NotShared as error:
            log.warning("the screen: %s; start ledfx again to be asked again", error)
        self._set(None)
        wait()  # until `close`
