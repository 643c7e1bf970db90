"""Finds the folded columns of a sheet, such as country or load, among those that are left over.

Files from before these columns may have a Region or a Value of their own. So the other columns are
matched first, exactly as they were then, and a folded one is read only if it is clearly ours.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from domain.data.chain import Cell
from domain.data.folding import folded_columns, is_folded
from domain.data.tables import Column, Table
from storage.cells.name_matching import SYNONYM, normalized
from storage.cells.numbers import NumberFormat
from storage.cells.parsing import parse_cell
from storage.cells.raw_sheet import DataRows, Raw, is_blank, is_mistyped_number, raw_text
from storage.importing.known_names import KnownNames
from storage.importing.layout.column_roles import ColumnRole, without_duplicates
from storage.importing.layout.header_text import parse_header

_PER_TRIP = re.compile(r"(/|\bper) ?(trip|shipment|truck|load)\b", re.IGNORECASE)
_BY_TRIP = {"unit_cost": "trip_cost", "distance_cost": "trip_distance_cost"}
_BRACKET = re.compile(
    r"(?:up ?to|to|max\.?|≤|<=?)? ?(?P<top>\d[\d.,' ]*?) ?(?P<unit>[^\W\d_]*)"
    r"|(?P<open>(?:over|above|more|larger|heavier|longer|>).*|.*\+ ?[^\W\d_]*)",
    re.IGNORECASE,
)


def with_folded_roles(
    roles: Mapping[int, ColumnRole],
    header: Sequence[Raw],
    rows: DataRows,
    table: Table,
    names: KnownNames,
    settled: Collection[int],
) -> dict[int, ColumnRole]:
    roles, uses = dict(roles), Counter(role[:2] for role in roles.values())
    for at, raw in enumerate(header) if folded_columns(table) else ():
        role = roles.get(at)
        is_spare = role is None or (role.distance >= SYNONYM and uses[role[:2]] > 1)
        # A column of modes may have been recognised by its cells, though its header says so too.
        is_spare |= bool(
            role and role.column and not role.keys and is_folded(table.column(role.column))
        )
        parsed = is_spare and at not in settled and parse_header(raw, table.name, names, (), True)
        if parsed and parsed.column:
            uses.subtract([role[:2]] if role else [])
            roles[at] = ColumnRole(parsed.column, (), parsed.distance, parsed.unit)
    for at, role in roles.items() if names.has_rules else ():
        by_trip = _BY_TRIP.get(role.column or "")
        if by_trip in table.column_names and at not in settled and _PER_TRIP.search(role.unit):
            roles[at] = role._replace(column=by_trip, distance=SYNONYM)
    if is_folded(table):
        roles |= _brackets_across(roles, header, table, settled)
    return without_duplicates(roles, header, rows)


def _brackets_across(
    roles: Mapping[int, ColumnRole], header: Sequence[Raw], table: Table, settled: Collection[int]
) -> dict[int, ColumnRole]:
    """A rate card as a matrix: “100”, “up to 500 kg” and “over 500” give its one missing key."""
    taken = {role.column for role in roles.values()}
    missing = [key.name for key in table.keys if key.numeric and key.name not in taken]
    if len(missing) != 1 or not table.hints.main_figures:
        return {}
    figure = table.hints.main_figures[0]
    return {
        at: ColumnRole(
            figure, ((missing[0], parts["top"] or ""),), SYNONYM, key_unit=parts["unit"] or ""
        )
        for at, raw in enumerate(header)
        if at not in roles and at not in settled and figure not in taken
        if (parts := _BRACKET.fullmatch(raw_text(raw)[:60]))
    }


def is_exported(table: Table, headers: Iterable[str]) -> bool:
    """Whether the headers are as we write them: with all the folded columns, but perhaps a key."""
    wanted = {column.name for column in folded_columns(table) if not column.key}
    return len(wanted) > 1 and wanted <= set(headers)


def doubt_about(
    column: Column, header: str, cells: Iterable[Raw], names: KnownNames
) -> tuple[str, str] | None:
    """Why a folded column may be the user's own, and what would make it ours; or None."""
    filled = [raw for raw in cells if not is_blank(raw)]
    if not filled or not (column.numeric or column.refers_to):
        return None
    if column.refers_to:
        if names.has_any(column):
            return None
        owner = column.refers_to[0]
        return f"names {owner}, but no table lists them", f"list them in the table {owner}"
    unfit = [raw for raw in filled if not _fits(raw, column)]
    is_unmistakable = header == column.name and normalized(header) != header
    may_be_slips = (names.has_rules or is_unmistakable) and 2 * len(unfit) <= len(filled)
    if names.has_rules and header == column.name and all(map(is_mistyped_number, unfit)):
        return None
    if unfit and not may_be_slips:
        is_out_of_range = all(_numbers(raw, column) for raw in unfit)
        if not (is_out_of_range and (names.has_rules or is_unmistakable)):
            return f"holds “{raw_text(unfit[0])[:40]}”", "write a number, 0 or more, in each cell"
    if not names.has_rules and header != column.name:
        return "is in a study with no modes, duties or limits", "give it exactly that name"
    return None


def _numbers(raw: Raw, column: Column) -> list[float]:
    cells: list[Cell] = [parse_cell(raw_text(raw), column, each) for each in NumberFormat]
    return [cell for cell in cells if isinstance(cell, int | float)]


def _fits(raw: Raw, column: Column) -> bool:
    return any(column.minimum is None or n >= column.minimum for n in _numbers(raw, column))
