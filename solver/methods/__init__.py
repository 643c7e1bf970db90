"""Chooses a method, runs it on a two-stage program, and returns an audited outcome."""
