"""The dialog that generates and reduces scenarios, and tests a design on fresh ones."""
