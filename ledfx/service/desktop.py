"""`serve --notifications`: each notification of the desktop flashes the board."""

import asyncio
import math
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ledfx.errors import Error, log
from ledfx.inputs.desktop.notifications import Urgency, watch_notifications
from ledfx.inputs.watching import Watch
from ledfx.model.worker import reason
from ledfx.service.control.commands import Notify
from ledfx.service.control.controller import Controller

FLASH_S = 0.4
_MIN_INTERVAL_S = 1.0  # so that a burst does not strobe. GNOME also passes each one over the bus twice
_COLORS = {"normal": "white", "critical": "red"}
_NAME = "the desktop's notifications"


@asynccontextmanager
async def flashing_notifications(controller: Controller) -> AsyncIterator[None]:
    last_flash_s = -math.inf

    def flash(urgency: Urgency | None) -> None:
        nonlocal last_flash_s
        now_s = controller.runtime.clock.now()
        if urgency is None or now_s - last_flash_s < _MIN_INTERVAL_S:
            return
        last_flash_s = now_s
        try:  # below the usual priority, so that it cuts no other notification short
            controller.call(
                controller.notify(Notify(color=_COLORS[urgency], duration=FLASH_S, name="desktop", priority=-1))
            )
        except Error as error:
            log.warning("a notification of the desktop is not shown: %s", error)

    watch = Watch(_NAME, watch_notifications, flash)
    if error := await asyncio.to_thread(watch.start):
        log.warning("%s: %s. The service waits for it", _NAME, reason(error))
    try:
        yield
    finally:
        await asyncio.to_thread(watch.close)
