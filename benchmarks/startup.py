"""Time to the first light, and peak memory. Run it on an installed ledfx: python benchmarks/startup.py

The command runs on the real bus code with the ioctl stubbed, and ends itself when a frame's first message leaves.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image

from ledfx.layout.loading import bundled_layouts

ROUNDS = 15
STUBBED = """
import fcntl, os, struct, sys
until_light, real_open = sys.argv.pop(1) == "light", os.open
def ioctl(fd, request, argument):
    if isinstance(argument, bytearray):
        count = struct.unpack_from("PI", argument)[1]
        if until_light and "ledfx.player.player" in sys.modules and playing():
            os._exit(0)
        return count
    if request == 0x0705:
        argument.value = 1
def playing():
    frame = sys._getframe()
    while frame and frame.f_code.co_qualname != "Wire.run":
        frame = frame.f_back
    return frame
fcntl.ioctl = ioctl
os.open = lambda path, *rest, **named: real_open(__file__ if str(path).startswith("/dev/i2c") else path, *rest, **named)
from ledfx.cli import main
try:
    main()
finally:
    assert not until_light, "no frame was seen to leave"
    print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def seconds(*command: object) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *map(str, command)], check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("stubbed.py").write_text(STUBBED)
        first, *rest = (Image.effect_noise((320, 240), 60) for _ in range(10))
        first.save("clip.gif", save_all=True, append_images=rest, duration=50)
        for name in ("keyboard-tkl", "matrix-32x32"):  # the stub has no registers to read back
            Path(name).write_text(bundled_layouts()[name].read_text().replace("\ntype =", "\nidentify = false\ntype ="))
        for source, layout in (("rainbow", "keyboard-tkl"), ("rainbow", "matrix-32x32"), ("clip.gif", "matrix-32x32")):
            command = ("stubbed.py", "light", "play", source, "--layout", layout, "--duration", "5")
            rounds = [(seconds(*command), seconds("-c", "import numpy")) for _ in range(ROUNDS)]
            ours, numpy = map(min, zip(*rounds, strict=True))
            print(f"{source} on {layout}: {ours * 1000:.0f} ms, against {numpy * 1000:.0f} ms: {ours / numpy:.2f}")
        command = ("stubbed.py", "end", "play", "rainbow", "--layout", "keyboard-tkl", "--duration", "5")
        peak_kb = int(subprocess.check_output([sys.executable, *command]).split()[-1])
        print(f"a playing keyboard: {peak_kb / 1000:.0f} MB at most")
