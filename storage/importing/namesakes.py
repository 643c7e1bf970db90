"""A user's own column or sheet that has the name of one that a later format added.

Such a file was read before that format, with the column or sheet ignored, and so it is still.
"""

from dataclasses import replace
from difflib import get_close_matches

from domain.data.chain import Cell, fold
from domain.data.problems import Place, Problem
from domain.data.tables import Column, Kind, Table
from domain.text.wording import listing
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import parse_cell
from storage.cells.sheets import Broken, Raw, is_blank, raw_text
from storage.importing.layout import Layout
from storage.importing.outcome import Choices

_SAMPLE = 500  # distinct cells


def own_sheet(layout: Layout, table: Table, choices: Choices) -> Problem | None:
    """The warning, if the sheet is plainly something else."""
    if table.since == 1 or layout.sheet.name in choices.tables or not layout.header:
        return None
    used = {use.column: at for at, use in layout.uses.items() if use.column}
    lacks = [column.name for column in table.columns if column.required and column.name not in used]
    has_more = any(at not in layout.uses and not is_blank(h) for at, h in enumerate(layout.header))
    figures = [column.name for column in table.values]
    if has_more and used.keys().isdisjoint(figures):
        lacks = [" or ".join(figures[:2])]
    if lacks:
        cause = f"has no column {listing(lacks)}"
    elif any(_misfit(layout.cells(used[c.name]), c) for c in table.keys if c.choices):
        cause = f"has other words under {table.keys[0].name}"
    else:
        return None
    return Problem(
        None,
        f"The {layout.sheet.title} {cause}, so it was taken for one of your own, and was ignored.",
        f"If it is the table {table.name}, give it the columns {listing(table.column_names)}.",
        "warning",
    )


def without_own_columns(layout: Layout, table: Table) -> tuple[Layout, list[Problem]]:
    problems, own = [], set()
    for at, use in layout.uses.items():
        column = table.column(use.column) if use.column else None
        is_chosen = use.distance < 0
        if column is None or column.since == table.since or is_chosen:
            continue
        if (example := _misfit(layout.cells(at), column)) is not None:
            own.add(at)
            expected = " or ".join(column.choices) or f"a {column.kind.value}"
            message = (
                f"The column “{raw_text(layout.header[at])[:60]}” holds “{example[:40]}”, so it "
                "was taken for one of your own, and was ignored."
            )
            remedy = f"If it is meant as {column.name}, write {expected} in each cell."
            problems.append(Problem(Place(table.name), message, remedy, "warning"))
    uses = {at: use for at, use in layout.uses.items() if at not in own}
    return replace(layout, uses=uses, own=frozenset(own)), problems


def _misfit(cells: list[Raw], column: Column) -> str | None:
    """A cell that shows the column to be something else. A slip among sound cells does not."""
    filled = (
        each for each in dict.fromkeys(cells) if not (is_blank(each) or isinstance(each, Broken))
    )
    texts = [raw_text(raw) for raw, _ in zip(filled, range(_SAMPLE), strict=False)]
    unfit = [
        text
        for text in texts
        if not any(_fits(parse_cell(text, column, each), column) for each in NumberFormat)
    ]
    if column.choices:
        telling = [t for t in texts if t not in unfit and parse_cell(t, column) != column.blank]
        is_slip = any(get_close_matches(fold(t)[:40], column.choices, 1, 0.75) for t in unfit)
        return unfit[0] if unfit and not telling and not is_slip else None
    return unfit[0] if 2 * len(unfit) > len(texts) else None


def _fits(cell: Cell, column: Column) -> bool:
    if cell is None or isinstance(cell, str):
        return cell is None or cell in column.choices
    return column.kind is not Kind.INTEGER or cell % 1 == 0
