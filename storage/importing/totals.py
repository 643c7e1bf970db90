"""A totals row under a table, which in `scenarios` would pass for one more future."""

import re
from collections.abc import Mapping, Sequence
from math import isclose

from domain.data.chain import Row, fold
from domain.data.tables import TABLES

_TOTAL = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt|somme|suma):?")


def ending_in_totals(tables: Mapping[str, Sequence[Row]]) -> list[str]:
    """A vendor may well be called Total: the row must add up, and no other row use the name."""
    labels = {table: label for table, rows in tables.items() if (label := _label(table, rows))}
    if not labels:
        return []
    names = {
        cell
        for table, rows in tables.items()
        for row in (rows[:-1] if table in labels else rows)
        for cell in row[: len(TABLES[table].keys)]
    }
    in_use = set(map(fold, names))
    return [table for table, label in labels.items() if label not in in_use]


def _label(table: str, rows: Sequence[Row]) -> str | None:
    if len(rows) < 3:
        return None
    words = {fold(cell) for cell in rows[-1][: len(TABLES[table].keys)] if isinstance(cell, str)}
    words = {word for word in words if not word.isdigit()}  # even the years may be added up
    if len(words) != 1 or not _TOTAL.fullmatch(label := words.pop()):
        return None
    sums = (
        (total, sum(cell for row in rows[:-1] if isinstance(cell := row[at], int | float)))
        for at, total in enumerate(rows[-1])
        if isinstance(total, int | float) and total
    )
    return label if any(isclose(total, added, rel_tol=1e-3) for total, added in sums) else None
