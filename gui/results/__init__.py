"""The Results page: a run's decision, plan, value and risk."""
