"""From a board that was just connected to a saved default layout."""
