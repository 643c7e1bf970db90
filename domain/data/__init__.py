"""The planner's input: the tables, the study that holds them, and its edits and variants."""
