"""Other processes: one way to start, watch and stop them, and one pool."""
