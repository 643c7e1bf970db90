"""From tables with names and blank keys to the numbered parameters of the model."""
