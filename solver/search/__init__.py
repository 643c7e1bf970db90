"""The incumbent, the bound and their audit, which every method shares."""
