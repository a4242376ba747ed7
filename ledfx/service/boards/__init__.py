"""Choosing, turning and checking the board while the service runs."""
