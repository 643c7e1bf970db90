"""From a chain to a two-stage program, and from its solution back to a design and a plan."""
