"""Reads cells as people write them: numbers, units, headers and the clipboard."""
