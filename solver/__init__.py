"""From a chain to its best design."""
