"""`--feed system`: the computer's load, from /proc and /sys.

It reads one sensor and no others, as reading all of them wakes sleeping disks and graphics cards.
"""

import itertools
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ledfx.inputs.watching import Absent, ValueWatcher, Wait

ROOT = Path("/")
INTERVAL_S = 1.0
_FIRST_INTERVAL_S = 0.1
_BATTERY_EVERY = 20  # readings. A laptop's controller is slow to answer
_CPU_SENSORS = ("coretemp", "k10temp", "zenpower", "cpu", "soc", "acpitz")  # how their names begin, the best first


class _Counters(NamedTuple):
    at_s: float
    busy_ticks: int
    all_ticks: int
    bytes_in: int
    bytes_out: int


def watch_system(wait: Wait) -> ValueWatcher:
    before = _counters()
    for count in itertools.count():
        wait(timeout_s=INTERVAL_S if count else _FIRST_INTERVAL_S)
        if count % _BATTERY_EVERY == 0:
            battery, sensor = _battery(), _cpu_sensor()
        now = _counters()
        grown = _Counters._make(max(0, new - old) for new, old in zip(now, before, strict=True))
        before = now
        yield {
            "cpu": min(100, round(100 * grown.busy_ticks / max(1, grown.all_ticks))),
            "memory": _memory(),
            "battery": battery,
            "cpu_temp": _temperature(sensor),
            "net_in": round(grown.bytes_in / grown.at_s),
            "net_out": round(grown.bytes_out / grown.at_s),
        }


def _counters() -> _Counters:
    with (ROOT / "proc/stat").open("rb") as file:
        ticks = [int(word) for word in file.readline().split()[1:9]]  # the guests' time, after these, is in them too
    idle, waiting = ticks[3:5]
    return _Counters(time.monotonic(), sum(ticks) - idle - waiting, sum(ticks), *_network_bytes())


def _network_bytes() -> tuple[int, int]:
    """Of the real adapters, as a VPN or a bridge would count the same bytes again. A container has none of those."""
    lines = (line.partition(":") for line in (ROOT / "proc/net/dev").read_text(errors="replace").splitlines()[2:])
    adapters = {name.strip(): numbers.split() for name, _, numbers in lines if name.strip() != "lo"}
    real = [numbers for name, numbers in adapters.items() if (ROOT / f"sys/class/net/{name}/device").exists()]
    counted = real or adapters.values()
    return sum(int(numbers[0]) for numbers in counted), sum(int(numbers[8]) for numbers in counted)


def _memory() -> int:
    sizes = dict(re.findall(rb"Mem(\w+): +(\d+)", (ROOT / "proc/meminfo").read_bytes()))
    return round(100 - 100 * int(sizes[b"Available"]) / int(sizes[b"Total"]))


def _battery() -> float | Absent:
    charges = []
    for supply in ROOT.glob("sys/class/power_supply/*"):
        if _text(supply / "type") == "Battery" and _text(supply / "scope") != "Device":  # not a mouse's
            with suppress(ValueError):
                charges.append(int(_text(supply / "capacity")))
    return round(sum(charges) / len(charges)) if charges else Absent("this computer has no battery")


def _cpu_sensor() -> Path | None:
    names = {chip: _text(chip / "name") for chip in sorted(ROOT.glob("sys/class/hwmon/*"))}
    return next((chip / "temp1_input" for kind in _CPU_SENSORS for chip in names if names[chip].startswith(kind)), None)


def _temperature(sensor: Path | None) -> float | Absent:
    with suppress(ValueError):
        if sensor:
            return round(int(_text(sensor)) / 1000)
    return Absent("Linux has no sensor for this processor's temperature")


def _text(path: Path) -> str:
    """Empty if the driver does not have the file, or cannot answer now."""
    try:
        return path.read_text().strip()
    except OSError:
        return ""
