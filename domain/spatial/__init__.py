"""Demand as points on the globe: their distances, centres and clusters."""
