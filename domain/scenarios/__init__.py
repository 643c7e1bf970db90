"""Scenarios without typing them: a grid, a sample, or the most telling few of many."""
