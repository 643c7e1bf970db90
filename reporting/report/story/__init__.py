"""The story for the board: the first slides of a report, in none of the tool's own words."""
