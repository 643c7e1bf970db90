"""Finds which rows of a sheet are data, and which are headers, notes or totals.

A row is left out only if no other table uses its keys, and always with a warning.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from domain.data.chain import fold
from storage.cells.name_matching import SYNONYM, column_named
from storage.cells.raw_sheet import DataRows, Raw, cell_at, is_blank, is_figure, raw_text
from storage.importing.layout.column_roles import are_distinct
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, describe_rows
from storage.importing.rows.section_headings import with_section_headings
from storage.importing.rows.suspicious_rows import (
    REMARK,
    stands_apart,
    with_suspicious_rows_reported,
)
from storage.importing.rows.totals import without_totals

_YEAR = re.compile(r"(19|20|21)\d\d")
_MOST_NOTES = 30  # rows


def with_data_rows_only(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    for step in (
        _with_rows_above,
        _without_second_headers,
        _without_notes,
        with_section_headings,
        _filled_down,  # first, so that a row with a blank name is not taken for a total
        without_totals,
        _filled_down,
        with_suspicious_rows_reported,
    ):
        layout = step(layout, context)
    return layout


def _filled_down(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Fill in the first key where it is typed once for each group, as in a pivot table.

    This is done only for a key that may not be blank. Under ChainPlan's own exact header the blanks
    stay, because such a sheet is an export of unfinished data.
    """
    keys = layout.key_positions
    if len(keys) < 2 or not layout.rows or tuple(layout.header) == layout.table.column_names:
        return layout
    first, column, cells = keys[0], layout.column(keys[0]), layout.cells(keys[0])
    has_blanks = any(map(is_blank, layout.rows.distinct(first)))
    if not column.required or is_blank(cells[0]) or not has_blanks:
        return layout
    names = [raw for raw in cells if not is_blank(raw)]
    blanks = [at for at, raw in enumerate(cells) if is_blank(raw)]
    if len(set(names)) < len(names) or any(is_blank(layout.cells(keys[1])[at]) for at in blanks):
        return layout
    rows = [list(row) for row in layout.rows]
    for at in blanks:
        rows[at][first] = rows[at - 1][first]
    if not are_distinct(DataRows(rows), keys) and are_distinct(layout.rows, keys):
        return layout  # the blank rows are probably totals for the second key
    numbers = describe_rows([layout.numbers[at] for at in blanks])
    message = f"{numbers}: a blank {column.name} was read as the one above it."
    return replace(layout, rows=DataRows(rows)).with_warning(message, column=column.name)


def _has_valid_key(row: Sequence[Raw], layout: SheetLayout, context: ImportContext) -> bool:
    cells = ((at, cell_at(row, at)) for at in layout.key_positions)
    return any(not is_blank(raw) and layout.is_valid_key(raw, at, context) for at, raw in cells)


def _is_data(row: Sequence[Raw], layout: SheetLayout, context: ImportContext) -> bool:
    numeric = (at for at in layout.value_positions if layout.column(at).numeric)
    figures = [raw for at in numeric if not is_blank(raw := cell_at(row, at))]
    if not all(map(is_figure, figures)):
        return False
    if layout.table.defines_names:
        return bool(figures) or _has_valid_key(row, layout, context)
    return bool(figures) and _has_valid_key(row, layout, context)


