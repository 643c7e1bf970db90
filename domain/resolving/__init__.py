"""Turns tables with names and blank keys into the numbered parameters of the model."""
