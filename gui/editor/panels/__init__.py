"""The bars, lists and actions around the table."""
