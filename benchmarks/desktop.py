"""What watching the computer and the desktop costs `ledfx serve`, on a private D-Bus and Xvfb.

python -m benchmarks.desktop [SECONDS]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from tests.desktop import BusProgram, private_bus, xvfb
from tests.serving import ServedProcess

FEEDS = ["--feed", "system", "--feed", "desktop", "--notifications", "--idle", "1h"]
EXAMPLE = Path(__file__).parents[1] / "examples/desktop.toml"


def cpu_s(pid):
    return sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def measure(label, folder, *args):
    seconds = float(sys.argv[1]) if sys.argv[1:] else 20
    with ServedProcess(folder / "state", *args, "--fps", 60, layout="keyboard-tkl") as served:
        time.sleep(3)
        before = cpu_s(served.process.pid)
        time.sleep(seconds)
        print(f"{label:42} {(cpu_s(served.process.pid) - before) / seconds:.2%} of a core")


with tempfile.TemporaryDirectory() as name, private_bus(Path(name, "bus")) as address, xvfb() as display:
    for variable in "WAYLAND_DISPLAY", "SWAYSOCK", "HYPRLAND_INSTANCE_SIGNATURE":
        os.environ.pop(variable, None)
    os.environ.update(
        XDG_RUNTIME_DIR=name, DISPLAY=display, DBUS_SESSION_BUS_ADDRESS=address, DBUS_SYSTEM_BUS_ADDRESS=address
    )
    measure("a still picture", Path(name), "solid")
    measure("with all feeds, on X11", Path(name), "solid", *FEEDS)
    with BusProgram("org.gnome.Mutter.IdleMonitor", GetIdletime=("t", 0)):
        measure("with all feeds, as on GNOME", Path(name), "solid", *FEEDS)
    measure("the example, with its meter", Path(name), EXAMPLE, *FEEDS)
    del os.environ["DISPLAY"]
    measure("with all feeds, waiting for a desktop", Path(name), "solid", *FEEDS)
