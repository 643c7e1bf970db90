"""Find coordinates: the list of places, the choice among namesakes, and the map."""