def _with_rows_above(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Take in data rows above the header, which is where sorting the whole sheet puts them."""
    start, below = len(layout.outside), layout.header_number
    while start and layout.sheet.name not in context.choices.headers:
        number, row = layout.outside[start - 1]
        if number != below - 1 or not _is_data(row, layout, context):
            break
        start, below = start - 1, number
    if start == len(layout.outside):
        return layout
    numbers, rows = zip(*layout.outside[start:], strict=True)
    return replace(
        layout,
        rows=DataRows([*rows, *layout.rows]),
        numbers=[*numbers, *layout.numbers],
        outside=layout.outside[:start],
    ).with_warning(
        f"{describe_rows(numbers)}, above the header, looked like data, and went into the table.",
        "If the header was sorted with the rows, move it to the top.",
    )


def _without_second_headers(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Drop repeats of the header. A different header starts another table, which is reported."""
    texts = {raw for at in layout.roles for raw in layout.rows.distinct(at) if isinstance(raw, str)}
    words: dict[Raw, str] = {
        text: found[0]
        for text in texts
        if text.lstrip()[:1].isalpha()
        and (found := column_named(layout.table.name, text))
        and not (found[1] >= SYNONYM and context.names.knows(text))
    }
    own, repeats = _texts(layout.sheet.rows[layout.header_number - 1]), []
    for at, row in enumerate(layout.rows if words else ()):
        if words.keys().isdisjoint(row):
            continue
        if _texts(row) == own:
            repeats.append(at)
        elif _is_a_header(row, words, context) and not _has_valid_key(row, layout, context):
            return _cut_off_at(layout.without_rows(set(repeats)), at - len(repeats), context)
    if not repeats:
        return layout
    numbers = describe_rows([layout.numbers[at] for at in repeats])
    return layout.without_rows(set(repeats)).with_warning(
        f"{numbers}: the header is repeated here, and was left out."
    )


def _is_a_header(row: Sequence[Raw], words: Mapping[Raw, str], context: ImportContext) -> bool:
    """A header has no figures. It names two columns, or one column and years or known names."""
    others = [raw_text(raw) for raw in row if raw not in words and not is_blank(raw)]
    unknown = [text for text in others if not (_YEAR.fullmatch(text) or context.names.knows(text))]
    if any(map(is_figure, unknown)):
        return False
    return len({words[raw] for raw in row if raw in words}) > 1 or (len(others) > 1 and not unknown)


def _texts(row: Sequence[Raw]) -> list[str]:
    return [fold(raw_text(raw)) for raw in row if not is_blank(raw)]


def _cut_off_at(layout: SheetLayout, at: int, context: ImportContext) -> SheetLayout:
    number, layout = layout.numbers[at], layout.without_rows(set(range(at, len(layout.rows))))
    if layout.sheet.name in context.choices.headers:
        return layout.with_warning(f"Row {number} starts another table, which was left out.")
    return layout.with_error(
        f"The {layout.sheet.title} holds two tables: rows {layout.header_number} and {number} "
        "are both headers, and they differ.",
        "Put all rows under one header, or move the other table to a sheet of its own.",
    )


def _without_notes(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Drop rows at the end that hold words but no figures, if two signs say they are notes."""
    rows, start = layout.rows, len(layout.rows)
    while start > max(len(rows) - _MOST_NOTES, 1) and _may_be_a_note(rows[start - 1], layout):
        if _has_valid_key(rows[start - 1], layout, context):
            break
        start -= 1
    has_known_names = any(map(context.names.has_any, layout.table.keys))
    keys = layout.key_positions
    for at in range(start, len(rows)):
        text = next(raw_text(raw) for raw in rows[at] if not is_blank(raw))
        is_apart = stands_apart(layout, at)
        is_a_count = text.startswith(f"{at} ") and at > 1
        if not (is_apart or is_a_count or REMARK.search(text) or layout.table.is_timeline):
            continue
        names = [raw_text(cell_at(row, key)) for row in rows[:at][:50] for key in keys]
        is_unlike = _is_unlike(text, names)
        if has_known_names + is_apart + is_unlike > 1:
            notes = list(zip(layout.numbers[at:], rows[at:], strict=True))
            rows_text = f"{describe_rows(layout.numbers[at:])} (“{text[:60]}”)"
            layout = replace(layout, outside=[*layout.outside, *notes])
            layout = layout.without_rows(set(range(at, len(rows))))
            return layout.with_warning(f"{rows_text} seemed to be a note, and was left out.")
    return layout


def _may_be_a_note(row: Sequence[Raw], layout: SheetLayout) -> bool:
    first, *others = dict.fromkeys(raw_text(raw) for raw in row if not is_blank(raw))
    if is_figure(first) or not others:
        return not is_figure(first)
    has_figures = any(is_figure(cell_at(row, at)) for at in layout.value_positions)
    return (first.endswith(":") and len(others) == 1) or (
        bool(REMARK.search(first)) and not has_figures
    )


def _is_unlike(text: str, names: Sequence[str]) -> bool:
    """Whether the text looks like a sentence among names, or like a word among years."""
    names = [name for name in names if name]
    if REMARK.search(text):
        return not any(map(REMARK.search, names))
    longest = max((len(name.split()) for name in names), default=0)
    is_among_years = bool(names) and all(map(str.isdigit, names)) and not re.search(r"\d", text)
    return is_among_years or len(text.split()) > longest + 1
