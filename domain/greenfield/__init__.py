"""Where depots would best stand, by distance alone, and those places as candidates."""
