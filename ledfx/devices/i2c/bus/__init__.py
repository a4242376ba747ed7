"""I2C buses. Nothing here knows what a register means.

Adapters differ in what they can send. Most limits are learnt from what the kernel refuses. The adapter's name is used
only where trying would do harm or tell nothing, and a multiplexer's channel counts as its parent.

- No plain I2C, as on a PC's SMBus: the kernel says so, and SMBus blocks of 32 bytes are sent.
- A longest message, as on the CP2112: the flusher finds it at the start by bisection, writing zeros to dark PWM
  registers. The planner then cuts bursts to fit.
- Long messages are cut with no error, as on the FT260: known by its name, or from the layout's `max_write_bytes`.
- One address in each call, as on the Raspberry Pi 5: known by its name, as it would give up with no STOP. An adapter
  with no name is treated in the same way. Each chip gets a call of its own.
- One message in each call, as on USB bridges: after a call is refused, each message gets a call of its own.

To keep a second ledfx off the same chips, each process locks one byte of /dev/i2c-N for every address that it uses.
The kernel's `i2c_msg` array is filled from numpy, without a Python object for each message.
"""
