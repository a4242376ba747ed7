"""Real keys: from Linux's event devices, or from a terminal."""
