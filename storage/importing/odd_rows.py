"""Rows that stay in a table, but are queried: they may be a note, a heading or a total.

Through blank keys, a stray name in a list is one more year, future or market with full demand.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, islice

from domain.data.chain import fold
from storage.cells.headers import column_named, squeezed, table_named
from storage.cells.sheets import Raw, cell_at, is_blank, is_empty, raw_text
from storage.importing.layout import Context, Layout, rows_in_words
from storage.importing.totals import AVERAGES, HAS_TOTAL

REMARK = re.compile(r"^[*(#]|\w:( |$)|\s\S+\s.*[.!]$|^(notes?|source)\b", re.IGNORECASE)
# An unused plant or item has a warning of its own.
_LISTS = ("periods", "scenarios", "markets", "vendors")
_LAST_WORDS = ("end", "eof")
_MOST_QUERIED = 3


def stands_apart(layout: Layout, at: int) -> bool:
    """Below the spreadsheet's own range; or after a gap, unless all rows have gaps."""
    numbers, rows = layout.numbers, layout.sheet.rows
    if layout.marked and numbers[at] > layout.marked.last + 1:
        return True
    last = numbers[max(at - 9, 0) : at + 1]
    gaps = [number > 1 and is_empty(rows[number - 2]) for number in last]
    return gaps[-1] and not all(gaps[min(at - 1, 1) :])


def with_odd_rows_queried(layout: Layout, context: Context) -> Layout:
    keys, rows = layout.positions(keys=True), layout.rows
    if layout.table.name in _LISTS and keys:
        names = layout.cells(keys[0])
        unused = (at for at in _odd(layout, names) if not _is_used(names[at], layout, context))
        for at in list(islice(unused, _MOST_QUERIED)):
            name = raw_text(names[at])
            kind = "total" if HAS_TOTAL.search(fold(name)) else "note"
            layout = layout.telling(
                f"Row {layout.numbers[at]} (“{name[:60]}”) was read as a name, "
                f"but may be a {kind}.",
                "If it is one, delete it: no other table uses it.",
            )
        if layout.outside and len(rows) > 1 and _sorts_first(layout, keys[0]):
            layout = layout.telling(
                f"Row {layout.outside[-1][0]}, above the header, was left out, but may be a name.",
                "If the header was sorted with the rows, move it to the top.",
            )
    elif layout.marked and (below := [n for n in layout.numbers if n > layout.marked.last + 1]):
        layout = layout.telling(
            f"{rows_in_words(below)}, below the spreadsheet's own table, went into it too.",
            "If that is not meant, move it to another sheet.",
        )
    elif layout.table.has_wildcards and keys and len(rows) > 1:
        last = len(rows) - 1
        if all(is_blank(cell_at(rows[last], at)) for at in keys) and stands_apart(layout, last):
            layout = layout.telling(
                f"Row {layout.numbers[last]} stands apart and has no names, so its figures count "
                "wherever no other row does.",
                "If it is not part of the table, delete it.",
            )
    return layout


def _sorts_first(layout: Layout, position: int) -> bool:
    """Whether a list is in order from the row above its header on, and that row is no title."""
    (number, above), table = layout.outside[-1], layout.table.name
    names = [fold(raw_text(cell_at(r, position))) for r in (above, layout.header, *layout.rows)]
    is_title = not names[0] or table_named(names[0]) or column_named(table, names[0])
    return number + 1 == layout.header_number and not is_title and names == sorted(names)


def _is_used(name: Raw, layout: Layout, context: Context) -> bool:
    return is_blank(name) or context.is_mentioned(name, layout.sheet)


def _odd(layout: Layout, cells: Sequence[Raw]) -> Iterator[int]:
    """The rows whose names say so, or that are the exception in their place or their look."""
    names, table = list(map(raw_text, cells)), layout.table.name
    flaws = [_flaws(name, table) for name in names]
    rare = [
        0 < sum(each) <= min(_MOST_QUERIED, len(names) - 2) for each in zip(*flaws, strict=True)
    ]
    are_remarks = all(map(REMARK.search, names))
    forms, words = Counter(map(squeezed, names)), sorted(len(name.split()) for name in names)
    values = layout.positions(keys=False)
    bare = [all(is_blank(cell_at(row, at)) for at in values) for row in layout.rows]
    are_headings = 2 * sum(bare) < len(bare) and bare[0] and not bare[-1]
    for at, name in enumerate(names):
        is_last, word = at == len(names) - 1, fold(name)
        if (
            (HAS_TOTAL.search(word) and table != "vendors")  # which may well be called so
            or (REMARK.search(name) and not are_remarks)
            or (is_last and at > 1 and name.startswith(f"{at} "))  # a count of the rows
            or word in _LAST_WORDS
            or (word in AVERAGES and table != "scenarios")
            or any(compress(flaws[at], rare))
            or (word[-1:] in tuple(".,;*") and forms[squeezed(name)] > 1)
            or (len(words) > 2 and not at and len(name.split()) > words[-2] + 2)
            or (is_last and at > 0 and stands_apart(layout, at))
            or (are_headings and bare[at])
        ):
            yield at


def _flaws(name: str, table: str) -> tuple[bool, ...]:
    """Each is harmless where most names have it."""
    is_lower = name[:1].islower()
    if table == "periods":
        is_numbered, is_no_year = any(map(str.isdigit, name)), name.isdigit() and len(name) != 4
        return is_lower, not is_numbered, is_no_year, len(name.split()) > 2
    return is_lower, not any(sign.isalpha() or sign == "%" for sign in name)
