"""Two-stage problems in the SMPS format, and the extensive form as MPS."""
