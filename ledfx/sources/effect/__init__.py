"""Effects: how one is declared, found and run."""
