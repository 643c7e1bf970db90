"""What stands above and below a table: a filter, a unit for all of it, and what is left over."""

import re
from collections.abc import Sequence
from dataclasses import replace

from domain.text.wording import listing
from storage.cells.headers import BRACKETS, column_named
from storage.cells.sheets import Raw, is_blank, is_figure, raw_text
from storage.cells.units import Unit, read_unit
from storage.importing.layout import Context, Layout

_STATEMENT = re.compile(r"\bin\s+([^,;()]+)", re.IGNORECASE)
_SCALE = re.compile(
    r"(?i:thousand|million|billion)|(?<![\d,.])'?000s?\b|\b[kKM] ?[€$£]|[€$£] ?[kKM]\b"
)


def with_surroundings(layout: Layout, context: Context) -> Layout:
    left_over = []
    for number, row in layout.outside:
        cells = list(dict.fromkeys(raw for raw in row if not is_blank(raw)))
        if number < layout.header_number and (found := _filter(cells, layout, context)):
            key, name = found
            layout = replace(layout, fixed={**layout.fixed, key: name}).telling(
                f"Row {number} says that the {key} is {name}, so all rows were read as for {name}.",
                f"If they hold for each {key}, delete that row.",
                key,
            )
            continue
        for raw in cells:
            if unit := _stated_unit(raw):
                layout = replace(
                    layout,
                    unit=f"{layout.unit} {unit}".strip()
                    if unit not in layout.unit
                    else layout.unit,
                )
            elif _matters(raw, layout, context):
                left_over.append(f"“{raw_text(raw)[:60]}” (row {number})")
    if not left_over:
        return layout
    verb = (
        "stands outside the table, and was"
        if len(left_over) == 1
        else "stand outside the table, and were"
    )
    return layout.telling(
        f"{listing(left_over, 6)} {verb} not used.", "Put what should count into its rows."
    )


def _filter(cells: Sequence[Raw], layout: Layout, context: Context) -> tuple[str, str] | None:
    """As a pivot table has it: a key, and the one name that the rows below are for."""
    if len(cells) == 1:
        cells = re.split("[:=]", raw_text(cells[0]), maxsplit=1)
    found = column_named(layout.table.name, raw_text(cells[0])) if len(cells) == 2 else None
    if found and found[0] not in layout.present:
        column = layout.table.column(found[0])
        if column.refers_to and context.names.fits(cells[1], layout.table.name, column):
            return column.name, context.names.read(cells[1], column) or ""
    return None


def _stated_unit(raw: Raw) -> str:
    text = raw_text(raw)[:300] if isinstance(raw, str) else ""
    for part in (text, *BRACKETS.findall(text), *_STATEMENT.findall(text)):
        unit = read_unit(part)
        if not unit.unknown and unit != Unit() and not is_figure(part.strip("()[]")):
            return part.strip("()[]. ")
    return ""


def _matters(raw: Raw, layout: Layout, context: Context) -> bool:
    """A number, a known name, a scale, or a title that names a case which the rows leave blank."""
    text = raw_text(raw)[:300]
    if is_figure(raw) or context.names.knows(text) or _SCALE.search(text):
        return True
    blank = [key for key in layout.table.keys if key.wildcard and key.name not in layout.present]
    words = re.findall(r"[^\s,;:()]+", text)
    runs = {" ".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words))}
    return any(
        context.names.fits(run, layout.table.name, key)
        for key in blank
        for run in runs
        if len(run) > 2
    )
