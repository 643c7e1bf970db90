"""Results as lines of plain text, as the commands print them."""
