"""Results in the planner's words, the same on screen, in the terminal and on paper."""
