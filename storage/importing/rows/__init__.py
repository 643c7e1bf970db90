"""Separates the rows of data from titles, notes, section headings and totals."""
