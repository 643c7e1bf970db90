"""The Compare page: any two runs, side by side."""
