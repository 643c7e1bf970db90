"""Where a table lies in its sheet: its header, its rows, and what each column holds."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import filterfalse, zip_longest
from typing import NamedTuple

from domain.data.problems import Place, Problem
from domain.data.tables import TABLES, Column, Table
from domain.wording import listing
from storage.cells.parsing import parse_cell
from storage.cells.sheets import Body, Marked, Raw, Sheet, is_empty, is_figure, raw_text
from storage.importing.captions import Caption
from storage.importing.header_rows import HeaderFinder, lies_on_its_side, widest_row
from storage.importing.matching import first_rows, stem_of
from storage.importing.names import Names
from storage.importing.outcome import Choices
from storage.importing.uses import CHOSEN, Use, chosen_across, uses_of, usual_figure

Line = tuple[int, Sequence[Raw]]  # a row's number in the file, and its cells


class Context(NamedTuple):
    """What is known apart from the sheet at hand."""

    choices: Choices
    names: Names
    is_mentioned: Callable[[Raw, Sheet], bool]  # in a sheet that refers to that one


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    table: Table
    header: Sequence[Raw] = ()
    uses: Mapping[int, Use] = field(default_factory=dict)  # by position
    rows: Body = field(default_factory=Body)  # without the empty ones
    numbers: Sequence[int] = ()  # of those rows in the file
    header_number: int = 1  # of its last row, if it has several
    outside: Sequence[Line] = ()  # what stands above or below the table
    fixed: Mapping[str, Raw] = field(default_factory=dict)  # columns that are the same in all rows
    passed: frozenset[int] = frozenset()  # columns that are not read, and need no word
    captions: tuple[Caption, ...] = ()
    problems: tuple[Problem, ...] = ()

    def cells(self, position: int) -> list[Raw]:
        return self.rows.cells(position)

    def column(self, position: int) -> Column:
        return self.table.column(self.uses[position].column or self.table.column_names[-1])

    @property
    def marked(self) -> Marked | None:
        """The spreadsheet's own range for this table."""
        return next((m for m in self.sheet.marked if m.header + 1 == self.header_number), None)

    def is_borne_out(self, raw: Raw, position: int, context: Context) -> bool:
        """Whether a cell is a sound key: another table has that name, or uses it."""
        column = self.column(position)
        if column.refers_to:
            return context.names.fits(raw, self.table.name, column)
        if column.choices:
            return parse_cell(raw_text(raw), column) in column.choices
        return is_figure(raw) if column.numeric else context.is_mentioned(raw, self.sheet)

    @property
    def present(self) -> set[str]:
        """The table's columns that the sheet gives, in whatever way."""
        named = {use.column for use in self.uses.values() if use.column}
        return named | {key for use in self.uses.values() for key, _ in use.keys} | set(self.fixed)

    def positions(self, keys: bool) -> list[int]:
        """Of the columns of keys, or of the others that are read."""
        names = {key.name for key in self.table.keys}
        return [at for at, use in self.uses.items() if (use.column in names) == keys]

    def telling(self, message: str, remedy: str = "", column: str | None = None) -> "Layout":
        warning = Problem(Place(self.table.name, None, column), message, remedy, "warning")
        return replace(self, problems=(*self.problems, warning))

    def refusing(self, message: str, remedy: str) -> "Layout":
        error = Problem(Place(self.table.name), message, remedy)
        return replace(self, problems=(*self.problems, error))

    def without(self, indexes: Set[int]) -> "Layout":
        kept = [at for at in range(len(self.rows)) if at not in indexes]
        rows, numbers = Body(self.rows[at] for at in kept), [self.numbers[at] for at in kept]
        return replace(self, rows=rows, numbers=numbers)


def rows_in_words(numbers: Sequence[int]) -> str:
    return f"Row{'s' * (len(numbers) > 1)} {listing(map(str, numbers), 8)}"


def lay_out(sheet: Sheet, table: str | None, context: Context) -> Layout:
    """With no table, only the header and the rows are found."""
    layout = Layout(sheet, TABLES[table or "settings"])
    if not (candidates := first_rows(sheet)):
        return layout
    if table is None:
        main = widest_row(sheet, candidates)
        return _under(layout, range(main, main + 1), sheet.rows[main])
    finder = HeaderFinder(sheet, layout.table, context.names)
    chosen = context.choices.headers.get(sheet.name, 0)
    main = chosen - 1 if 0 < chosen <= len(sheet.rows) else finder.main_row(candidates)
    band, header, left_over = finder.band(main)
    layout = _under(layout, band, header)
    if left_over:
        layout = replace(layout, outside=[*layout.outside, (band.start + 1, left_over)])
    if any(sheet.rows[at] != sheet.rows[main] for at in band):
        span = f"{band.start + 1} {'and' if len(band) == 2 else 'to'} {band.stop}"
        joined = (
            f", with “{new}”"
            for new, old in zip_longest(header, sheet.rows[main])
            if new and new != old
        )
        layout = layout.telling(f"Rows {span} were read as one header{next(joined, '')[:80]}.")
    if lies_on_its_side(layout.table, header, layout.rows):
        first, *rows = filterfalse(is_empty, zip_longest(header, *layout.rows, fillvalue=""))
        layout = replace(layout, header=first, rows=Body(rows), numbers=[band.stop] * len(rows))
    return with_uses(layout, context, {})


def _under(layout: Layout, band: range, header: Sequence[Raw]) -> Layout:
    rows = layout.sheet.rows
    numbered = enumerate(rows[band.stop :], band.stop + 1)
    numbers = [number for number, row in numbered if row and not is_empty(row)]
    return replace(
        layout,
        header=header,
        rows=Body(rows[number - 1] for number in numbers),
        numbers=numbers,
        header_number=band.stop,
        outside=[(at + 1, row) for at, row in enumerate(rows[: band.start]) if not is_empty(row)],
    )


def with_uses(layout: Layout, context: Context, settled: Mapping[int, Use | None]) -> Layout:
    name, table, choices = layout.sheet.name, layout.table, context.choices
    header, rows = layout.header, layout.rows
    chosen = {
        at: to for (sheet, at), to in choices.columns.items() if sheet == name and at < len(header)
    }
    figure = usual_figure(table.name, stem_of(name) if layout.sheet.is_file else name)
    by_hand: dict[int, Use | None] = dict.fromkeys(chosen)
    if chosen:  # a column that is matched anew keeps the names and the unit in its header
        before = uses_of(header, rows, table, context.names, figure, settled)
        for at, target in chosen.items():
            owner, _, column = (target or "").rpartition(".")
            if column in table.column_names and (owner == table.name or not (owner or settled)):
                old = Use(None) if table.column(column).key else before.get(at, Use(None))
                by_hand[at] = Use(column, old.keys, CHOSEN, old.unit)
    uses = uses_of(header, rows, table, context.names, figure, {**by_hand, **settled})
    key, column = choices.across.get(name) or ("", "")
    if name in choices.across and not key:
        uses = {at: use for at, use in uses.items() if not use.is_bare}
    if {key, column} <= set(table.column_names) and all(u.column != key for u in uses.values()):
        across = chosen_across(header, rows, uses, key, column)
        uses |= {at: use for at, use in across.items() if at not in chosen and at not in settled}
    return replace(layout, uses=dict(sorted(uses.items())), passed=frozenset(chosen))
