"""The report as a workbook with the full plan."""
