"""Results as tables, the same in the terminal, the window and every report."""
