"""A table laid out for editing, and the edits made to it. No widgets."""
