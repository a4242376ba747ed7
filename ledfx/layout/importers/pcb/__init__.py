"""Circuit boards as layouts. A reader gives a list of parts, and `board.py` follows their nets to the LEDs."""
