"""Where a table starts and ends: at its rows above the header, a second header, or a note.

Only a row with keys that no other table bears out is ever left out, and never without a word.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from domain.data.chain import fold
from storage.cells.headers import OTHER_WORD, column_named
from storage.cells.sheets import Body, Raw, cell_at, is_blank, is_figure, raw_text
from storage.importing.layout import Context, Layout, rows_in_words
from storage.importing.odd_rows import REMARK, stands_apart, with_odd_rows_queried
from storage.importing.sections import with_sections
from storage.importing.totals import without_totals
from storage.importing.uses import are_distinct

_YEAR = re.compile(r"(19|20|21)\d\d")
_MOST_NOTES = 30  # rows


def with_its_extent(layout: Layout, context: Context) -> Layout:
    for step in (
        _with_rows_above,
        _without_second_headers,
        _without_notes,
        with_sections,
        _filled_down,  # before a row without its name can add up by chance
        without_totals,
        _filled_down,
        with_odd_rows_queried,
    ):
        layout = step(layout, context)
    return layout


def _filled_down(layout: Layout, context: Context) -> Layout:
    """A pivot table types a name once for its group. A key that cannot be blank can mean no other.

    Under our own whole header the blank stays, as in unfinished data that was exported.
    """
    keys = layout.positions(keys=True)
    if len(keys) < 2 or not layout.rows or tuple(layout.header) == layout.table.column_names:
        return layout
    first, column, cells = keys[0], layout.column(keys[0]), layout.cells(keys[0])
    if (
        not column.required
        or is_blank(cells[0])
        or not any(map(is_blank, layout.rows.distinct(first)))
    ):
        return layout
    names = [raw for raw in cells if not is_blank(raw)]
    blanks = [at for at, raw in enumerate(cells) if is_blank(raw)]
    if len(set(names)) < len(names) or any(is_blank(layout.cells(keys[1])[at]) for at in blanks):
        return layout
    rows = [list(row) for row in layout.rows]
    for at in blanks:
        rows[at][first] = rows[at - 1][first]
    if not are_distinct(Body(rows), keys) and are_distinct(layout.rows, keys):
        return layout  # sums by the second key
    numbers = rows_in_words([layout.numbers[at] for at in blanks])
    message = f"{numbers}: a blank {column.name} was read as the one above it."
    return replace(layout, rows=Body(rows)).telling(message, column=column.name)


def _has_a_name(row: Sequence[Raw], layout: Layout, context: Context) -> bool:
    cells = ((at, cell_at(row, at)) for at in layout.positions(keys=True))
    return any(not is_blank(raw) and layout.is_borne_out(raw, at, context) for at, raw in cells)


def _is_data(row: Sequence[Raw], layout: Layout, context: Context) -> bool:
    numeric = (at for at in layout.positions(keys=False) if layout.column(at).numeric)
    figures = [raw for at in numeric if not is_blank(raw := cell_at(row, at))]
    if not all(map(is_figure, figures)):
        return False
    if layout.table.defines_names:
        return bool(figures) or _has_a_name(row, layout, context)
    return bool(figures) and _has_a_name(row, layout, context)


def _with_rows_above(layout: Layout, context: Context) -> Layout:
    """Sorting a table with its header leaves the header among the rows."""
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
        rows=Body([*rows, *layout.rows]),
        numbers=[*numbers, *layout.numbers],
        outside=layout.outside[:start],
    ).telling(
        f"{rows_in_words(numbers)}, above the header, looked like data, and went into the table.",
        "If the header was sorted with the rows, move it to the top.",
    )


def _without_second_headers(layout: Layout, context: Context) -> Layout:
    """The same header again is harmless. Another one starts another table."""
    texts = {raw for at in layout.uses for raw in layout.rows.distinct(at) if isinstance(raw, str)}
    words: dict[Raw, str] = {
        text: found[0]
        for text in texts
        if text.lstrip()[:1].isalpha()
        and (found := column_named(layout.table.name, text))
        and not (found[1] >= OTHER_WORD and context.names.knows(text))
    }
    own, repeats = _texts(layout.sheet.rows[layout.header_number - 1]), []
    for at, row in enumerate(layout.rows if words else ()):
        if words.keys().isdisjoint(row):
            continue
        if _texts(row) == own:
            repeats.append(at)
        elif _is_a_header(row, words, context) and not _has_a_name(row, layout, context):
            return _ending_at(layout.without(set(repeats)), at - len(repeats), context)
    if not repeats:
        return layout
    numbers = rows_in_words([layout.numbers[at] for at in repeats])
    return layout.without(set(repeats)).telling(f"{numbers}: the header again, which was left out.")


def _is_a_header(row: Sequence[Raw], words: Mapping[Raw, str], context: Context) -> bool:
    """It has no figures, and names two columns; or one, and years or known names."""
    others = [raw_text(raw) for raw in row if raw not in words and not is_blank(raw)]
    unknown = [text for text in others if not (_YEAR.fullmatch(text) or context.names.knows(text))]
    if any(map(is_figure, unknown)):
        return False
    return len({words[raw] for raw in row if raw in words}) > 1 or (len(others) > 1 and not unknown)


def _texts(row: Sequence[Raw]) -> list[str]:
    return [fold(raw_text(raw)) for raw in row if not is_blank(raw)]


def _ending_at(layout: Layout, at: int, context: Context) -> Layout:
    number, layout = layout.numbers[at], layout.without(set(range(at, len(layout.rows))))
    if layout.sheet.name in context.choices.headers:
        return layout.telling(f"Row {number} starts another table, which was left out.")
    return layout.refusing(
        f"The {layout.sheet.title} holds two tables: rows {layout.header_number} and {number} "
        "are both headers, and they differ.",
        "Put all rows under one header, or move the other table to a sheet of its own.",
    )


def _without_notes(layout: Layout, context: Context) -> Layout:
    """Rows at the end that have words but no figures. In a list, one may just as well be a name."""
    rows, start = layout.rows, len(layout.rows)
    while start > max(len(rows) - _MOST_NOTES, 1) and _may_be_a_note(rows[start - 1], layout):
        if _has_a_name(rows[start - 1], layout, context):
            break
        start -= 1
    is_stranger = any(map(context.names.has_any, layout.table.keys))
    keys = layout.positions(keys=True)
    for at in range(start, len(rows)):
        text = next(raw_text(raw) for raw in rows[at] if not is_blank(raw))
        is_apart = stands_apart(layout, at)
        is_a_count = text.startswith(f"{at} ") and at > 1
        if not (is_apart or is_a_count or REMARK.search(text) or layout.table.name == "periods"):
            continue
        is_unlike = _is_unlike(
            text, [raw_text(cell_at(r, k)) for r in rows[:at][:50] for k in keys]
        )
        if is_stranger + is_apart + is_unlike > 1:
            notes = list(zip(layout.numbers[at:], rows[at:], strict=True))
            said = f"{rows_in_words(layout.numbers[at:])} (“{text[:60]}”)"
            layout = replace(layout, outside=[*layout.outside, *notes])
            layout = layout.without(set(range(at, len(rows))))
            return layout.telling(f"{said} seemed to be a note, and was left out.")
    return layout


def _may_be_a_note(row: Sequence[Raw], layout: Layout) -> bool:
    first, *others = dict.fromkeys(raw_text(raw) for raw in row if not is_blank(raw))
    if is_figure(first) or not others:
        return not is_figure(first)
    has_figures = any(is_figure(cell_at(row, at)) for at in layout.positions(keys=False))
    return (first.endswith(":") and len(others) == 1) or (
        bool(REMARK.search(first)) and not has_figures
    )


def _is_unlike(text: str, names: Sequence[str]) -> bool:
    """Whether it reads as a sentence among names, or as a word among years."""
    names = [name for name in names if name]
    if REMARK.search(text):
        return not any(map(REMARK.search, names))
    longest = max((len(name.split()) for name in names), default=0)
    is_among_years = bool(names) and all(map(str.isdigit, names)) and not re.search(r"\d", text)
    return is_among_years or len(text.split()) > longest + 1
