"""The planner's input: the tables, the chain that holds them, and its edits and variants."""
