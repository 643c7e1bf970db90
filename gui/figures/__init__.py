"""Charts, diagrams and reports, drawn with matplotlib. No Qt, so that commands can draw too."""
