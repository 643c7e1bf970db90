"""What several runs say together: close calls, sweeps, and the study around a recommendation."""
