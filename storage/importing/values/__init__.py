"""Turns the cells of a laid-out sheet into values: numbers, units and names."""
