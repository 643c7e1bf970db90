"""Spots a user's own sheet or column that only happens to have one of our names.

The name may be a synonym, or one that a later format added. Earlier releases ignored such a sheet
or column, so it is still ignored, with a warning.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from domain.data.chain import Cell, fold
from domain.data.folding import is_folded
from domain.data.kinds import PLANT
from domain.data.problems import Problem, warning
from domain.data.tables import Column, Kind
from domain.wording import listing
from storage.cells.name_matching import SYNONYM, table_named
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import parse_cell
from storage.cells.raw_sheet import BrokenCell, Raw, is_blank, is_mistyped_number, raw_text
from storage.importing.layout.column_problems import column_problems, unused_figures
from storage.importing.layout.column_roles import CHOSEN, are_distinct
from storage.importing.layout.folded_columns import doubt_about, is_exported
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout
from storage.importing.sheet_matching import file_stem
from storage.importing.slips import is_plainly_ours, is_typo_of
from storage.importing.values.raw_table import RawTable

_MOST_TYPOS = 5  # so many cells are compared with every name


def check_exact_match(layout: SheetLayout, context: ImportContext) -> Problem | None:
    """A warning if the sheet has the name of a later format's table, but other content."""
    table, present = layout.table, layout.present
    if table.since == 1 or layout.sheet.name in context.choices.tables or not layout.header:
        return None
    used = {role.column: at for at, role in layout.roles.items() if role.column}
    lacks = [each.name for each in table.columns if each.required and each.name not in present]
    others = [
        at for at, h in enumerate(layout.header) if at not in layout.roles and not is_blank(h)
    ]
    figures = [c.name for c in table.values if context.names.has_rules or not is_folded(c)]
    # Distinct known routes beside columns of numbers are our table, with a misnamed figure.
    is_misnamed = (
        others == unused_figures(layout)
        and _has_known_names(layout, context)
        and are_distinct(layout.rows, layout.key_positions)
    )
    if others and present.isdisjoint(figures) and not is_folded(table) and not is_misnamed:
        lacks = [" or ".join(figures[:2])]
    if lacks:
        return _ignored_warning(layout, f"has no column {listing(lacks)}")
    if any(_unfit_example(layout.rows.sample(used[c.name]), c) for c in table.keys if c.choices):
        return _ignored_warning(layout, f"has unexpected words under {table.keys[0].name}")
    return None


def check_folded_table(
    layout: SheetLayout, context: ImportContext, is_guess: bool, is_listed: Callable[[str], bool]
) -> Problem | None:
    """A warning unless the sheet is clearly ours: by its very headers, or by what it holds.

    `is_listed` says whether a list of names has a column, as the items may have their value.
    """
    table = layout.table
    if not is_guess and is_plainly_ours(layout):
        return None
    if refusal := check_exact_match(layout, context):
        return refusal
    if layout.sheet.name in context.choices.tables or not (layout.rows and layout.header):
        return None
    headers = set(map(raw_text, layout.header)) - {""}
    has_our_headers = headers <= set(table.column_names)
    is_as_we_write = not is_guess and headers == set(table.column_names)
    if not is_as_we_write and (unlike := _foreign_records(layout, context, has_our_headers)):
        return _ignored_warning(layout, unlike)
    if not is_guess and has_our_headers and table.values:
        return None
    is_used = _is_used(layout, context)
    cause = _foreign_words(layout, context, is_guess, is_used)
    if not cause and table.values and not is_used:
        cause = _foreign_figures(layout, is_guess)
    if not cause and _is_a_plain_list(layout) and not is_used:
        is_unproved = is_weak_sign(layout, context) and not context.names.has_rules
        if is_guess or len(layout.roles) < len(headers) or is_unproved:
            cause = "adds no name that the other tables use"
    lacks_values = "rate" in layout.present and not (
        "value" in layout.present or is_listed("value")
    )
    if not cause and is_guess and lacks_values:
        cause = "has rates, but the items have no value"
    return _ignored_warning(layout, cause) if cause else None


def is_weak_sign(layout: SheetLayout, context: ImportContext) -> bool:
    """Whether this is a list of costs in a planner's words, whose names no other table uses."""
    guessed = (layout.column(at) for at, role in layout.roles.items() if role.distance >= SYNONYM)
    has_costs = any(column.is_money or column.unit == "distance" for column in guessed)
    return _is_a_plain_list(layout) and has_costs and not _is_used(layout, context)


def _is_a_plain_list(layout: SheetLayout) -> bool:
    return layout.table.defines_names and sum(each.required for each in layout.table.columns) == 1


