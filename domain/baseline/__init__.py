"""What really moved, and how well the model agrees with it."""
