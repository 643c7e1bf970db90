"""From a layout to one list of raw cells for each of the table's columns."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from domain.data import limits
from domain.data.problems import InputError, Place, Problem
from domain.data.tables import Table
from storage.cells.numbers import is_dash
from storage.cells.sheets import Raw, Sheet, is_blank
from storage.cells.units import read_unit
from storage.importing.layout import Layout

_ROUTES = ("lanes", "deliveries", "prices", "sources")  # where a row opens something
_NO_ROUTE = ("x", "n/a", "na", "none")


@dataclass(frozen=True)
class RawTable:
    table: Table
    sheet: Sheet
    columns: Mapping[str, Sequence[Raw]]  # those that the sheet has
    numbers: Sequence[int]  # of the rows in the file
    # By column: the unit of each row, or one for all.
    units: Mapping[str, Sequence[str]] = field(default_factory=dict)
    signs: Mapping[str, Sequence[str]] = field(default_factory=dict)  # that number formats show
    problems: Sequence[Problem] = ()


def extract(layout: Layout) -> RawTable:
    """Names across give a row for each cell that is filled. Raises where that is too many."""
    layout = _without_remarks(layout)
    uses = {at: use for at, use in layout.uses.items() if use.column}
    groups: dict[tuple[tuple[str, str], ...], dict[str, int]] = defaultdict(dict)
    for at, use in uses.items():
        groups[use.keys][use.column or ""] = at
    plain, units = groups.pop((), {}), {at: _unit(layout, at) for at in uses}
    signs: dict[str, list[str]] = defaultdict(list)
    for at, use in uses.items():
        shown = layout.sheet.signs.get(at, {}).items()
        signs[use.column or ""] += [sign for sign, row in shown if row >= layout.header_number]
    columns = {name: layout.cells(at) for name, at in plain.items()}
    stated = {name: [units[at]] for name, at in plain.items()}
    numbers, problems = layout.numbers, []
    if groups:
        # A plain figure beside the same one for some name is the figure for all the others.
        spread = {name for group in groups.values() for name in group}
        if general := {name: plain[name] for name in spread & plain.keys()}:
            groups = {(): general, **groups}
        cells = {at: layout.cells(at) for group in groups.values() for at in group.values()}
        problems = [*_without_barred(layout, cells), *_gaps_in_time(layout, groups, columns)]
        picked = _picked(layout, groups, cells)
        columns = {name: [each[row] for row, _ in picked] for name, each in columns.items()}
        for key in dict.fromkeys(key for keys in groups for key, _ in keys):
            names = {keys: dict(keys).get(key, "") for keys in groups}
            columns[key] = [names[keys] for _, keys in picked]
        for name in spread:
            at_of = {keys: group.get(name) for keys, group in groups.items()}
            positions = [(row, at_of[keys]) for row, keys in picked]
            columns[name] = ["" if at is None else cells[at][row] for row, at in positions]
            stated[name] = ["" if at is None else units[at] for _, at in positions]
        numbers = [layout.numbers[row] for row, _ in picked]
    columns |= {name: [raw] * len(numbers) for name, raw in layout.fixed.items()}
    return RawTable(layout.table, layout.sheet, columns, numbers, stated, signs, problems)


def _without_remarks(layout: Layout) -> Layout:
    """Rows that have something only in columns that are not read are empty rows."""
    empty: Sequence[int] = range(len(layout.rows))
    for position in layout.uses:
        if empty:
            cells = layout.cells(position)
            blanks = set(filter(is_blank, layout.rows.distinct(position)))
            empty = [at for at in empty if cells[at] in blanks] if blanks else ()
    return layout.without(set(empty)) if empty else layout


def _unit(layout: Layout, position: int) -> str:
    """The header's own; or what a caption states for this column, or for those of its kind."""
    use, column, table = layout.uses[position], layout.column(position), layout.table.name
    if use.unit or not column.numeric or column.key:
        return use.unit
    counted = (layout.column(at) for at in layout.uses)
    has_money = any(each.is_money for each in counted)
    for caption in (each for each in layout.captions if each.unit):
        unit = read_unit(caption.unit)
        if not caption.is_general(table):
            is_meant = caption.column(table) == column.name
        elif column.unit in ("", "degrees") or unit.distance:
            is_meant = "distance" in column.unit if unit.distance else unit.is_percent
        else:
            is_of_money = bool(unit.currency) or (has_money and not unit.measure)
            is_meant = column.is_money == is_of_money or use.is_bare
        if is_meant:
            return caption.unit
    return ""


def _without_barred(layout: Layout, cells: dict[int, list[Raw]]) -> list[Problem]:
    """In a matrix of sites, a dash or a cross is no route, where 0 would be a free one."""
    marks: dict[Raw, None] = {}
    for at, column in cells.items() if layout.table.name in _ROUTES else ():
        if any(key not in ("period", "scenario") for key, _ in layout.uses[at].keys):
            texts = (raw for raw in set(column) if isinstance(raw, str) and not raw[-1:].isdigit())
            if barred := {
                text for text in texts if is_dash(text) or text.strip().casefold() in _NO_ROUTE
            }:
                cells[at] = ["" if raw in barred else raw for raw in column]
                marks |= dict.fromkeys(sorted(barred))
    message = "A cell with “{}” was read as a blank one: there is no row for that pair."
    remedy = "If it means no cost, type 0."
    return [
        Problem(Place(layout.table.name), message.format(str(mark).strip()), remedy, "warning")
        for mark in marks
    ]


def _gaps_in_time(
    layout: Layout,
    groups: Mapping[tuple[tuple[str, str], ...], Mapping[str, int]],
    plain: Mapping[str, Sequence[Raw]],
) -> Iterator[Problem]:
    """With periods across, a blank after a figure may be meant as the same again."""
    are_periods = all([*dict(keys)] == ["period"] and keys[0][1] for keys in groups)
    if layout.table.name != "demand" or not are_periods:
        return
    years = {
        keys[0][1]: layout.cells(g["quantity"]) for keys, g in groups.items() if "quantity" in g
    }
    lines = list(zip(*(plain[key] for key in ("product", "market") if key in plain), strict=True))
    products, times = plain.get("product", ()), Counter(lines)
    has_general = {line[0] for line in lines if len(line) > 1 and is_blank(line[1])}
    for (_, before), (period, cells) in pairwise(years.items() if products else ()):
        for at, raw in enumerate(cells):
            is_alone = times[lines[at]] == 1 and products[at] not in has_general
            if raw == "" and is_alone and not is_blank(before[at]):
                message = (
                    f"Row {layout.numbers[at]} is blank under {period}, which is no demand, not "
                    "the figure to its left."
                )
                place = Place("demand", None, "quantity")
                yield Problem(place, message, "Type the quantity, or 0.", "warning")
                return


def _picked(
    layout: Layout,
    groups: Mapping[tuple[tuple[str, str], ...], Mapping[str, int]],
    cells: Mapping[int, Sequence[Raw]],
) -> list[tuple[int, tuple[tuple[str, str], ...]]]:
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
