"""The product: a project, the studies that can be asked of it, and which run answers what."""
