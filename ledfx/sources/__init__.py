"""Whatever makes frames: effects, pictures, text, shows and raw video."""
