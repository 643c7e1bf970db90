"""What several runs say together: differences, close calls, sweeps and the frontier."""
