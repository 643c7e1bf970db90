"""The Solve page, and the queue of jobs behind every page that needs the solver."""
