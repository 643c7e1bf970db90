"""Chains and projects on disk."""
