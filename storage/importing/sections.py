"""Headings among the rows: a name on a line of its own, above the rows that are for it."""

from collections.abc import Sequence
from dataclasses import replace

from storage.cells.sheets import Body, Raw, cell_at, is_blank, raw_text
from storage.importing.layout import Context, Layout, rows_in_words
from storage.importing.uses import Use


def with_sections(layout: Layout, context: Context) -> Layout:
    """A heading fills a key that the table has no column for."""
    table, header, keys = layout.table, layout.header, layout.positions(keys=True)
    lacking = [key for key in table.keys if key.refers_to and key.name not in layout.present]
    if not (keys and lacking and layout.positions(keys=False)):
        return layout
    first, names = keys[0], context.names
    strangers = {
        raw
        for raw in layout.rows.distinct(first)
        if not is_blank(raw) and not layout.is_borne_out(raw, first, context)
    }
    headings = {
        at: row[first]
        for at, row in enumerate(layout.rows if strangers else ())
        if cell_at(row, first) in strangers and _is_alone(row, first)
    }
    fitting = (k for k in lacking if all(names.fits(h, table.name, k) for h in headings.values()))
    key = next(fitting, None) if headings else None
    if key is None or max(map(len, layout.rows)) > len(header):
        return _without_idle(layout, headings)
    numbers, outside = [layout.numbers[at] for at in headings], layout.outside
    name: Raw = ""
    title = outside[-1][1] if outside else ()  # the first heading may stand above the header
    if _is_alone(title, first) and names.fits(title[first], table.name, key):
        name, numbers, outside = title[first], [outside[-1][0], *numbers], outside[:-1]
    rows = []
    for at, row in enumerate(layout.rows):
        name = headings.get(at, name)
        rows.append([*row, *[""] * (len(header) - len(row)), name])
    uses = {**layout.uses, len(header): Use(key.name)}
    layout = replace(layout, header=[*header, key.name], uses=uses, outside=outside)
    return (
        replace(layout, rows=Body(rows))
        .without(headings.keys())
        .telling(f"{rows_in_words(numbers)}: read as the {key.name} of the rows below.")
    )


def _is_alone(row: Sequence[Raw], position: int) -> bool:
    cell = cell_at(row, position)
    return not is_blank(cell) and all(raw == cell or is_blank(raw) for raw in row)


def _without_idle(layout: Layout, headings: dict[int, Raw]) -> Layout:
    """With names across, a row without figures makes no row that the checks could point at."""
    if not headings or not any(use.keys for use in layout.uses.values()):
        return layout
    said = rows_in_words([layout.numbers[at] for at in headings])
    first = raw_text(next(iter(headings.values())))[:60]
    return layout.without(headings.keys()).telling(
        f"{said} (“{first}”): no figures and no name that fits, so that was left out.",
        "If it says what the rows below are for, give that a column.",
    )
