"""Reports what is wrong with a sheet's columns, and each one that was guessed or ignored."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from domain.data import limits
from domain.data.chain import fold
from domain.data.problems import Place, Problem, warning
from domain.data.tables import Table, tables_listed_with
from domain.wording import listing
from storage.cells.name_matching import SYNONYM, nearest
from storage.cells.raw_sheet import (
    Raw,
    cell_at,
    column_letters,
    figure,
    is_blank,
    is_figure,
    raw_text,
)
from storage.cells.units import ParsedUnit, read_unit
from storage.cells.vocabulary import TOTALS
from storage.importing.layout.column_roles import BY_CONTENT, are_distinct, holds_figures
from storage.importing.layout.sheet_layout import SheetLayout, describe_rows

_ID_HEADER = re.compile(r"(.*[ _])?(id|no|nr|number|code|index|#)\.?")
_PER_UNIT = re.compile(r" ?(/|per ) ?[^\W\d_]+\.?$")  # as in 10 EUR/pc


def column_problems(layout: SheetLayout) -> Iterator[Problem]:
    table = layout.table
    yield from layout.problems
    if not layout.header:
        message = f"The {layout.sheet.title} is empty."
        yield warning(Place(table.name), message, "If it should have rows, export it again.")
    elif len(layout.rows) > limits.ROWS:
        yield limits.too_many_rows(table.name)
    elif not layout.roles:
        message = f"The {layout.sheet.title} has no header that names its columns."
        remedy = f"Put a row with {listing(table.column_names)} above the data."
        yield Problem(Place(table.name), message, remedy)
    else:
        yield from _missing_columns(layout)
        yield from _duplicate_columns(layout)
        yield from _overlong_rows(layout)
        yield from _ignored_columns(layout)
        yield from _guessed_columns(layout)


def _unused_columns(layout: SheetLayout) -> list[int]:
    width = max(len(layout.header), max(map(len, layout.rows), default=0))
    return [at for at in range(width) if at not in layout.roles and at not in layout.skipped]


def _header(layout: SheetLayout, position: int) -> str:
    return raw_text(cell_at(layout.header, position))


def _title(layout: SheetLayout, position: int) -> str:
    header = _header(layout, position)
    return f"“{header[:60]}”" if header else f"{column_letters(position)} (no header)"


def unused_figures(layout: SheetLayout) -> list[int]:
    """The columns of numbers that are not read. Totals, ids and row numbers do not count."""
    found = []
    for at in _unused_columns(layout):
        header = fold(_header(layout, at))
        cells = [_PER_UNIT.sub("", raw_text(raw)[:60]) for raw in layout.rows.sample(at)]
        values = [figure(cell).point for cell in cells]
        is_index = not header and values in ([*range(len(cells))], [*range(1, len(cells) + 1)])
        is_sparse = not header and 2 * layout.cells(at).count("") > len(layout.rows)
        is_a_total = header in TOTALS and any(role.keys for role in layout.roles.values())
        is_harmless = is_index or is_sparse or is_a_total or _ID_HEADER.fullmatch(header)
        if holds_figures(cells) and not is_harmless:
            found.append(at)
    return found


def _missing_columns(layout: SheetLayout) -> Iterator[Problem]:
    table, present = layout.table, layout.present
    where = f"The header (row {layout.header_number} of the {layout.sheet.title})"
    unused = [_header(layout, at) for at in _unused_columns(layout) if at < len(layout.header)]
    # Pasted cells go into rows that exist, so they may give any of the values.
    is_partial = layout.sheet.is_pasted and layout.value_positions and not unused_figures(layout)
    for column in table.keys if is_partial else table.columns:
        if column.required and column.name not in present:
            guess = nearest(column.name, unused)
            remedy = f"If “{guess}” is meant, rename it {column.name}." if guess else "Add it."
            place = Place(table.name, None, column.name)
            yield Problem(place, f"{where} lacks this column.", remedy)
    wanted = table.hints.main_figures
    if wanted and present.isdisjoint(wanted) and (left := unused_figures(layout)):
        titles = listing((_title(layout, at) for at in left), 4)
        yield Problem(
            Place(table.name, None, wanted[0]),
            f"{where} lacks this column, while the numbers under {titles} would not be used.",
            f"If one of those is the column {wanted[0]}, give it that name. If not, add an empty "
            "column with that name.",
        )


def _duplicate_columns(layout: SheetLayout) -> Iterator[Problem]:
    table, roles = layout.table, layout.roles.values()
    for (name, keys), times in Counter(role[:2] for role in roles).items():
        if not name or times == 1:
            continue
        same = [at for at, role in layout.roles.items() if role[:2] == (name, keys)]
        letters = listing(map(column_letters, same), 5)
        if keys:
            names = listing(each for _, each in keys)
            message = f"Columns {letters} are all for {names}, and are not added up."
            remedy = "Give one column for it, or list these periods or names in their own table."
        else:
            message = f"Columns {letters} are each meant for it, and their cells differ."
            remedy = "Keep one, and rename the rest."
        yield Problem(Place(table.name, None, name), message, remedy)
    plain = {role.column for role in roles if not role.keys}
    for role in roles:
        if role.is_name_only and (role.column is None or role.column in plain):
            key, name = role.keys[0]
            message = f"Each {key} has its own column, but “{name}” does not say what it holds."
            example = f"{table.values[0].name} {name}"
            remedy = f"Write each header as “{example}”, and name no column twice."
            yield Problem(Place(table.name), message, remedy)
            break


def _overlong_rows(layout: SheetLayout) -> Iterator[Problem]:
    """In a text file, an unquoted separator inside a cell makes its row longer than the header."""
    separator = layout.sheet.separator
    if not separator:
        return
    width = max((at + 1 for at, raw in enumerate(layout.header) if not is_blank(raw)), default=0)
    rows = [
        number
        for number, row in zip(layout.numbers, layout.rows, strict=True)
        if len(row) > width and _is_overlong(row, width, len(layout.header))
    ]
    if rows:
        sign = {",": "comma", ";": "semicolon", "\t": "tab"}.get(separator, separator)
        yield Problem(
            Place(layout.table.name),
            f"{describe_rows(rows)} of the {layout.sheet.title}: "
            "there are more cells than the header has.",
            f'Put a number or name with a {sign} in it in quotes ("…"), or name the extra column.',
        )


def _is_overlong(row: Sequence[Raw], named: int, header: int) -> bool:
    """Whether the row spills past the named columns. A remark under a blank header is fine."""
    if len(row) > header:
        return not all(map(is_blank, row[named:]))
    return raw_text(row[named]).replace(".", "").isdigit()


def _units_in(layout: SheetLayout, position: int) -> list[str]:
    texts = [raw_text(raw) for raw in layout.rows.sample(position)[:20] if not is_figure(raw)]
    units = list(map(read_unit, texts))
    are_known = not any(unit.unknown for unit in units)
    return texts if are_known and any(unit != ParsedUnit() for unit in units) else []


def _ignored_columns(layout: SheetLayout) -> Iterator[Problem]:
    table, unknown = layout.table, []
    used = {_title(layout, at) for at in layout.roles}
    absent = [name for name in table.column_names if name not in layout.present]
    for at in _unused_columns(layout):
        header, title = _header(layout, at), _title(layout, at)
        if title in used:
            continue
        if units := _units_in(layout, at):
            examples = listing(units, 4)
            message = f"The column {title} states units ({examples}), which were not applied."
            remedy = "Give all figures of a column in one unit, and state that in its header."
            yield warning(Place(table.name), message, remedy)
        elif header and (guess := nearest(header, absent)):
            message = f"The column {title} is not one of this table's, and was ignored."
            yield warning(Place(table.name), message, f"Did you mean {guess}?")
        elif header or layout.rows.sample(at):
            unknown.append(title)
    if unknown:
        subject = "column {} was" if len(unknown) == 1 else "columns {} were"
        message = f"The {subject.format(listing(unknown, 12))} ignored."
        remedy = f"This table has {listing(table.column_names)}."
        others = [name for each in tables_listed_with(table.name) for name in _figures_of(each)]
        if others and unused_figures(layout):
            remedy += (
                f" This sheet may also have {listing(others)}, unless those are on a sheet of "
                "their own."
            )
        yield warning(Place(table.name), message, remedy)


def _figures_of(table: Table) -> list[str]:
    required = (column.name for column in table.values if column.required)
    return [*required, *table.hints.main_figures]


def _is_obvious_key(layout: SheetLayout, position: int) -> bool:
    """Whether this is a key that the rows need, and its header could mean no other column."""
    column, others = layout.column(position), set(layout.key_positions) - {position}
    is_an_end = column.name in layout.table.hints.ends
    if not column.key or is_an_end or layout.roles[position].distance == BY_CONTENT:
        return False
    return column.required or not others or not are_distinct(layout.rows, list(others))


def _guessed_columns(layout: SheetLayout) -> Iterator[Problem]:
    """Warn of each column that was recognised by a synonym or by its content."""
    table = layout.table
    guessed: dict[str, str] = {}
    for at, role in layout.roles.items():
        if role.column and role.distance >= SYNONYM and not _is_obvious_key(layout, at):
            guessed.setdefault(role.column, _title(layout, at))
    if guessed:
        pairs = listing(f"{title} as {name}" for name, title in guessed.items())
        message = f"ChainPlan read {pairs}."
        if "depreciation" in guessed:
            message += " That is paid once, for the whole horizon."
        remedy = "If that is wrong, rename it to the column that you mean."
        yield warning(Place(table.name), message, remedy)
    name_only = layout.first_name_only
    if name_only and (others := table.hints.matrix_figures[1:]):
        key, name = name_only.keys[0]
        message = f"The numbers under each {key} were read as {name_only.column}."
        remedy = f"For another column, write each header as in “{others[0]} {name}”."
        yield warning(Place(table.name), message, remedy)
