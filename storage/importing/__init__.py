"""Turns sheets, laid out as people like, into a chain's tables. Start at `pipeline.py`."""
