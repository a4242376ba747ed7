"""Tools for a board: checking it, mapping it, measuring it and drawing it."""
