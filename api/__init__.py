"""The product: a project, the analyses that can be run on it, and which run answers what."""
