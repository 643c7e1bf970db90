"""Turns a sheet's layout into a raw table: one list of unparsed cells for each column."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from domain.data import limits
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.tables import Table
from storage.cells.numbers import is_dash
from storage.cells.raw_sheet import Raw, RawSheet, is_blank
from storage.cells.units import read_unit
from storage.importing.layout.column_roles import Keys
from storage.importing.layout.sheet_layout import SheetLayout

_NO_ROUTE = ("x", "n/a", "na", "none")
# For each set of names in a header, the position in the sheet of each column that has them.
Groups = Mapping[Keys, Mapping[str, int]]


@dataclass(frozen=True)
class RawTable:
    table: Table
    sheet: RawSheet
    columns: Mapping[str, Sequence[Raw]]  # only the columns that the sheet has
    numbers: Sequence[int]  # each row's number in the file
    # For each column, the unit of each row, or a single unit for all rows.
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    signs: Mapping[str, Sequence[str]] = field(default_factory=dict)  # shown by cell formats
    problems: Sequence[Problem] = ()


def extract(layout: SheetLayout) -> RawTable:
    """A matrix gives one row for each filled cell. Raises InputError if that is too many rows."""
    layout = _without_empty_rows(layout)
    roles = {at: role for at, role in layout.roles.items() if role.column}
    groups: dict[Keys, dict[str, int]] = defaultdict(dict)
    for at, role in roles.items():
        groups[role.keys][role.column or ""] = at
    plain, units = groups.pop((), {}), {at: _unit(layout, at) for at in roles}
    signs: dict[str, list[str]] = defaultdict(list)
    for at, role in roles.items():
        shown = layout.sheet.signs.get(at, {}).items()
        signs[role.column or ""] += [sign for sign, row in shown if row >= layout.header_number]
    columns = {name: layout.cells(at) for name, at in plain.items()}
    stated = {name: [units[at]] for name, at in plain.items()}
    numbers, problems = layout.numbers, []
    if groups:
        # With both "cost" and "cost 2027", the plain column is the default for other periods.
        spread = {name for group in groups.values() for name in group}
        if general := {name: plain[name] for name in spread & plain.keys()}:
            groups = {(): general, **groups}
        cells = {at: layout.cells(at) for group in groups.values() for at in group.values()}
        problems = [
            *_blank_no_route_marks(layout, cells),
            *_blank_period_warnings(layout, groups, columns),
        ]
        filled = _filled_cells(layout, groups, cells)
        columns = {name: [each[row] for row, _ in filled] for name, each in columns.items()}
        for key in dict.fromkeys(key for keys in groups for key, _ in keys):
            names = {keys: dict(keys).get(key, "") for keys in groups}
            columns[key] = [names[keys] for _, keys in filled]
            if layout.table.column(key).unit:
                unit_of = {role.keys: role.key_unit for role in roles.values()}
                stated[key] = [unit_of[keys] for _, keys in filled]
        for name in spread:
            at_of = {keys: group.get(name) for keys, group in groups.items()}
            positions = [(row, at_of[keys]) for row, keys in filled]
            columns[name] = ["" if at is None else cells[at][row] for row, at in positions]
            stated[name] = ["" if at is None else units[at] for _, at in positions]
        numbers = [layout.numbers[row] for row, _ in filled]
    columns |= {name: [raw] * len(numbers) for name, raw in layout.constants.items()}
    return RawTable(layout.table, layout.sheet, columns, numbers, stated, signs, problems)


def _without_empty_rows(layout: SheetLayout) -> SheetLayout:
    """Drop the rows that are blank in every column that is read."""
    empty: Sequence[int] = range(len(layout.rows))
    for position in layout.roles:
        if empty:
            cells = layout.cells(position)
            blanks = set(filter(is_blank, layout.rows.distinct(position)))
            empty = [at for at in empty if cells[at] in blanks] if blanks else ()
    return layout.without_rows(set(empty)) if empty else layout


def _unit(layout: SheetLayout, position: int) -> str:
    """The unit in the column's header or, failing that, in a caption that applies to it."""
    role, column, table = layout.roles[position], layout.column(position), layout.table.name
    if role.unit or not column.numeric or column.key:
        return role.unit
    counted = (layout.column(at) for at in layout.roles)
    has_money = any(each.is_money for each in counted)
    for caption in (each for each in layout.captions if each.unit):
        unit = read_unit(caption.unit)
        if not caption.is_general(table):
            is_meant = caption.column(table) == column.name
        elif unit.length and "distance" in layout.present:
            is_meant = column.unit == "distance"
        elif column.unit in ("", "degrees") or unit.distance:
            is_meant = "distance" in column.unit if unit.distance else unit.is_percent
        else:
            is_of_money = bool(unit.currency) or (has_money and not unit.measure)
            is_meant = column.is_money == is_of_money or role.is_name_only
        if is_meant:
            return caption.unit
    return ""


