"""The window, and the figures that it shares with the command line."""
