"""Telling systemd that the service is ready and alive, as sd_notify(3) describes. Without systemd it does nothing."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress


@asynccontextmanager
async def reporting(is_alive: Callable[[], bool]) -> AsyncIterator[None]:
    """Ready on entry, and stopping on exit. In between, the watchdog is fed for as long as `is_alive`."""
    _notify("READY=1")
    feeding = asyncio.create_task(_feed_watchdog(is_alive))
    try:
        yield
    finally:
        feeding.cancel()
        _notify("STOPPING=1")


async def _feed_watchdog(is_alive: Callable[[], bool]) -> None:
    limit_us, ours = os.environ.get("WATCHDOG_USEC", ""), str(os.getpid())
    while limit_us.isdecimal() and int(limit_us) and os.environ.get("WATCHDOG_PID", ours) == ours:
        if is_alive():
            _notify("WATCHDOG=1")
        await asyncio.sleep(int(limit_us) / 1e6 / 4)


def _notify(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.sendto(message.encode(), socket.MSG_DONTWAIT, "\0" + address[1:] if address[0] == "@" else address)
