"""A user's own column or sheet that has the name of one that a later format added,
or a planner's word for one of our tables.

Such a file was once read with the column or sheet ignored, and so it is still.
"""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from domain.data.chain import Cell, fold
from domain.data.problems import Problem
from domain.data.tables import Column, Kind
from domain.wording import listing
from storage.cells.headers import OTHER_WORD, table_named
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import parse_cell
from storage.cells.sheets import Broken, Raw, is_blank, raw_text
from storage.importing.accounting import layout_problems, left_over_figures
from storage.importing.extracting import RawTable
from storage.importing.layout import Context, Layout
from storage.importing.matching import stem_of
from storage.importing.uses import CHOSEN, are_distinct


def own_sheet(layout: Layout, context: Context) -> Problem | None:
    """The warning, if the sheet is plainly something else."""
    table, present = layout.table, layout.present
    if table.since == 1 or layout.sheet.name in context.choices.tables or not layout.header:
        return None
    used = {use.column: at for at, use in layout.uses.items() if use.column}
    lacks = [
        column.name for column in table.columns if column.required and column.name not in present
    ]
    others = [at for at, h in enumerate(layout.header) if at not in layout.uses and not is_blank(h)]
    figures = [column.name for column in table.values]
    # Known routes, each once, beside nothing but numbers are our table, with its figure misnamed.
    is_misnamed = (
        others == left_over_figures(layout)
        and _has_known_names(layout, context)
        and are_distinct(layout.rows, layout.positions(keys=True))
    )
    if others and present.isdisjoint(figures) and not is_misnamed:
        lacks = [" or ".join(figures[:2])]
    if lacks:
        return _ignored(layout, f"has no column {listing(lacks)}")
    if any(_misfit(layout.rows.sample(used[c.name]), c) for c in table.keys if c.choices):
        return _ignored(layout, f"has other words under {table.keys[0].name}")
    return None


def wrong_guess(
    layout: Layout, context: Context, earlier: Sequence[RawTable], is_spare: bool
) -> Problem | None:
    """The warning, if a sheet that has a planner's word for a table does not bear that out."""
    table = layout.table
    if table.required and not earlier:
        return None
    if is_spare:
        return _ignored(layout, "is not needed by the other tables")
    if not layout.rows or any(problem.is_error for problem in layout_problems(layout)):
        return _ignored(layout, f"does not have the columns of {table.name}")
    if table.defines_names:
        listed = {raw for each in earlier for raw in each.columns[table.column_names[0]]}
        names = set(layout.cells(layout.positions(keys=True)[0]))
        is_used = any(context.is_mentioned(raw, layout.sheet) for raw in names)
        if not listed.isdisjoint(names) or not (
            is_used or left_over_figures(layout) or len(layout.uses) > 1
        ):
            return _ignored(layout, "adds no name that the other tables use")
    elif table.name != "settings" and not (
        _has_known_names(layout, context) and layout.positions(keys=False)
    ):
        return _ignored(layout, "has other names than the rest, or no figures")
    elif table.name == "settings" and _misfit(
        layout.rows.sample(layout.positions(keys=True)[0]), table.keys[0]
    ):
        return _ignored(layout, "has no setting")
    return None


def _has_known_names(layout: Layout, context: Context) -> bool:
    keys = {
        at: layout.table.column(layout.uses[at].column or "") for at in layout.positions(keys=True)
    }
    cells = [
        (raw, key) for at, key in keys.items() if key.refers_to for raw in layout.rows.sample(at)
    ]
    known = sum(context.names.fits(raw, layout.table.name, key) for raw, key in cells)
    return 2 * known > len(cells) if cells else any(use.keys for use in layout.uses.values())


def _ignored(layout: Layout, cause: str) -> Problem:
    table = layout.table
    return Problem(
        None,
        f"The {layout.sheet.title} {cause}, so it was taken for one of your own, and was ignored.",
        f"If it is the table {table.name}, give it that name, and the columns "
        f"{listing(table.column_names)}.",
        "warning",
    )


def without_own_columns(layout: Layout) -> Layout:
    for at, use in layout.uses.items():
        column = layout.column(at)
        if column.since == layout.table.since or use.distance == CHOSEN or use.keys:
            continue
        if (example := _misfit(layout.rows.sample(at), column)) is not None:
            expected = " or ".join(column.choices) or f"a {column.kind.value}"
            cause, remedy = f"holds “{example[:40]}”", f"write {expected} in each cell"
        elif _is_the_only_stranger(layout, at):
            cause, remedy = "has no name of ours, as the others have", "give it that name"
        else:
            continue
        uses = {other: each for other, each in layout.uses.items() if other != at}
        layout = replace(layout, uses=uses, passed=layout.passed | {at}).telling(
            f"The column “{raw_text(layout.header[at])[:60]}” {cause}, so it was taken for one of "
            "your own, and was ignored.",
            f"If it is meant as {column.name}, {remedy}.",
        )
    return layout


def _is_the_only_stranger(layout: Layout, position: int) -> bool:
    """Beside a table that is whole in our own words."""
    strangers = [at for at, use in layout.uses.items() if use.distance >= OTHER_WORD]
    is_ours = (named := table_named(stem_of(layout.sheet.name))) and named[1] < OTHER_WORD
    others = (layout.column(at) for at in layout.positions(keys=False) if at != position)
    has_its_figure = any(each.is_money or each.name == "quantity" for each in others)
    return bool(is_ours) and strangers == [position] and has_its_figure


def _misfit(cells: list[Raw], column: Column) -> str | None:
    """A cell that shows the column to be something else. A slip among sound cells does not."""
    texts = [raw_text(raw) for raw in cells if not isinstance(raw, Broken)]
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
