"""Branch-and-Fix Coordination with Lagrangian bounds, for chains with very many markets."""
