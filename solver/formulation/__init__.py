"""Turns a chain into a two-stage program, and its solution back into a design and a plan."""
