"""What a supply chain is, and what a solve says about it. No files, solvers or widgets."""

VERSION = "1.1.0"
MADE_WITH = "Made with"  # this label tells a report's workbook from a workbook of data
