"""LED driver chips on I2C: the current limit, rounding, and sending only what changed."""
