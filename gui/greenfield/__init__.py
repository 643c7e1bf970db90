"""The dialogs that find places for depots, and that merge markets."""
