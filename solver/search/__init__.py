"""What every method shares: the incumbent and the bound, and their audit."""
