"""A report as PowerPoint slides, on our own template or a company's."""
