"""The dialog that makes scenarios from a grid, a sample or events, reduces them, and tests designs."""
