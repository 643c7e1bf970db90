"""Starts, watches and stops worker processes, and shares tasks among them."""
