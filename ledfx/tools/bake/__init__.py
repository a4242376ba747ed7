"""Baking: turning a source into files that play it on a microcontroller."""
