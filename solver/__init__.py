"""Finds, costs and explains the designs of a chain."""
