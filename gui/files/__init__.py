"""The window's dealings with files: opening, saving, recovering and exporting."""
