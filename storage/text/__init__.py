"""Reads and writes tables as CSV, in whatever encoding and dialect they were saved."""
