"""Results as sentences, the same in the terminal, the window and every report."""
