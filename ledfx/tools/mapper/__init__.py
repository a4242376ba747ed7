"""Finding out how a board is wired, and checking it, by lighting it and asking."""
