"""Estimates from the data alone, before any solve: margins, capacity and market sizes."""
