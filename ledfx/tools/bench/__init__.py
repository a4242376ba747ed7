"""Measuring what a source costs on a board, and what would help most."""
