"""Whole runs from a source to readings, as the commands share them."""
