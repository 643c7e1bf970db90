"""The dialog that makes and reduces scenarios, adds events, and tests a design."""