def _own_names(layout: SheetLayout) -> list[Raw]:
    first = [at for at in layout.key_positions if layout.column(at) == layout.table.columns[0]]
    return layout.rows.sample(first[0]) if first and layout.table.defines_names else []


def _is_used(layout: SheetLayout, context: ImportContext) -> bool:
    return any(context.is_mentioned(raw, layout.sheet) for raw in _own_names(layout))


def _foreign_words(
    layout: SheetLayout, context: ImportContext, is_guess: bool, is_used: bool
) -> str | None:
    names, own = context.names, _own_names(layout)
    for at in (at for at in layout.roles if layout.column(at).required):
        column, cells = layout.column(at), layout.rows.sample(at)
        if column.choices and _unfit_example(cells, column):
            return f"has unexpected words under {column.name}"
        known = (names.fits(raw, layout.table.name, column) or raw in own for raw in cells)
        mistyped = (is_typo_of(raw_text(raw), names.meant(column)) for raw in cells[:_MOST_TYPOS])
        if column.refers_to and not (is_used or any(known) or (not is_guess and any(mistyped))):
            return f"has no name of this study under {column.name}"
        # Planners also say "tariff" for the freight rates between two sites.
        if is_guess and column.takes_groups and not any(names.are_groups([raw]) for raw in cells):
            return f"has no country or group under {column.name}"
    return None


def _foreign_records(layout: SheetLayout, context: ImportContext, has_our_headers: bool) -> str:
    """Many users keep a log of shipments, and it has much the same columns as a table of flows."""
    table, keys = layout.table, layout.key_positions
    if not (ends := [key.name for key in table.keys if key.is_either]):
        return ""
    fits = {
        layout.column(at).name: [
            context.names.fits(raw, table.name, layout.column(at)) for raw in layout.rows.sample(at)
        ]
        for at in keys
    }
    foreign = [name for name, own in fits.items() if 2 * sum(own) < len(own)]
    if has_our_headers:
        is_known = any(map(any, fits.values())) or not context.names.has_any(table.keys[0])
        return "" if is_known else "has no name of this study"
    if layout.present.isdisjoint(ends):
        return f"has no column {' or '.join(ends)}"
    if foreign:
        return f"has names that this study does not use under {listing(foreign)}"
    has_more = len(layout.roles) < sum(not is_blank(raw) for raw in layout.header)
    return (
        "has several rows for one route" if has_more and not are_distinct(layout.rows, keys) else ""
    )


def _foreign_figures(layout: SheetLayout, is_guess: bool) -> str | None:
    figures = [at for at in layout.value_positions if layout.column(at).numeric]
    unfit = (_unfit_example(layout.rows.sample(at), layout.column(at)) for at in figures)
    is_foreign = any(text and (is_guess or not is_mistyped_number(text)) for text in unfit)
    return None if figures and not is_foreign else "has no figures that fit the table"


def check_guessed_match(
    layout: SheetLayout, context: ImportContext, earlier: Sequence[RawTable], is_superfluous: bool
) -> Problem | None:
    """A warning if a sheet was matched by a synonym, and its content does not fit the table."""
    table = layout.table
    if table.required and not earlier:
        return None
    if is_superfluous:
        return _ignored_warning(layout, "is not needed by the other tables")
    if not layout.rows or any(problem.is_error for problem in column_problems(layout)):
        return _ignored_warning(layout, f"does not have the columns of {table.name}")
    if table.defines_names:
        listed = {raw for each in earlier for raw in each.columns[table.column_names[0]]}
        names = set(layout.cells(layout.key_positions[0]))
        is_used = any(context.is_mentioned(raw, layout.sheet) for raw in names)
        older = [at for at in layout.roles if not is_folded(layout.column(at))]
        has_content = is_used or unused_figures(layout) or len(older) > 1
        if not listed.isdisjoint(names) or not has_content:
            return _ignored_warning(layout, "adds no name that the other tables use")
    elif table.holds_settings:
        if _unfit_example(layout.rows.sample(layout.key_positions[0]), table.keys[0]):
            return _ignored_warning(layout, "has no setting")
    elif not (_has_known_names(layout, context) and layout.value_positions):
        return _ignored_warning(layout, "has names that the other tables do not use, or no figures")
    return None


def _has_known_names(layout: SheetLayout, context: ImportContext) -> bool:
    keys = {at: layout.column(at) for at in layout.key_positions}
    cells = [(raw, k) for at, k in keys.items() if k.refers_to for raw in layout.rows.sample(at)]
    known = sum(context.names.fits(raw, layout.table.name, key) for raw, key in cells)
    return 2 * known > len(cells) if cells else any(role.keys for role in layout.roles.values())


