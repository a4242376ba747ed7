"""Colours: their names, spaces and curves."""
