"""The terminal preview, on a thread of its own: it shows the chips, also while they breathe with no frame sent."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ledfx.cli.console import last_warning_on_screen, warnings_to
from ledfx.output.output import Output
from ledfx.player.status import Meter
from ledfx.tools.preview.terminal import TerminalPreview

_DRAW_S = 1 / 30
_STATUS_S = 0.5


@contextmanager
def watching(output: Output) -> Iterator[None]:
    done = threading.Event()

    def draw() -> None:
        meter, status, due = Meter(output), output.layout.name, time.monotonic() + _STATUS_S
        with suppress(OSError):  # the terminal was closed
            while True:
                last = done.wait(_DRAW_S)
                if time.monotonic() >= due:
                    status, due = f"{output.layout.name}: {meter.lap()}", time.monotonic() + _STATUS_S
                preview.draw(output.light(), "" if last else status)
                if last:
                    return

    preview = TerminalPreview(output.layout.pixels, earlier_note=last_warning_on_screen())
    with preview, warnings_to(preview.note):
        thread = threading.Thread(target=draw, name="ledfx-preview", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
