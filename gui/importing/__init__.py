"""Importing tables from a workbook or CSV files."""
