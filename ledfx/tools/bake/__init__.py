"""Baking: turning a source into files that play it on a microcontroller.

`baking.bake` runs these steps, and returns the files without writing them:

- `sampling.py` draws one pass. It refuses a source that asks for a live input, so a new input must be added there.
- `recording.py` plays the frames through a real `Output` on emulated buses, and records the writes. Its clock moves
  only with the bus, so a bake is repeatable.
- `packing.py` packs the writes into bytes, with repeats, phrases and maps.
- `files.py` adds a player from `firmware/`, and the program around it.

The C and Python players must send the same writes, and most tests run on both. On an ATmega328P the C one has under
100 bytes to spare of its 2 kB of flash, and almost none of its 128 bytes of RAM.
"""