def _ignored_warning(layout: SheetLayout, cause: str) -> Problem:
    table, named = layout.table, table_named(file_stem(layout.sheet.name))
    name = "" if named and named[1] < SYNONYM else "that name, and "
    return warning(
        None,
        f"The {layout.sheet.title} {cause}, so it does not seem to be part of the study, and was "
        "ignored.",
        f"If it is the table {table.name}, give it {name}exactly these headers: "
        f"{listing(table.column_names)}.",
    )


def without_unrelated_columns(layout: SheetLayout, context: ImportContext) -> SheetLayout:
    """Leave out the columns that have the name of a later format's column, but other content."""
    is_ours = layout.sheet.is_pasted or is_exported(layout.table, map(raw_text, layout.header))
    for at, role in layout.roles.items():
        column = layout.column(at)
        if column.since == layout.table.since or role.distance == CHOSEN or role.keys:
            continue
        if is_folded(column):
            header, cells = raw_text(layout.header[at]), layout.rows.distinct(at)
            if is_ours or not (doubt := doubt_about(column, header, cells, context.names)):
                continue
            cause, remedy = doubt
        elif (example := _unfit_example(layout.rows.sample(at), column)) is not None:
            expected = " or ".join(column.choices) or f"a {column.kind.value}"
            cause, remedy = f"holds “{example[:40]}”", f"write {expected} in each cell"
        elif _is_only_synonym(layout, at):
            cause, remedy = (
                "does not have ChainPlan's exact name, as the other columns do",
                "give it that name",
            )
        else:
            continue
        roles = {other: each for other, each in layout.roles.items() if other != at}
        layout = replace(layout, roles=roles, skipped=layout.skipped | {at}).with_warning(
            f"The column “{raw_text(layout.header[at])[:60]}” {cause}, so it does not seem to be "
            "part of the study, and was ignored.",
            f"If it is meant as {column.name}, {remedy}.",
        )
    return layout


def without_handling_at_plants(layout: SheetLayout) -> SheetLayout:
    """A plant has no handling_cost. Left unmatched, the column can be read as a source's cost."""
    position = {role.column: at for at, role in layout.roles.items()}
    at = position.get("handling_cost")
    if at is None or layout.roles[at].distance == CHOSEN:
        return layout
    kinds = [layout.constants.get("kind", "")] * len(layout.rows)
    if "kind" in position:
        kinds = layout.cells(position["kind"])
    costed = (kind for kind, cost in zip(kinds, layout.cells(at), strict=True) if raw_text(cost))
    if all(fold(raw_text(kind)) not in ("", PLANT.name) for kind in costed):
        return layout
    return replace(layout, roles={other: r for other, r in layout.roles.items() if other != at})


def _is_only_synonym(layout: SheetLayout, position: int) -> bool:
    """Whether this is the only column named by a synonym, in a table complete without it."""
    older = {at: role for at, role in layout.roles.items() if not is_folded(layout.column(at))}
    synonyms = [at for at, role in older.items() if role.distance >= SYNONYM]
    is_ours = (named := table_named(file_stem(layout.sheet.name))) and named[1] < SYNONYM
    others = (layout.column(at) for at in layout.value_positions if at in older.keys() - {position})
    has_its_figure = any(each.is_money or each.name == "quantity" for each in others)
    return bool(is_ours) and synonyms == [position] and has_its_figure


def _unfit_example(cells: list[Raw], column: Column) -> str | None:
    """A cell that shows the column to be something else, or None. A single typo is not enough."""
    texts = [raw_text(raw) for raw in cells if not isinstance(raw, BrokenCell)]
    unfit = [
        text
        for text in texts
        if not any(_fits(parse_cell(text, column, each), column) for each in NumberFormat)
    ]
    if column.choices:
        valid = [t for t in texts if t not in unfit and parse_cell(t, column) != column.blank]
        is_typo = any(get_close_matches(fold(t)[:40], column.choices, 1, 0.75) for t in unfit)
        return unfit[0] if unfit and not valid and not is_typo else None
    return unfit[0] if 2 * len(unfit) > len(texts) else None


def _fits(cell: Cell, column: Column) -> bool:
    if cell is None or isinstance(cell, str):
        return cell is None or cell in column.choices
    if column.name == "years" and 1900 <= cell <= 2200:
        return False  # this is a calendar year, not a length
    return column.kind is not Kind.INTEGER or cell % 1 == 0
