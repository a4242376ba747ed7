"""What every part speaks of: frames, pixels, colours, key names, and what a source is."""
