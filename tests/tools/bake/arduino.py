"""Building a sketch for an Uno as Arduino's own tools do, from Debian's packages, and running it in simavr."""

import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CORE, WIRE = ARDUINO / "cores/arduino", ARDUINO / "libraries/Wire/src"
FLAGS = [
    *("-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10807", "-Os", "-flto"),
    *("-ffunction-sections", "-fdata-sections", f"-I{CORE}", f"-I{WIRE}", f"-I{ARDUINO}/variants/standard"),
]
CPP_FLAGS = ["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-x", "c++", "-include", "Arduino.h"]
LIBRARY = [
    *(CORE / name for name in ("main.cpp", "wiring.c", "wiring_digital.c", "hooks.c", "Print.cpp", "abi.cpp")),
    *(WIRE / "Wire.cpp", WIRE / "utility/twi.c"),
]


class BusWrite(NamedTuple):
    time_ms: float
    awake_cycles: int
    address: int
    payload: bytes


def is_installed():
    return bool(shutil.which("avr-gcc")) and WIRE.exists() and Path("/usr/include/simavr").exists()


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def build(folder, strict=True):
    """The firmware of the sketch in this folder. If `strict`, a warning about the sketch's own files is an error."""
    own = [path for path in sorted(folder.iterdir()) if path.suffix in (".c", ".ino")]
    objects = []
    for source in own + LIBRARY:
        language = ["-std=gnu11"] if source.suffix == ".c" else CPP_FLAGS
        warnings = ["-Wall", "-Wextra", "-Werror"] if strict and source in own else ["-w"]
        objects.append(folder / f"{source.name}.o")
        run("avr-gcc", *FLAGS, *language, *warnings, "-c", source, "-o", objects[-1])
    run("avr-gcc", *FLAGS, "-Wl,--gc-sections", *objects, "-o", folder / "firmware.elf")
    return folder / "firmware.elf"


def flash_and_ram_bytes(firmware):
    text, data, bss = map(int, run("avr-size", firmware).splitlines()[1].split()[:3])
    return text + data, data + bss


def simulate(firmware, milliseconds):
    board = firmware.with_name("avr_board")
    run("gcc", "-O1", Path(__file__).with_name("avr_board.c"), "-o", board, "-lsimavr")
    lines = re.findall(r"^write (\d+) (\d+) (\d+) ([0-9a-f]+)$", run(board, firmware, milliseconds), re.MULTILINE)
    return [
        BusWrite(int(us) / 1000, int(cycles), int(address), bytes.fromhex(data)) for us, cycles, address, data in lines
    ]
