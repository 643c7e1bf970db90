"""Tables as lines of text, in aligned columns."""

from collections.abc import Sequence

from reporting.tables.table import ResultTable


def aligned(rows: Sequence[Sequence[str]], text_columns: Sequence[int] = (0,)) -> list[str]:
    """Text is aligned to the left, and numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if position in text_columns else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def table_lines(table: ResultTable) -> list[str]:
    return aligned(table.texts(), [at for at, column in enumerate(table.columns) if column.is_text])
