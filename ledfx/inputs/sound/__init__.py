"""Sound from a file or a live input, as numbers for effects."""
