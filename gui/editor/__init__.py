"""The Data page: the tables, and all that edits them."""
