"""From sheets as people lay them out to the tables of a chain."""
