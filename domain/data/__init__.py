"""What the planner types: the tables, a chain of them, its edits, variants and faults."""
