"""Finds the rows among shipment lines that are totals, notes or the header again."""

import re
from collections.abc import Iterator, Sequence

from storage.cells.raw_sheet import Raw
from storage.records.headers import Layout, text_of
from storage.records.sheets import Rows

TOTAL = re.compile(
    r"\W*\b(?:(?:grand|sub|overall)[ -]?)?(?:totals?|totale|totaal|totaux|sum|summe|gesamt\w*|"
    r"zwischensumme|ergebnis|suma|sous-total|result)\b(?: g[eé]n[eé]ral)?\W*",
    re.IGNORECASE,
)
_KEYS = ("date", "origin", "origin_name", "origin_town", "customer", "town", "product")


def totals_and_notes(layout: Layout, rows: Rows, columns: Sequence[Sequence[Raw]]) -> Iterator[int]:
    """Such a row lacks what every line has, or has a word for a total in its place."""
    header = layout.sheet.top[layout.header_row]
    keys = [layout.columns[role] for role in _KEYS if role in layout.columns]
    suspects: set[int] = set()
    for key in keys:
        if odd := {cell for cell in set(columns[key]) if cell == header[key] or _is_odd(cell)}:
            suspects.update(at for at, cell in enumerate(columns[key]) if cell in odd)
    for at in suspects:
        row = rows[at]
        own, texts = [text_of(row[key]) for key in keys], [*filter(None, map(text_of, row))]
        is_header = all(row[key] == header[key] for key in keys)
        is_total = own.count("") > 1 and any(map(TOTAL.search, texts))
        is_total |= any(map(TOTAL.fullmatch, own)) and ("" in own or bool(TOTAL.fullmatch(own[-1])))
        is_rule = not re.search(r"\w", "".join(texts))
        if is_header or is_total or is_rule or not any(own) or len(texts) == 1:
            yield at


def _is_odd(cell: Raw) -> bool:
    return isinstance(cell, str) and (not cell.strip(" -=_") or bool(TOTAL.fullmatch(cell)))
