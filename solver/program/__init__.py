"""The generic two-stage program, which knows nothing of plants, and its presolve and scaling."""
