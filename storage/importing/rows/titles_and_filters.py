"""Reads the cells around a table (filters, titles, units), and warns of any that are unused."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from domain.data.tables import tables_listed_with
from domain.wording import listing
from storage.cells.name_matching import column_named, in_brackets, table_named
from storage.cells.raw_sheet import Raw, cell_at, is_blank, is_figure, raw_text
from storage.cells.units import read_unit
from storage.importing.layout.captions import (
    Caption,
    may_state_a_unit,
    mentioned_currency,
    mentions_a_scale,
    read_caption,
)
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout


def with_titles_and_filters(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    left_over, titles = [], []
    layout = _with_names_in_headers(layout, context)
    for where, cells, is_above in _cells_outside(layout, context.names.knows):
        if is_above and (found := _pivot_filter(cells, layout, context)):
            layout = _with_constant_key(layout, *found, f"The filter in {where}")
            continue
        for raw in cells:
            is_text = isinstance(raw, str) and not is_figure(raw)
            caption = read_caption(raw_text(raw)) if is_text else None
            has_unit = caption and caption.unit
            if caption and _is_understood(caption, layout):
                layout = _with_caption(layout, caption)
                if not has_unit and may_state_a_unit(raw_text(raw), layout.table.name):
                    layout = layout.with_warning(
                        f"A word in “{raw_text(raw)[:60]}” ({where}) may be a unit that is not "
                        "known. The figures were not converted.",
                        "Check that they are in the same units as the rest.",
                    )
            elif has_unit or _matters(raw, layout, context) or where in ("its name", "the header"):
                left_over.append(f"“{raw_text(raw)[:60]}” ({where})")
            elif is_above:
                titles.append(raw_text(raw))
                if currency := mentioned_currency(titles[-1]):
                    layout = replace(layout, captions=(*layout.captions, Caption("", currency)))
    if left_over:
        verb = "is" if len(left_over) == 1 else "are"
        message = f"{listing(left_over, 6)} {verb} outside the table, and had no effect."
        layout = layout.with_warning(
            message, "If that should count, put it into the table's rows or headers."
        )
    role = layout.first_name_only
    if role and titles and not any(_mentions(title, role.column, layout) for title in titles):
        message = f"The numbers under the title “{titles[-1][:60]}” were read as {role.column}."
        layout = layout.with_warning(message, "If they are something else, leave the sheet out.")
    return layout


def _with_constant_key(layout: SheetLayout, key: str, name: str, where: str) -> SheetLayout:
    return replace(layout, constants={**layout.constants, key: name}).with_warning(
        f"{where} says {name}, so all rows were read as for that {key}.",
        f"If they apply to every {key}, delete that text.",
        key,
    )


def _with_names_in_headers(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Apply a name in a key column's header to all rows, as in “2027” or “product (High)”."""
    table = layout.table
    for header in (raw_text(cell_at(layout.header, at)) for at in layout.key_positions):
        bracketed = in_brackets(header[:300])
        for text in bracketed if column_named(table.name, header) else [header]:
            fitting = (k for k in layout.missing_keys if context.names.fits(text, table.name, k))
            if key := next(fitting, None):
                name = context.names.read(text, key) or ""
                layout = _with_constant_key(layout, key.name, name, "The header")
    return layout


def _cells_outside(
    layout: SheetLayout, is_known: Callable[[str], bool]
) -> Iterator[tuple[str, list[Raw], bool]]:
    """Each group of cells outside the table: where it is, its cells, and whether it is above."""
    table, parts = layout.table.name, in_brackets(layout.sheet.name)
    if bracketed := [part for part in parts if not re.fullmatch(r"\d{1,2}", part)]:
        yield "its name", list(bracketed), False
    for number, row in layout.outside:
        cells = list(dict.fromkeys(raw for raw in row if not is_blank(raw)))
        yield f"row {number}", cells, number < layout.header_number
    if any(role.is_name_only for role in layout.roles.values()) and 0 in layout.key_positions:
        corner = read_caption(raw_text(cell_at(layout.header, 0)))
        is_a_key = column_named(table, corner.subject) and not corner.column(table)
        if corner.unit or corner.column(table):
            yield "the corner", [corner.unit if is_a_key else layout.header[0]], False
            return
    for at in layout.key_positions:
        bracketed = in_brackets(raw_text(layout.header[at])[:300])
        units = (each for each in bracketed if not column_named(table, each))
        may_be_a_unit = any(map(mentions_a_scale, bracketed)) or (
            layout.first_name_only
            and any(may_state_a_unit(f"({each})", table) for each in units if not is_known(each))
        )
        if layout.column(at).name != "period" and may_be_a_unit:
            yield "the header", list(bracketed), False


def _pivot_filter(
    cells: Sequence[Raw], layout: SheetLayout, context: ImportContext
) -> tuple[str, str] | None:
    """The key and the name of a pivot table's filter, such as “scenario, High”; or None."""
    found = column_named(layout.table.name, raw_text(cells[0])) if len(cells) == 2 else None
    if found and found[0] not in layout.present and not raw_text(cells[0]).endswith(":"):
        column = layout.table.column(found[0])
        if column.refers_to and context.names.fits(cells[1], layout.table.name, column):
            return column.name, context.names.read(cells[1], column) or ""
    return None


def _is_understood(caption: Caption, layout: SheetLayout) -> bool:
    tables = [each.name for each in (layout.table, *tables_listed_with(layout.table.name))]
    return any(
        caption.column(table) or (caption.unit and caption.is_general(table)) for table in tables
    )


def _with_caption(layout: SheetLayout, caption: Caption) -> SheetLayout:
    """Add the caption. One that names a column, as “Distances” does, says what a matrix holds."""
    roles, column = layout.roles, caption.column(layout.table.name)
    unit, columns = read_unit(caption.unit), layout.table.column_names
    if column == "unit_cost" and unit.distance and "distance_cost" in columns:
        column, caption = "distance_cost", caption._replace(subject="distance_cost")
    elif not caption.subject and "distance" in columns and (unit.distance or unit.length):
        column = "distance_cost" if unit.currency else "distance"
    if column and not any(role.column == column and not role.keys for role in roles.values()):
        roles = {
            at: role._replace(column=column) if role.is_name_only else role
            for at, role in roles.items()
        }
    return replace(layout, roles=roles, captions=(*layout.captions, caption))


def _phrases(text: str) -> set[str]:
    words = re.findall(r"[^\s,;:=()]+", text[:300])
    return {" ".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words))}


def _mentions(title: str, column: str | None, layout: SheetLayout) -> bool:
    table = layout.table.name
    matches = (
        m for phrase in _phrases(title) for m in (column_named(table, phrase), table_named(phrase))
    )
    return any(match and match[0] in (column, table) for match in matches)


def _matters(raw: Raw, layout: SheetLayout, context: ImportContext) -> bool:
    """Whether an unused cell deserves a warning: it has a number, a known name or a unit."""
    text = raw_text(raw)[:300]
    if is_figure(raw) or context.names.knows(text) or may_state_a_unit(text, layout.table.name):
        return True
    # Where a key has only one name, the rows are for that name whether a title says so or not.
    keys = (key for key in layout.missing_keys if key.wildcard)
    blank = [key for key in keys if len(context.names.allowed(layout.table.name, key)) > 1]
    phrases = (phrase for phrase in _phrases(text) if len(phrase) > 2)
    return any(
        context.names.fits(phrase, layout.table.name, key) for phrase in phrases for key in blank
    )
