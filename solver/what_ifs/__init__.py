"""Solving again and again with one thing changed, each time from the designs that are known."""
