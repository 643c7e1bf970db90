"""Reads workbooks of each kind, and writes a chain as an Excel workbook."""
