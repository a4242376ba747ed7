"""Opening any kind of source by its name, reloading it when its files change, and tuning it while it plays."""
