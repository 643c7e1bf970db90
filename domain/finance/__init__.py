"""A run's money as finance reads it: cash and payback, margins, and spend."""
