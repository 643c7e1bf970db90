"""Reads and writes two-stage problems in the SMPS format, and writes the extensive form as MPS."""
