"""A baked show against Adafruit's Animated Flame Pendant, on the same frames and the same microcontroller.

    python -m benchmarks.baking FOLDER

FOLDER has Adafruit's FirePendant.ino and data.h. Both sketches are built for an ATmega328P and run in simavr.
"""

import re
import shutil
import sys
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ledfx.devices.i2c.emulator import make_twin
from tests.boards import chip, every_output, grey
from tests.tools.bake import arduino
from tests.tools.bake.players import bake_frames

FRAME_MS = 32  # a tick of the watchdog, which paces their sketch

# Our sketch's own loop never sleeps. For counting cycles, this one sleeps between ticks as theirs does.
SLEEPING_LOOP = f"""
#include <avr/sleep.h>
ISR(WDT_vect) {{}}
void loop() {{
  static uint32_t now;
  if (!now) {{
    TIMSK0 = 0;
    noInterrupts();
    WDTCSR = _BV(WDCE) | _BV(WDE);
    WDTCSR = _BV(WDIE) | _BV(WDP0);
    interrupts();
  }}
  ledfx_poll(&player, now += {FRAME_MS});
  sleep_mode();
}}
"""


def read_frames(header):
    """Each frame is the corners of a box, and then its pixels. Gives the registers of each, and the size of all."""
    data = bytes(int(word, 16) for word in re.findall(r"0[xX](\w\w)", header.read_text()))
    image, frames, at = np.zeros((9, 16), np.uint8), [], 0
    while data[at] < 0x90:
        (left, top), (right, bottom) = divmod(data[at], 16), divmod(data[at + 1], 16)
        box = image[left : right + 1, top : bottom + 1]
        box[:] = np.frombuffer(data, np.uint8, box.size, at + 2).reshape(box.shape)
        frames.append(image.ravel().copy())
        at += 2 + box.size
    return frames, len(data)


def measure(firmware, frames):
    """The bits and the cycles of a frame, over the second pass. Every frame must show, in order."""
    writes = arduino.simulate(firmware, int(2.2 * len(frames) * FRAME_MS))
    ticks = [0] + [n for n in range(1, len(writes)) if writes[n].time_ms - writes[n - 1].time_ms > 10]
    twin, shown = make_twin("IS31FL3731", 0x74, None, lambda: 0), []
    for start, stop in pairwise(ticks):
        for write in writes[start:stop]:
            twin.write(write.payload)
        shown.append(twin.pwm().tolist())
    wanted = [frame.tolist() for frame in frames]
    first = max(n for n in range(len(shown)) if shown[n : n + len(frames)] == wanted)
    start, stop = ticks[first - 1], ticks[first - 1 + len(frames)]
    bits = sum(10 + 9 * len(write.payload) for write in writes[start:stop])
    return bits / len(frames), (writes[stop].awake_cycles - writes[start].awake_cycles) / len(frames)


def changed_copy(folder, name, change):
    """The firmware of a copy of a sketch, whose text is changed."""
    copy = shutil.copytree(folder, folder.with_name(name))
    (sketch,) = copy.glob("*.ino")
    text = sketch.read_text()
    assert change(text) != text
    # simavr switches the watchdog's interrupt off each time that it fires.
    sketch.write_text(change(text).replace("ISR(WDT_vect) {", "ISR(WDT_vect) { WDTCSR |= _BV(WDIE);"))
    return arduino.build(copy, strict=False)


def without_timer(sketch):
    """It powers timer 0 down. simavr lets that run on, and wake it."""
    return sketch.replace("power_all_disable();", "power_all_disable(); TIMSK0 = 0;")


def with_long_messages(sketch):
    """It never resets its count of bytes, so all but the first 31 of a frame get a message each."""
    return without_timer(sketch).replace("writeRegister(0x24 + i);", "writeRegister(0x24 + i); byteCounter = 1;")


def sleeping(sketch):
    return sketch.partition("void loop()")[0] + SLEEPING_LOOP


def main(pendant):
    frames, their_bytes = read_frames(pendant / "data.h")
    layout = every_output(chip("IS31FL3731"))
    baked = bake_frames(layout, [grey(frame) for frame in frames], 1000 / FRAME_MS, platform="arduino")
    print(f"{len(frames)} frames\n| | animation, bytes | flash | static RAM | bits a frame | cycles a frame |")
    with TemporaryDirectory() as temporary:
        theirs, ours = Path(temporary, "theirs"), Path(temporary, "ours")
        shutil.copytree(pendant, theirs, ignore=shutil.ignore_patterns(".*"))
        ours.mkdir()
        for name, data in baked.files.items():
            (ours / name).write_bytes(data)
        for name, folder, data_bytes, change in (
            ("Adafruit's sketch", theirs, their_bytes, without_timer),
            ("the same, with long messages", theirs, their_bytes, with_long_messages),
            ("ledfx", ours, len(baked.shows[0].data), sleeping),
        ):
            bits, cycles = measure(changed_copy(folder, change.__name__, change), frames)
            flash, ram = arduino.flash_and_ram_bytes(arduino.build(folder, strict=False))
            print(f"| {name} | {data_bytes:,} | {flash:,} | {ram} | {bits:,.0f} | {cycles:,.0f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
