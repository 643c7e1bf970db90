"""The choices that a user can make about an import, and the result that it gives."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from domain.data.chain import Chain, Row, fold
from domain.data.problems import Problem
from domain.data.tables import TABLES
from storage.cells.numbers import NumberFormat


@dataclass(frozen=True)
class Choices:
    """Each choice overrules what would be recognised. None leaves a sheet or a column out."""

    tables: Mapping[str, str | None] = field(default_factory=dict)  # by sheet name
    # By sheet name and the column's position in the sheet.
    columns: Mapping[tuple[str, int], str | None] = field(default_factory=dict)
    number_format: NumberFormat | None = None
    into: Chain = field(default_factory=Chain)  # the project, whose names fill in missing lists
    headers: Mapping[str, int] = field(default_factory=dict)  # each sheet's header row number
    # For a matrix: the key whose names run across, and the column that its figures go to.
    across: Mapping[str, tuple[str, str] | None] = field(default_factory=dict)


@dataclass(frozen=True)
class SheetMatch:
    """How one sheet was read, for the import dialog."""

    name: str
    table: str | None
    headers: tuple[str, ...]
    columns: tuple[str | None, ...]  # for each header; an extra table's as "demand.quantity"
    rows: int
    sample: tuple[tuple[str, ...], ...]  # the first rows, as text
    header_number: int = 1
    across: tuple[str, str] | None = None  # as in Choices
    extras: tuple[str, ...] = ()  # the other tables that the sheet holds


class TableChange(NamedTuple):
    """How many rows an import would change. Rows are matched by their keys."""

    table: str
    added: int
    removed: int
    changed: int
    same: int


@dataclass(frozen=True)
class Import:
    sheets: tuple[SheetMatch, ...]
    tables: Mapping[str, tuple[Row, ...]]
    problems: tuple[Problem, ...]  # errors first; the content is judged by `domain.checks`
    file_rows: Mapping[str, Sequence[int]]  # each row's number in its file
    number_format: NumberFormat | None = None  # set if the user chose one, or all numbers agree
    ambiguous: str | None = None  # a number that needs the user to choose a format
    given: Mapping[str, frozenset[str]] = field(default_factory=dict)  # the columns found, by table

    @property
    def ok(self) -> bool:
        return not any(problem.is_error for problem in self.problems)

    def row_numbers(self, table: str, row: int) -> int:
        numbers = self.file_rows.get(table, ())
        return numbers[row] if row < len(numbers) else row + 1

    def apply(self, chain: Chain, only: Collection[str] | None = None) -> Chain:
        """A copy of `chain` in which the imported tables, or `only` some of them, are replaced."""
        wanted = [only] if isinstance(only, str) else only
        for table, rows in self.tables.items():
            if (wanted is None or table in wanted) and rows != chain.rows(table):
                chain = chain.with_rows(table, rows)
        return chain

    def changes(self, chain: Chain) -> list[TableChange]:
        return [table_change(table, chain.rows(table), rows) for table, rows in self.tables.items()]


def table_change(table: str, old: Sequence[Row], new: Sequence[Row]) -> TableChange:
    width = len(TABLES[table].keys)
    before, after = Counter(old), Counter(new)
    gone, come = (
        Counter(tuple(map(fold, row[:width])) for row in rows.elements())
        for rows in (before - after, after - before)
    )
    changed = (gone & come).total()
    added = come.total() - changed
    return TableChange(table, added, gone.total() - changed, changed, len(new) - added - changed)
