"""Playlists and layers, and opening any source by its name."""
