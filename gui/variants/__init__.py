"""Variants in the window: choosing one, and seeing what it changes."""
