"""Rows written as far as their last cell that matters."""

from domain.data.tables import TABLES


def padded(table, rows):
    width = len(TABLES[table].columns)
    return tuple((*row, *[None] * (width - len(row))) for row in rows)
