"""What every method shares: the incumbent and bound, their audit, and the clock."""
