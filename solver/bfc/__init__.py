"""Branch-and-Fix Coordination."""
