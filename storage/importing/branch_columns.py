"""Tells `periods.known` and `scenarios.branch` from a user's own columns of such a name.

The two work only together. So one without the other is read only if it is clearly ours.
"""

from collections.abc import Sequence
from dataclasses import replace

from domain.data.branches import SEPARATOR
from domain.data.tables import TABLES
from storage.cells.name_matching import column_named
from storage.cells.raw_sheet import raw_text
from storage.importing.layout.column_roles import CHOSEN
from storage.importing.layout.sheet_layout import SheetLayout
from storage.importing.sheet_matching import SheetCandidate, first_rows

_COLUMNS = {n: t.hints.branch_column for n, t in TABLES.items() if t.hints.branch_column}


def has_both_columns(candidates: Sequence[SheetCandidate]) -> bool:
    found = {
        table
        for sheet, table, _ in candidates
        if table in _COLUMNS
        for at in first_rows(sheet)
        for raw in sheet.rows[at]
        if (named := column_named(table, raw_text(raw), True)) and named[0] == _COLUMNS[table]
    }
    return found == _COLUMNS.keys()


def without_lone_column(layout: SheetLayout) -> SheetLayout:
    """For a study that has only one of the two, and no other sign of deciding later."""
    name = _COLUMNS.get(layout.table.name)
    at = next((at for at, role in layout.roles.items() if name and role.column == name), None)
    if at is None or layout.roles[at].distance == CHOSEN or layout.sheet.is_pasted:
        return layout
    header, texts = raw_text(layout.header[at]), {*map(raw_text, layout.cells(at))} - {""}
    # With 0 throughout, known needs no branches. A path is known by its separator.
    is_ours = (
        texts == {"0"} if layout.column(at).numeric else any(SEPARATOR in text for text in texts)
    )
    if not texts or (is_ours and header.casefold() == name):
        return layout
    table, other = next(each for each in _COLUMNS.items() if each[1] != name)
    roles = {position: role for position, role in layout.roles.items() if position != at}
    return replace(layout, roles=roles, skipped=layout.skipped | {at}).with_warning(
        f"The column “{header[:60]}” has no column {other} in {table} to go with it, so it does "
        "not seem to be part of the study, and was ignored.",
        f"If it is meant as {name}, add {other} to {table}.",
    )
