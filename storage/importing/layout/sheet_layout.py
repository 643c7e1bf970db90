"""A sheet's layout: where its header and its rows are, and what each column holds."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import filterfalse, zip_longest
from typing import NamedTuple, Self

from domain.data.problems import Place, Problem, warning
from domain.data.tables import TABLES, Column, Table
from domain.wording import listing
from storage.cells.parsing import parse_cell
from storage.cells.raw_sheet import (
    DataRows,
    MarkedRange,
    Raw,
    RawSheet,
    is_empty,
    is_figure,
    raw_text,
)
from storage.importing.choices_and_result import Choices
from storage.importing.known_names import KnownNames
from storage.importing.layout.captions import Caption
from storage.importing.layout.column_roles import (
    CHOSEN,
    ColumnRole,
    chosen_matrix_roles,
    find_roles,
    matrix_figure,
)
from storage.importing.layout.folded_columns import with_folded_roles
from storage.importing.layout.header_rows import HeaderFinder, is_transposed, widest_row
from storage.importing.sheet_matching import file_stem, first_rows

NumberedRow = tuple[int, Sequence[Raw]]  # a row's number in the file, and its cells


class ImportContext(NamedTuple):
    """What is known from outside the sheet that is being read."""

    choices: Choices
    names: KnownNames
    is_mentioned: Callable[[Raw, RawSheet], bool]  # whether a sheet that refers to it has this name


@dataclass(frozen=True)
class SheetLayout:
    sheet: RawSheet
    table: Table
    header: Sequence[Raw] = ()
    roles: Mapping[int, ColumnRole] = field(default_factory=dict)  # by position in the sheet
    rows: DataRows = field(default_factory=DataRows)  # without the empty ones
    numbers: Sequence[int] = ()  # each of those rows' number in the file
    header_number: int = 1  # the header's row number; its last, if it has several
    outside: Sequence[NumberedRow] = ()  # the rows above or below the table
    constants: Mapping[str, Raw] = field(default_factory=dict)  # one value for a whole column
    skipped: frozenset[int] = frozenset()  # columns that are left out without a warning
    captions: tuple[Caption, ...] = ()
    problems: tuple[Problem, ...] = ()

    def cells(self, position: int) -> list[Raw]:
        return self.rows.cells(position)

    def column(self, position: int) -> Column:
        return self.table.column(self.roles[position].column or self.table.column_names[-1])

    @property
    def marked(self) -> MarkedRange | None:
        """The range that the spreadsheet itself marks as this table, if any."""
        return next((m for m in self.sheet.marked if m.header + 1 == self.header_number), None)

    def is_valid_key(self, raw: Raw, position: int, context: ImportContext) -> bool:
        """Whether the cell is a plausible key: a name that another table defines or uses."""
        column = self.column(position)
        if column.refers_to:
            return context.names.fits(raw, self.table.name, column)
        if column.choices:
            return parse_cell(raw_text(raw), column) in column.choices
        return is_figure(raw) if column.numeric else context.is_mentioned(raw, self.sheet)

    @property
    def present(self) -> set[str]:
        """The table's columns that the sheet gives: as columns, in headers or as constants."""
        named = {role.column for role in self.roles.values() if role.column}
        in_headers = {key for role in self.roles.values() for key, _ in role.keys}
        return named | in_headers | set(self.constants)

    @property
    def missing_keys(self) -> list[Column]:
        """The keys that refer to names, and that the sheet does not give."""
        return [key for key in self.table.keys if key.refers_to and key.name not in self.present]

    @property
    def key_positions(self) -> list[int]:
        names = {key.name for key in self.table.keys}
        return [at for at, role in self.roles.items() if role.column in names]

    @property
    def value_positions(self) -> list[int]:
        keys = self.key_positions
        return [at for at in self.roles if at not in keys]

    @property
    def first_name_only(self) -> ColumnRole | None:
        """The first column of figures whose header is just a name, as in a matrix."""
        return next((r for r in self.roles.values() if r.is_name_only and r.column), None)

    def with_warning(self, message: str, remedy: str = "", column: str | None = None) -> Self:
        problem = warning(Place(self.table.name, None, column), message, remedy)
        return replace(self, problems=(*self.problems, problem))

    def with_error(self, message: str, remedy: str) -> Self:
        error = Problem(Place(self.table.name), message, remedy)
        return replace(self, problems=(*self.problems, error))

    def without_rows(self, indexes: Set[int]) -> Self:
        kept = [at for at in range(len(self.rows)) if at not in indexes]
        rows, numbers = DataRows(self.rows[at] for at in kept), [self.numbers[at] for at in kept]
        return replace(self, rows=rows, numbers=numbers)


