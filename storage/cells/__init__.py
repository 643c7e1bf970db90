"""Cells as people write them: numbers, names of tables and columns, sheets, the clipboard."""
