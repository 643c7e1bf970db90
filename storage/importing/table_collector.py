"""Lays out each matched sheet, and collects the raw tables that they hold."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from domain.data.chain import fold
from domain.data.kinds import DEPOT, MARKET, ROUTE_TO
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.tables import TABLES, Table, tables_listed_with
from domain.wording import listing
from storage.cells.raw_sheet import Raw, RawSheet, raw_text
from storage.importing import defaults
from storage.importing.choices_and_result import Choices
from storage.importing.false_matches import (
    check_exact_match,
    check_guessed_match,
    without_handling_at_plants,
    without_unrelated_columns,
)
from storage.importing.known_names import KnownNames, defining_tables
from storage.importing.layout.column_problems import column_problems
from storage.importing.layout.sheet_layout import ImportContext, SheetLayout, lay_out
from storage.importing.one_product_study import assumed_tables, is_one_product_study
from storage.importing.rows.data_rows import with_data_rows_only
from storage.importing.rows.titles_and_filters import with_titles_and_filters
from storage.importing.sheet_matching import SheetCandidate
from storage.importing.values.raw_table import RawTable, extract


class TableCollector:
    """Reads the lists of names first, because they help to recognise the other sheets."""

    def __init__(self, candidates: Sequence[SheetCandidate], choices: Choices) -> None:
        self.raw_tables: list[RawTable] = []
        self.layouts: dict[str, list[SheetLayout]] = {}  # by sheet; its own table comes first
        self.problems: list[Problem] = []
        self.refused: set[str] = set()  # the sheets that turned out not to be our tables
        self._candidates, self._choices = candidates, choices
        self._guessed: list[SheetCandidate] = []
        self._texts = cache(self._texts_of)
        self.context = ImportContext(choices, known_names([], choices), self._is_mentioned)
        lists = {name for name, table in TABLES.items() if table.defines_names}
        extras = {name for name, table in TABLES.items() if table.hints.listed_with}
        self._read_tables(lists)
        self.context = self.context._replace(names=known_names(self.raw_tables, choices))
        self._read_tables(extras)
        self._read_extra_tables()
        self._add_assumed_tables()
        self._read_tables(TABLES.keys() - lists - extras)
        for layout in chain(*self.layouts.values()):
            self.problems += column_problems(layout)
            self.problems += self._only_a_header(layout)
        if self._guessed:
            pairs = listing(f"the {each.sheet.title} as {each.table}" for each in self._guessed)
            self.problems.append(warning(None, f"ChainPlan read {pairs}."))

    def _only_a_header(self, layout: SheetLayout) -> list[Problem]:
        """An export has a sheet for every table, needed or not, so there the checks must tell."""
        table, tables = layout.table, {candidate.table for candidate in self._candidates}
        is_export = tables >= {name for name, each in TABLES.items() if each.since == 1}
        if layout.rows or not layout.roles or is_export or not table.hints.needed_without:
            return []
        message = f"The {layout.sheet.title} has only its header, so all {table.name} are free."
        return [warning(Place(table.name), message, "Add its rows, or one with a cost of 0.")]

    def _texts_of(self, name: str) -> set[str]:
        sheet = next(each.sheet for each in self._candidates if each.sheet.name == name)
        cells = set(chain.from_iterable(sheet.rows))
        names = (raw for raw in cells if not isinstance(raw, float) or raw.is_integer())
        return {fold(raw_text(raw)) for raw in names}

    def _is_mentioned(self, raw: Raw, sheet: RawSheet) -> bool:
        """Whether the cell's text occurs in a sheet whose table can refer to this sheet's table."""
        own = next(candidate.table for candidate in self._candidates if candidate.sheet is sheet)
        others = [
            other
            for other, table, _ in self._candidates
            if other is not sheet
            and any(own in defining_tables(table, key) for key in TABLES[table].keys)
        ]
        others.sort(key=lambda other: len(other.rows))
        return any(fold(raw_text(raw)) in self._texts(other.name) for other in others)

    def _read_tables(self, tables: Collection[str]) -> None:
        for candidate in self._candidates:
            if candidate.table in tables:
                self._read_sheet(candidate)

    def _read_sheet(self, candidate: SheetCandidate) -> None:
        sheet, table, context = candidate.sheet, candidate.table, self.context
        problems = [replace(problem, place=Place(table)) for problem in sheet.problems]
        if any(problem.is_error for problem in problems) and not candidate.is_guess:
            self.problems += problems
            self.layouts[sheet.name] = []
            return
        earlier = [raw for raw in self.raw_tables if raw.table.name == table]
        layout = without_unrelated_columns(lay_out(sheet, table, context))
        to_markets = layout.table.hints.to_markets
        if candidate.is_guess and to_markets and self._is_for_markets(layout):
            self._read_sheet(candidate._replace(table=to_markets))
            return
        if layout.roles:
            layout = with_titles_and_filters(with_data_rows_only(layout, context), context)
        layout = defaults.with_defaults(layout, context, bool(earlier))
        costed = {
            each.name for each in tables_listed_with(table) if "unit_cost" in each.column_names
        }
        if costed and costed.isdisjoint(each.table for each in self._candidates):
            layout = without_handling_at_plants(layout)
        if candidate.is_guess and len(self._candidates) > 1:
            refusal = check_guessed_match(layout, context, earlier, self._is_superfluous(layout))
        else:
            refusal = check_exact_match(layout, context)
        if refusal:
            self.problems.append(refusal)
            self.refused.add(sheet.name)
            return
        self.problems += problems
        if candidate.is_guess:
            self._guessed.append(candidate)
        self.layouts[sheet.name] = [layout]
        self._extract(layout)

    def _is_needed(self, table: Table) -> bool:
        """Whether the other sheets suggest that the study needs this optional table."""
        found, hints = {candidate.table for candidate in self._candidates}, table.hints
        kinds = (raw_text(kind) for raw in self.raw_tables for kind in raw.columns.get("kind", ()))
        return (
            hints.needed_with in found
            or (bool(hints.needed_without) and hints.needed_without not in found)
            or (table.name == ROUTE_TO[DEPOT.name].table and DEPOT.name in map(fold, kinds))
        )

    def _is_for_markets(self, layout: SheetLayout) -> bool:
        """Whether all routes end at markets. A site and a market may share a name, such as 1."""
        end, listed = layout.table.column(layout.table.hints.ends[-1]), self.context.names.listed
        ends = [n for role in layout.roles.values() for key, n in role.keys if key == end.name]
        for at in (at for at, role in layout.roles.items() if role.column == end.name):
            ends += map(raw_text, layout.rows.sample(at))
        markets = set(map(fold, listed(MARKET.table)))
        if self._is_needed(layout.table):
            markets -= {fold(site) for table in end.refers_to for site in listed(table)}
        return bool(ends) and set(map(fold, ends)) <= markets

    def _is_superfluous(self, layout: SheetLayout) -> bool:
        """Whether the sheets that have our exact names make a whole study without this one."""
        ours = [candidate for candidate in self._candidates if not candidate.is_guess]
        tables, table = {candidate.table for candidate in ours}, layout.table
        if any(t.required and not t.for_profit_only and n not in tables for n, t in TABLES.items()):
            return False
        if table.defines_names:
            cells = (raw for at in layout.key_positions for raw in layout.rows.sample(at))
            names = {fold(raw_text(raw)) for raw in cells}
            return all(names.isdisjoint(self._texts(candidate.sheet.name)) for candidate in ours)
        return table.name in tables or not self._is_needed(table)

    def _extract(self, layout: SheetLayout) -> None:
        if not any(problem.is_error for problem in column_problems(layout)):
            try:
                self.raw_tables.append(extract(layout))
            except InputError as error:
                self.problems += error.problems

    def _read_extra_tables(self) -> None:
        found = {each[0].table.name for each in self.layouts.values() if each and each[0].rows}
        sheets = list(filter(None, self.layouts.values()))
        extras = (defaults.extra_tables(layouts[0], self.context, found) for layouts in sheets)
        begun = {extra.table.name for extra in chain(*extras)} - found
        for layouts in sheets:
            for extra in defaults.extra_tables(layouts[0], self.context, found, begun):
                layouts[0] = replace(layouts[0], skipped=layouts[0].skipped | extra.roles.keys())
                layouts.append(extra)
                self._extract(extra)

    def _add_assumed_tables(self) -> None:
        if is_one_product_study(chain(*self.layouts.values())):
            given = {raw.table.name for raw in self.raw_tables}
            given |= {candidate.table for candidate in self._candidates}
            absent = [t for t in TABLES if t not in given and not self._choices.into.rows(t)]
            made, notice = assumed_tables(self.raw_tables, absent)
            self.raw_tables += made
            self.problems += notice
            self.context = self.context._replace(names=known_names(self.raw_tables, self._choices))


def known_names(raw_tables: Sequence[RawTable], choices: Choices) -> KnownNames:
    """The names that the files list. For a list that they lack, the project's names are used."""
    defined: dict[str, Sequence[Raw]] = {}
    for name, table in TABLES.items():
        if table.defines_names:
            own = (raw for raw in raw_tables if raw.table is table)
            found = [raw.columns.get(table.column_names[0], ()) for raw in own]
            defined[name] = [*chain(*found)] if found else choices.into.names(name)
    lists = (raw.columns for raw in raw_tables if raw.table.defines_names)
    kinds = [
        (raw_text(item), raw_text(kind))
        for columns in lists
        for item, kind in zip(columns.get("item", ()), columns.get("kind", ()), strict=False)
    ] or [(fold(item), fold(kind)) for item, kind, *_ in choices.into.rows("items")]
    return KnownNames(defined, {fold(item) for item, kind in kinds if fold(kind).startswith("raw")})
