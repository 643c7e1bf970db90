"""Tables as text: CSV in whatever encoding and dialect it was saved."""
