"""From PWM codes to the cheapest messages that put them in the chips."""
