"""Chains as Excel workbooks, one sheet for each table."""
