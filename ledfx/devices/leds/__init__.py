"""The LEDs that Linux's own drivers offer under /sys/class/leds."""
