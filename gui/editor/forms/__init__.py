"""The short forms that add a rule."""
