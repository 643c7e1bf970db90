"""Finds the header of a sheet, and what each of its columns holds."""
