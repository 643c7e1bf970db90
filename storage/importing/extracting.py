"""From a layout to one list of raw cells for each column, and what is wrong with the layout."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from domain.data import limits
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES, Table
from domain.text.wording import listing
from storage.cells.headers import nearest, units
from storage.cells.sheets import Raw, Sheet, column_letters, is_blank, raw_text
from storage.importing.layout import Layout
from storage.importing.outcome import Choices

_SCALE = re.compile(
    r"thousand|million|billion|\b0{3}s?\b|\b(k|m|mn|bn|mio|tsd)\b|\b[kmt](eur|usd|gbp|chf)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class RawTable:
    table: Table
    sheet: Sheet
    columns: Mapping[str, Sequence[Raw]]  # those that the sheet has
    numbers: Sequence[int]  # of the rows in the file
    headers: Mapping[str, str]


def extract(layout: Layout, table: Table) -> RawTable:
    plain = {use.column: at for at, use in layout.uses.items() if use.column and use.period is None}
    columns = {name: layout.cells(at) for name, at in plain.items()}
    headers = {name: raw_text(layout.header[at]) for name, at in plain.items()}
    across: dict[Raw, dict[str, list[Raw]]] = defaultdict(dict)
    for at, use in layout.uses.items():
        if use.column and use.period is not None:
            across[use.period][use.column] = layout.cells(at)
    if not across:
        return RawTable(table, layout.sheet, columns, layout.numbers, headers)
    picked = [
        (row, period)
        for row in range(len(layout.rows))
        for period, values in across.items()
        if not all(is_blank(cells[row]) for cells in values.values())
    ]
    long = {name: [cells[row] for row, _ in picked] for name, cells in columns.items()}
    long["period"] = [period for _, period in picked]
    for name in {name for values in across.values() for name in values}:
        long[name] = [across[p][name][row] if name in across[p] else "" for row, p in picked]
    return RawTable(table, layout.sheet, long, [layout.numbers[row] for row, _ in picked], headers)


def layout_problems(layout: Layout, table: Table, choices: Choices) -> Iterator[Problem]:
    if not layout.header:
        message = f"The {layout.sheet.title} is empty."
        yield Problem(Place(table.name), message, "Export it again if it should not be.", "warning")
    elif len(layout.rows) > limits.ROWS:
        yield limits.too_many_rows(table.name)
    elif not layout.uses:
        message = f"The {layout.sheet.title} has no header that names its columns."
        remedy = f"Put a row with {listing(table.column_names)} above the data."
        yield Problem(Place(table.name), message, remedy)
    else:
        yield from _missing(layout, table)
        yield from _clashes(layout, table)
        yield from _spilled(layout, table)
        yield from _ignored(layout, table, choices)
        yield from _doubts(layout, table)


def _absent(layout: Layout, table: Table) -> list[str]:
    present = {use.column for use in layout.uses.values()}
    if any(use.period is not None for use in layout.uses.values()):
        present.add("period")
    return [name for name in table.column_names if name not in present]


def _missing(layout: Layout, table: Table) -> Iterator[Problem]:
    unused = [raw_text(raw) for at, raw in enumerate(layout.header) if at not in layout.uses]
    for name in _absent(layout, table):
        if table.column(name).required:
            guess = nearest(name, unused)
            yield Problem(
                Place(table.name, None, name),
                f"The header (row {layout.header_number} of the {layout.sheet.title}) "
                "lacks this column.",
                f"If “{guess}” is meant, rename it {name}." if guess else "Add it.",
            )


def _clashes(layout: Layout, table: Table) -> Iterator[Problem]:
    uses = layout.uses.values()
    for (name, period), times in Counter((use.column, use.period) for use in uses).items():
        if name and times > 1:
            same = [at for at, use in layout.uses.items() if use[:2] == (name, period)]
            message = f"Columns {listing(map(column_letters, same), 5)} each hold it, and differ."
            yield Problem(Place(table.name, None, name), message, "Keep one, and rename the rest.")
    plain = {use.column for use in uses if use.period is None}
    for use in uses:
        if use.period is not None and (use.column is None or use.column in plain):
            period, example = raw_text(use.period), table.values[-1].name
            message = f"Periods run across the columns, but “{period}” does not say what it holds."
            remedy = f"Write each header as “{example} {period}”, and name no column twice."
            yield Problem(Place(table.name), message, remedy)
            break


def _spilled(layout: Layout, table: Table) -> Iterator[Problem]:
    """In a text file, a separator inside a number or a name pushes the row past its header."""
    separator = layout.sheet.separator
    if not separator:
        return
    width = max(at + 1 for at, raw in enumerate(layout.header) if not is_blank(raw))
    rows = [
        number
        for number, row in zip(layout.numbers, layout.rows, strict=True)
        if len(row) > width and _is_pushed(row, width, len(layout.header))
    ]
    if rows:
        numbers = f"Row{'s' * (len(rows) > 1)} {listing(map(str, rows), 8)}"
        sign = {",": "comma", ";": "semicolon", "\t": "tab"}.get(separator, separator)
        yield Problem(
            Place(table.name),
            f"{numbers} of the {layout.sheet.title}: there are more cells than the header has.",
            f'Put a number or name with a {sign} in it in quotes ("…"), or name the extra column.',
        )


def _is_pushed(row: Sequence[Raw], named: int, header: int) -> bool:
    """A remark in a column that the header leaves unnamed is not."""
    if len(row) > header:
        return not all(map(is_blank, row[named:]))
    return raw_text(row[named]).replace(".", "").isdigit()


def _ignored(layout: Layout, table: Table, choices: Choices) -> Iterator[Problem]:
    used = {raw_text(layout.header[at]) for at in layout.uses}
    absent, unknown = _absent(layout, table), []
    for at, raw in enumerate(layout.header):
        header = raw_text(raw)
        is_settled = at in layout.own or (layout.sheet.name, at) in choices.columns
        if at in layout.uses or is_settled or header in used:
            continue
        if header and (guess := nearest(header, absent)):
            message = f"The column “{header[:60]}” is not one of this table's, and was ignored."
            yield Problem(Place(table.name), message, f"Did you mean {guess}?", "warning")
        elif header:
            unknown.append(f"“{header[:60]}”")
        elif not all(map(is_blank, layout.cells(at))):
            unknown.append(f"{column_letters(at)} (no header)")
    if unknown:
        subject = "column {} was" if len(unknown) == 1 else "columns {} were"
        message = f"The {subject.format(listing(unknown, 12))} ignored."
        remedy = f"This table has {listing(table.column_names)}."
        yield Problem(Place(table.name), message, remedy, "warning")


def _doubts(layout: Layout, table: Table) -> Iterator[Problem]:
    if layout.units_number:
        message = f"Row {layout.units_number} was taken for a row of units, and left out."
        yield Problem(Place(table.name), message, "The numbers are read unscaled.", "warning")
    for at, use in layout.uses.items():
        header = raw_text(layout.header[at])
        if use.column and table.column(use.column).numeric and _SCALE.search(units(header)):
            message = f"The header “{header}” suggests a scale, and the numbers are read unscaled."
            remedy = "Check that all tables use the same units."
            yield Problem(Place(table.name, None, use.column), message, remedy, "warning")
    bare_periods = any(use.period is not None and use.distance > 0 for use in layout.uses.values())
    if table is TABLES["source_costs"] and bare_periods:
        message = "The numbers under the periods were read as unit_cost."
        remedy = "For another column, write each header as in “holding_cost 2027”."
        yield Problem(Place(table.name), message, remedy, "warning")
