"""Warns of rows that are kept in a table, but may be a note, a heading or a total.

This matters because a blank key means each one: a stray row in a list of names becomes one more
period, scenario or market with full demand.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, islice

from domain.data.chain import fold
from storage.cells.name_matching import column_named, normalized, table_named
from storage.cells.raw_sheet import Raw, cell_at, is_blank, is_empty, raw_text
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, describe_rows
from storage.importing.rows.totals import AVERAGES, HAS_TOTAL

REMARK = re.compile(r"^[*(#]|\w:( |$)|\s\S+\s.*[.!]$|^(notes?|source)\b", re.IGNORECASE)
_LAST_WORDS = ("end", "eof")
_MOST_REPORTED = 3


def stands_apart(layout: SheetLayout, at: int) -> bool:
    """Whether the row is below the marked range, or follows a gap that other rows do not have."""
    numbers, rows = layout.numbers, layout.sheet.rows
    if layout.marked and numbers[at] > layout.marked.last + 1:
        return True
    last = numbers[max(at - 9, 0) : at + 1]
    gaps = [number > 1 and is_empty(rows[number - 2]) for number in last]
    return gaps[-1] and not all(gaps[min(at - 1, 1) :])


def with_suspicious_rows_reported(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    keys, rows, hints = layout.key_positions, layout.rows, layout.table.hints
    if (
        layout.table.defines_names
        and len(layout.table.keys) == 1  # a note has no member, so it cannot pass for a group
        and keys
        and not (hints.unused_is_checked or hints.names_are_labels)
    ):
        names = layout.cells(keys[0])
        unused = (
            at for at in _suspicious_rows(layout, names) if not _is_used(names[at], layout, context)
        )
        for at in list(islice(unused, _MOST_REPORTED)):
            name = raw_text(names[at])
            kind = "total" if HAS_TOTAL.search(fold(name)) else "note"
            layout = layout.with_warning(
                f"Row {layout.numbers[at]} (“{name[:60]}”) was read as a name, "
                f"but may be a {kind}.",
                "If it is one, delete it: no other table uses it.",
            )
        if layout.outside and len(rows) > 1 and _sorts_first(layout, keys[0]):
            layout = layout.with_warning(
                f"Row {layout.outside[-1][0]}, above the header, was left out, but may be a name.",
                "If the header was sorted with the rows, move it to the top.",
            )
    elif layout.marked and (below := [n for n in layout.numbers if n > layout.marked.last + 1]):
        layout = layout.with_warning(
            f"{describe_rows(below)}, below the range that is formatted as a table, went into the "
            "table too.",
            "If that is not meant, move it to another sheet.",
        )
    elif layout.table.has_wildcards and keys and len(rows) > 1:
        last = len(rows) - 1
        if all(is_blank(cell_at(rows[last], at)) for at in keys) and stands_apart(layout, last):
            layout = layout.with_warning(
                f"Row {layout.numbers[last]} is apart from the others and has no names, so its "
                "figures apply wherever no other row does.",
                "If it is not part of the table, delete it.",
            )
    return layout


def _sorts_first(layout: SheetLayout, position: int) -> bool:
    """Whether the row above the header is no title, and the list is sorted from that row on."""
    (number, above), table = layout.outside[-1], layout.table.name
    names = [fold(raw_text(cell_at(r, position))) for r in (above, layout.header, *layout.rows)]
    is_title = not names[0] or table_named(names[0]) or column_named(table, names[0])
    return number + 1 == layout.header_number and not is_title and names == sorted(names)


def _is_used(name: Raw, layout: SheetLayout, context: ImportContext) -> bool:
    return is_blank(name) or context.is_mentioned(name, layout.sheet)


def _suspicious_rows(layout: SheetLayout, cells: Sequence[Raw]) -> Iterator[int]:
    """The rows whose name reads like a note or a total, or differs from the others in its form."""
    names, usual = list(map(raw_text, cells)), layout.table.hints.may_be_named
    oddities = [_oddities(name, layout.table.is_timeline) for name in names]
    rare = [
        0 < sum(each) <= min(_MOST_REPORTED, len(names) - 2) for each in zip(*oddities, strict=True)
    ]
    are_remarks = all(map(REMARK.search, names))
    forms, words = Counter(map(normalized, names)), sorted(len(name.split()) for name in names)
    values = layout.value_positions
    is_alone = [all(is_blank(cell_at(row, at)) for at in values) for row in layout.rows]
    are_headings = 2 * sum(is_alone) < len(is_alone) and is_alone[0] and not is_alone[-1]
    for at, name in enumerate(names):
        is_last, word = at == len(names) - 1, fold(name)
        if (
            (HAS_TOTAL.search(word) and usual != "total")
            or (REMARK.search(name) and not are_remarks)
            or (is_last and at > 1 and name.startswith(f"{at} "))  # a count of the rows
            or word in _LAST_WORDS
            or (word in AVERAGES and usual != "average")
            or any(compress(oddities[at], rare))
            or (word[-1:] in tuple(".,;*") and forms[normalized(name)] > 1)
            or (len(words) > 2 and not at and len(name.split()) > words[-2] + 2)
            or (is_last and at > 0 and stands_apart(layout, at))
            or (are_headings and is_alone[at])
        ):
            yield at


def _oddities(name: str, is_period: bool) -> tuple[bool, ...]:
    """Ways in which a name can look odd. Each counts only if few names in the list share it."""
    is_lower = name[:1].islower()
    if is_period:
        is_numbered, is_no_year = any(map(str.isdigit, name)), name.isdigit() and len(name) != 4
        return is_lower, not is_numbered, is_no_year, len(name.split()) > 2
    return is_lower, not any(sign.isalpha() or sign == "%" for sign in name)
