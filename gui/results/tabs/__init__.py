"""A tab for each question about a run."""
