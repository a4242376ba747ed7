"""The `ledfx` command. This file imports next to nothing, so that Ctrl-C is quiet from the first moment."""

import os
import sys


def main() -> None:
    """Exits with 2 for bad input, 1 for a hardware fault, and 130 if it is interrupted."""
    try:
        import signal

        # Until the command is loaded there is nothing to undo, and an import can turn an exception into a traceback.
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
        from ledfx.cli.root import run

        run()
    except KeyboardInterrupt:
        sys.exit(130)
