"""Reads section headings: a name alone in a row, which applies to the rows below it."""

from collections.abc import Sequence
from dataclasses import replace

from storage.cells.raw_sheet import DataRows, Raw, cell_at, is_blank, raw_text
from storage.importing.layout.column_roles import ColumnRole
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, describe_rows


def with_section_headings(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Turn the headings into a column, if they fit a key that the sheet lacks."""
    table, header, keys = layout.table, layout.header, layout.key_positions
    lacking = layout.missing_keys
    if not (keys and lacking and layout.value_positions):
        return layout
    first, names = keys[0], context.names
    unknown = {
        raw
        for raw in layout.rows.distinct(first)
        if not is_blank(raw) and not layout.is_valid_key(raw, first, context)
    }
    headings = {
        at: row[first]
        for at, row in enumerate(layout.rows if unknown else ())
        if cell_at(row, first) in unknown and _is_alone(row, first)
    }
    fitting = (k for k in lacking if all(names.fits(h, table.name, k) for h in headings.values()))
    key = next(fitting, None) if headings else None
    if key is None or max(map(len, layout.rows)) > len(header):
        return _without_unused_headings(layout, headings)
    numbers, outside = [layout.numbers[at] for at in headings], layout.outside
    name: Raw = ""
    title = outside[-1][1] if outside else ()  # the first heading may stand above the header
    if _is_alone(title, first) and names.fits(title[first], table.name, key):
        name, numbers, outside = title[first], [outside[-1][0], *numbers], outside[:-1]
    rows = []
    for at, row in enumerate(layout.rows):
        name = headings.get(at, name)
        rows.append([*row, *[""] * (len(header) - len(row)), name])
    roles = {**layout.roles, len(header): ColumnRole(key.name)}
    layout = replace(layout, header=[*header, key.name], roles=roles, outside=outside)
    layout = replace(layout, rows=DataRows(rows)).without_rows(headings.keys())
    return layout.with_warning(
        f"{describe_rows(numbers)}: read as the {key.name} of the rows below."
    )


def _is_alone(row: Sequence[Raw], position: int) -> bool:
    cell = cell_at(row, position)
    return not is_blank(cell) and all(raw == cell or is_blank(raw) for raw in row)


def _without_unused_headings(layout: SheetLayout, headings: dict[int, Raw]) -> SheetLayout:
    """Warn of headings in a matrix. They give no rows, so the checks could not report them."""
    if not headings or not any(role.keys for role in layout.roles.values()):
        return layout
    rows_text = describe_rows([layout.numbers[at] for at in headings])
    first = raw_text(next(iter(headings.values())))[:60]
    return layout.without_rows(headings.keys()).with_warning(
        f"{rows_text} (“{first}”): there are no figures and no known name here, so it was left "
        "out.",
        "If it is a heading for the rows below, put it in a column of those rows.",
    )
