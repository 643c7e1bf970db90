"""Generates scenarios as a grid or a sample, and reduces many to a representative few."""