def describe_rows(numbers: Sequence[int]) -> str:
    return f"{'Rows' if len(numbers) > 1 else 'Row'} {listing(map(str, numbers), 8)}"


def lay_out(sheet: RawSheet, table: str | None, context: ImportContext) -> SheetLayout:
    """Find the header, the rows and the columns' roles. Without a table, no roles are found."""
    layout = SheetLayout(sheet, TABLES[table] if table else next(iter(TABLES.values())))
    if not (candidates := first_rows(sheet)):
        return layout
    if table is None:
        main = widest_row(sheet, candidates)
        return _split_at_header(layout, range(main, main + 1), sheet.rows[main])
    finder = HeaderFinder(sheet, layout.table, context.names)
    chosen = context.choices.headers.get(sheet.name, 0)
    main = chosen - 1 if 0 < chosen <= len(sheet.rows) else finder.main_row(candidates)
    span, header, left_over = finder.header_rows(main)
    layout = _split_at_header(layout, span, header)
    if left_over:
        layout = replace(layout, outside=[*layout.outside, (span.start + 1, left_over)])
    if any(sheet.rows[at] != sheet.rows[main] for at in span):
        numbers = f"{span.start + 1} {'and' if len(span) == 2 else 'to'} {span.stop}"
        pairs = zip_longest(header, sheet.rows[main])
        example = next((f", with “{new}”" for new, old in pairs if new and new != old), "")
        layout = layout.with_warning(f"Rows {numbers} were read as one header{example[:80]}.")
    if is_transposed(layout.table, header, layout.rows):
        first, *rows = filterfalse(is_empty, zip_longest(header, *layout.rows, fillvalue=""))
        layout = replace(layout, header=first, rows=DataRows(rows), numbers=[span.stop] * len(rows))
    return with_roles(layout, context, {})


def _split_at_header(layout: SheetLayout, span: range, header: Sequence[Raw]) -> SheetLayout:
    rows = layout.sheet.rows
    numbered = enumerate(rows[span.stop :], span.stop + 1)
    numbers = [number for number, row in numbered if row and not is_empty(row)]
    return replace(
        layout,
        header=header,
        rows=DataRows(rows[number - 1] for number in numbers),
        numbers=numbers,
        header_number=span.stop,
        outside=[(at + 1, row) for at, row in enumerate(rows[: span.start]) if not is_empty(row)],
    )


def with_roles(
    layout: SheetLayout, context: ImportContext, settled: Mapping[int, ColumnRole | None]
) -> SheetLayout:
    """Give each column its role. The user's choices and the `settled` roles come first."""
    name, table, choices = layout.sheet.name, layout.table, context.choices
    header, rows = layout.header, layout.rows
    chosen = {
        at: to for (sheet, at), to in choices.columns.items() if sheet == name and at < len(header)
    }
    figure = matrix_figure(table, file_stem(name) if layout.sheet.is_file else name)
    by_hand: dict[int, ColumnRole | None] = dict.fromkeys(chosen)
    if chosen:  # a column that the user rematches keeps the names and the unit in its header
        before = find_roles(header, rows, table, context.names, figure, settled)
        for at, target in chosen.items():
            owner, _, column = (target or "").rpartition(".")
            if column in table.column_names and (owner == table.name or not (owner or settled)):
                keeps_header = at in before and not table.column(column).key
                old = before[at] if keeps_header else ColumnRole(None)
                by_hand[at] = ColumnRole(column, old.keys, CHOSEN, old.unit)
    roles = find_roles(header, rows, table, context.names, figure, {**by_hand, **settled})
    if not settled:  # a list's sheet does not hold the folded columns of other tables
        roles = with_folded_roles(roles, header, rows, table, context.names, chosen)
    key, column = choices.across.get(name) or ("", "")
    if name in choices.across and not key:
        roles = {at: role for at, role in roles.items() if not role.is_name_only}
    if {key, column} <= set(table.column_names) and all(r.column != key for r in roles.values()):
        across = chosen_matrix_roles(header, rows, roles, key, column)
        roles |= {at: role for at, role in across.items() if at not in chosen and at not in settled}
    return replace(layout, roles=dict(sorted(roles.items())), skipped=frozenset(chosen))
