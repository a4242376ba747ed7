"""I2C buses. Nothing here knows what a register means."""
