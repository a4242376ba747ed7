"""Layouts from other tools' files."""
