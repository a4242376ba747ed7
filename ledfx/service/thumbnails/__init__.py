"""Animated thumbnails of effects and files, drawn in worker processes and cached on the disk."""
