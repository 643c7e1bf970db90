"""Figures worked out from a run's plan: cash, margins, spend, flows and distances."""
