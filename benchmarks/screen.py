"""What `ledfx play screen --screen` costs on a 1080p Xvfb whose picture changes in every frame."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import xcffib
from xcffib import xproto

SECONDS, WARM_UP_S, CHANGES_HZ = 10, 3, 40


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def cpu_s(process):
    assert process.poll() is None, f"{process.args[0]} has ended"
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def animate(connection, seconds):
    root, pen = connection.get_setup().roots[0].root, connection.generate_id()
    connection.core.CreateGC(pen, root, 0, [])
    for step in range(seconds * CHANGES_HZ):
        connection.core.ChangeGC(pen, xproto.GC.Foreground, [step * 0x3F1D27 & 0xFFFFFF])
        connection.core.PolyFillRectangle(root, pen, 1, [xproto.RECTANGLE.synthetic(step * 97 % 1720, 0, 200, 200)])
        connection.flush()
        time.sleep(1 / CHANGES_HZ)


def main():
    arguments = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1920x1080x24"]
    with running("Xvfb", *arguments, stdout=subprocess.PIPE, text=True) as server:
        display = f":{server.stdout.readline().strip()}"
        connection = xcffib.connect(display)
        environment = os.environ | {"DISPLAY": display, "WAYLAND_DISPLAY": ""}
        print("| layout | effect | ledfx | X server | together |\n|---|---|--:|--:|--:|")
        for layout in ("keyboard-tkl", "matrix-32x32"):
            for source in (["rainbow"], ["screen", "--screen"]):
                play = ["play", *source, "--layout", layout, "--sim", "--no-preview", "--fps", "20"]
                with running(
                    sys.executable, "-m", "ledfx", *play, env=environment, stdout=subprocess.DEVNULL
                ) as player:
                    animate(connection, WARM_UP_S)
                    before, began_s = (cpu_s(player), cpu_s(server)), time.monotonic()
                    animate(connection, SECONDS)
                    took_s = time.monotonic() - began_s
                    own, served = (cpu_s(player) - before[0]) / took_s, (cpu_s(server) - before[1]) / took_s
                print(f"| `{layout}` | `{source[0]}` | {own:.1%} | {served:.1%} | {own + served:.1%} |")


if __name__ == "__main__":
    main()
