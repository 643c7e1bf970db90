"""Merging markets into fewer, and measuring the error that this brings."""
