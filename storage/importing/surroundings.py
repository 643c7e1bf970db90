"""What stands around a table: a filter, a caption with its unit, and what is left over."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from domain.wording import listing
from storage.cells.headers import BRACKETS, column_named, table_named
from storage.cells.sheets import Raw, cell_at, is_blank, is_figure, raw_text
from storage.cells.units import read_unit
from storage.importing.captions import Caption, mentioned_currency, mentions_a_scale, read_caption
from storage.importing.implied import GUESTS
from storage.importing.layout import Context, Layout


def with_surroundings(layout: Layout, context: Context) -> Layout:
    left_over, titles = [], []
    layout = _with_names_in_headers(layout, context)
    for where, cells, is_above in _around(layout):
        if is_above and (found := _filter(cells, layout, context)):
            layout = _all_for(layout, *found, f"The filter in {where}")
            continue
        for raw in cells:
            caption = (
                read_caption(raw_text(raw)) if isinstance(raw, str) and not is_figure(raw) else None
            )
            if caption and _is_understood(caption, layout):
                layout = _with_caption(layout, caption)
            elif (
                (caption and caption.unit) or _matters(raw, layout, context) or where == "its name"
            ):
                left_over.append(f"“{raw_text(raw)[:60]}” ({where})")
            elif is_above:
                titles.append(raw_text(raw))
                if currency := mentioned_currency(titles[-1]):
                    layout = replace(layout, captions=(*layout.captions, Caption("", currency)))
    if left_over:
        verb = "is" if len(left_over) == 1 else "are"
        message = f"{listing(left_over, 6)} {verb} outside the table, and had no effect."
        layout = layout.telling(message, "Put what should count into its rows or its headers.")
    bare = next((use for use in layout.uses.values() if use.is_bare and use.column), None)
    if bare and titles and not any(_names_it(title, bare.column, layout) for title in titles):
        message = f"The numbers under the title “{titles[-1][:60]}” were read as {bare.column}."
        layout = layout.telling(message, "If they are something else, leave the sheet out.")
    return layout


def _all_for(layout: Layout, key: str, name: str, where: str) -> Layout:
    return replace(layout, fixed={**layout.fixed, key: name}).telling(
        f"{where} says {name}, so all rows were read as for that {key}.",
        f"If they hold for each {key}, delete that.",
        key,
    )


def _with_names_in_headers(layout: Layout, context: Context) -> Layout:
    """Above a column of keys, as in a matrix's corner: “2027”, or “product (High)”."""
    table = layout.table
    for header in (raw_text(cell_at(layout.header, at)) for at in layout.positions(keys=True)):
        asides = [part[1:-1] for part in BRACKETS.findall(header[:300])]
        for text in asides if column_named(table.name, header) else [header]:
            lacking = (k for k in table.keys if k.refers_to and k.name not in layout.present)
            if key := next((k for k in lacking if context.names.fits(text, table.name, k)), None):
                layout = _all_for(
                    layout, key.name, context.names.read(text, key) or "", "The header"
                )
    return layout


def _around(layout: Layout) -> Iterator[tuple[str, list[Raw], bool]]:
    """Where some cells stand, the cells, and whether that is above the table."""
    if asides := [
        part for part in BRACKETS.findall(layout.sheet.name) if not re.fullmatch(r".\d{1,2}.", part)
    ]:
        yield "its name", [part[1:-1] for part in asides], False
    for number, row in layout.outside:
        cells = list(dict.fromkeys(raw for raw in row if not is_blank(raw)))
        yield f"row {number}", cells, number < layout.header_number
    if any(use.is_bare for use in layout.uses.values()) and 0 in layout.positions(keys=True):
        corner = read_caption(raw_text(cell_at(layout.header, 0)))
        is_a_key = column_named(layout.table.name, corner.subject) and not corner.column(
            layout.table.name
        )
        if corner.unit or corner.column(layout.table.name):
            yield "the corner", [corner.unit if is_a_key else layout.header[0]], False
            return
    for at in layout.positions(keys=True):
        asides = [part[1:-1] for part in BRACKETS.findall(raw_text(layout.header[at])[:300])]
        if layout.column(at).name != "period" and any(map(mentions_a_scale, asides)):
            yield "the header", list(asides), False


def _filter(cells: Sequence[Raw], layout: Layout, context: Context) -> tuple[str, str] | None:
    """As a pivot table has it: a key, and beside it the one name that the rows below are for."""
    found = column_named(layout.table.name, raw_text(cells[0])) if len(cells) == 2 else None
    if found and found[0] not in layout.present and not raw_text(cells[0]).endswith(":"):
        column = layout.table.column(found[0])
        if column.refers_to and context.names.fits(cells[1], layout.table.name, column):
            return column.name, context.names.read(cells[1], column) or ""
    return None


def _is_understood(caption: Caption, layout: Layout) -> bool:
    tables = (layout.table.name, *GUESTS.get(layout.table.name, ()))
    return any(
        caption.column(table) or (caption.unit and caption.is_general(table)) for table in tables
    )


def _with_caption(layout: Layout, caption: Caption) -> Layout:
    """One that names a column says what stands under bare names, as “Distances” does."""
    uses, column = layout.uses, caption.column(layout.table.name)
    if (
        column == "unit_cost"
        and read_unit(caption.unit).distance
        and "distance_cost" in layout.table.column_names
    ):
        column, caption = "distance_cost", caption._replace(subject="distance_cost")
    elif (
        not caption.subject
        and "distance" in layout.table.column_names
        and read_unit(caption.unit).distance
    ):
        column = "distance_cost" if read_unit(caption.unit).currency else "distance"
    if column and not any(use.column == column and not use.keys for use in uses.values()):
        uses = {at: use._replace(column=column) if use.is_bare else use for at, use in uses.items()}
    return replace(layout, uses=uses, captions=(*layout.captions, caption))


def _runs(text: str) -> set[str]:
    words = re.findall(r"[^\s,;:=()]+", text[:300])
    return {" ".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words))}


def _names_it(title: str, column: str | None, layout: Layout) -> bool:
    table = layout.table.name
    meanings = (
        found[0]
        for run in _runs(title)
        for found in (column_named(table, run), table_named(run))
        if found
    )
    return not {column, table}.isdisjoint(meanings)


def _matters(raw: Raw, layout: Layout, context: Context) -> bool:
    """A number, a known name, a scale, or a title that names a case which the rows leave blank."""
    text = raw_text(raw)[:300]
    if is_figure(raw) or context.names.knows(text) or mentions_a_scale(text):
        return True
    blank = [key for key in layout.table.keys if key.wildcard and key.name not in layout.present]
    runs = (run for run in _runs(text) if len(run) > 2)
    return any(context.names.fits(run, layout.table.name, key) for run in runs for key in blank)
