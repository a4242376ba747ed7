"""Finding out what is wrong with a board, or what is on a bus."""
