"""The neutral problem, which knows nothing of plants, and what prepares it for an engine."""