def _blank_no_route_marks(layout: SheetLayout, cells: dict[int, list[Raw]]) -> list[Problem]:
    """Blank the dashes and crosses in a matrix of routes: they mean no route, not a free one."""
    marks: dict[Raw, None] = {}
    # A route is there in all periods and scenarios, while each closing has a period of its own.
    cases = ("period", "scenario") if layout.table.has_wildcards else ()
    for at, column in cells.items() if layout.table.hints.rows_open_routes else ():
        if any(key not in cases for key, _ in layout.roles[at].keys):
            texts = (raw for raw in set(column) if isinstance(raw, str) and not raw[-1:].isdigit())
            no_route = {t for t in texts if is_dash(t) or t.strip().casefold() in _NO_ROUTE}
            if no_route:
                cells[at] = ["" if raw in no_route else raw for raw in column]
                marks |= dict.fromkeys(sorted(no_route))
    message = "A cell with “{}” was read as a blank one: there is no row for that pair."
    place, remedy = Place(layout.table.name), "If it means no cost, type 0."
    return [warning(place, message.format(str(mark).strip()), remedy) for mark in marks]


def _blank_period_warnings(
    layout: SheetLayout, groups: Groups, plain: Mapping[str, Sequence[Raw]]
) -> Iterator[Problem]:
    """With periods across, warn once of a blank after a figure, which may mean "the same again"."""
    table, meaning = layout.table, layout.table.hints.no_row_means
    if not meaning or not all([*dict(keys)] == ["period"] and keys[0][1] for keys in groups):
        return
    column, item, place = table.hints.matrix_figures[0], *table.column_names[:2]
    periods = {keys[0][1]: layout.cells(g[column]) for keys, g in groups.items() if column in g}
    lines = list(zip(*(plain[key] for key in (item, place) if key in plain), strict=True))
    items, times = plain.get(item, ()), Counter(lines)
    has_general = {line[0] for line in lines if len(line) > 1 and is_blank(line[1])}
    for (_, before), (period, cells) in pairwise(periods.items() if items else ()):
        for at, raw in enumerate(cells):
            is_alone = times[lines[at]] == 1 and items[at] not in has_general
            if raw == "" and is_alone and not is_blank(before[at]):
                message = (
                    f"Row {layout.numbers[at]} is blank under {period}, which is {meaning}, not "
                    "the figure to its left."
                )
                yield warning(Place(table.name, None, column), message, f"Type the {column}, or 0.")
                return


def _filled_cells(
    layout: SheetLayout, groups: Groups, cells: Mapping[int, Sequence[Raw]]
) -> list[tuple[int, Keys]]:
    """The row and the header's names of each filled cell of a matrix."""
    counts = (
        max(len(cells[at]) - cells[at].count("") for at in group.values())
        for group in groups.values()
    )
    if sum(counts) > limits.ROWS:
        raise InputError([limits.too_many_rows(layout.table.name)])
    return [
        (row, keys)
        for row in range(len(layout.rows))
        for keys, group in groups.items()
        if not all(is_blank(cells[at][row]) for at in group.values())
    ]
