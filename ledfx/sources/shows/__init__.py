"""Playlists and layers."""
