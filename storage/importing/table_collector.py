"""Lays out each matched sheet, and collects the raw tables that they hold."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

from domain.data.branches import uses_branches
from domain.data.chain import Chain, Row, fold
from domain.data.completions import groups_for
from domain.data.folding import is_folded, uses_rules
from domain.data.kinds import DEPOT, MARKET, ROUTE_TO
from domain.data.problems import InputError, Place, Problem, warning
from domain.data.rule_tables import GROUPS, NAME_TABLES
from domain.data.tables import SETTINGS, TABLES, Column, Table, tables_listed_with
from domain.wording import listing
from storage.cells.name_matching import normalized, without_unit
from storage.cells.raw_sheet import Raw, RawSheet, raw_text
from storage.importing import defaults
from storage.importing.branch_columns import has_both_columns, without_lone_column
from storage.importing.choices_and_result import Choices
from storage.importing.false_matches import (
    check_exact_match,
    check_folded_table,
    check_guessed_match,
    is_weak_sign,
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

    def __init__(
        self,
        candidates: Sequence[SheetCandidate],
        choices: Choices,
        has_rules: bool,
        causes: Mapping[str, Problem] | None = None,
    ) -> None:
        """`causes` says why sheets were refused in a reading that knew the groups."""
        self.has_rules = has_rules
        self.raw_tables: list[RawTable] = []
        self.layouts: dict[str, list[SheetLayout]] = {}  # by sheet; its own table comes first
        self.problems: list[Problem] = []
        self.refused: dict[str, Problem] = {}  # the sheets that turned out not to be our tables
        self._causes = causes or {}
        self._candidates, self._choices = candidates, choices
        self._guessed: list[SheetCandidate] = []
        self._may_have_branches = (
            has_both_columns(candidates)
            or any(
                TABLES[each.table].hints.decides_later and not each.is_guess for each in candidates
            )
            or uses_branches(choices.into)
        )
        self._texts = cache(self._texts_of)
        self.context = ImportContext(
            choices, known_names([], choices, has_rules), self._is_mentioned
        )
        lists = {name for name, table in TABLES.items() if table.defines_names}
        extras = {name for name, table in TABLES.items() if table.hints.listed_with}
        of_names = {name for name in lists if any(c.refers_to for c in TABLES[name].columns)}
        for tables in (lists - of_names, of_names):  # the members of groups are names too
            if self._read_tables(tables):
                self._learn_names()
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

    def _learn_names(self) -> None:
        names = known_names(self.raw_tables, self._choices, self.has_rules)
        self.context = self.context._replace(names=names)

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
            and any(_can_name(own, table, column) for column in TABLES[table].columns)
        ]
        others.sort(key=lambda other: len(other.rows))
        return any(fold(raw_text(raw)) in self._texts(other.name) for other in others)

    def _read_tables(self, tables: Collection[str]) -> bool:
        """Return whether there was any sheet for them."""
        chosen = [candidate for candidate in self._candidates if candidate.table in tables]
        for candidate in chosen:
            self._read_sheet(candidate)
        return bool(chosen)

    def _read_sheet(self, candidate: SheetCandidate) -> None:
        sheet, table, context = candidate.sheet, candidate.table, self.context
        problems = [replace(problem, place=Place(table)) for problem in sheet.problems]
        if any(problem.is_error for problem in problems) and not candidate.is_guess:
            self.problems += problems
            self.layouts[sheet.name] = []
            return
        earlier = [raw for raw in self.raw_tables if raw.table.name == table]
        layout = without_unrelated_columns(lay_out(sheet, table, context), context)
        if not self._may_have_branches:
            layout = without_lone_column(layout)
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
        if is_folded(layout.table):
            refusal = check_folded_table(layout, context, candidate.is_guess, self._has_values)
        elif candidate.is_guess and len(self._candidates) > 1:
            refusal = check_guessed_match(layout, context, earlier, self._is_superfluous(layout))
        else:
            refusal = check_exact_match(layout, context)
        if refusal:
            self.refused[sheet.name] = self._causes.get(sheet.name, refusal)
            self.problems.append(self.refused[sheet.name])
            return
        self.problems += problems
        if candidate.is_guess:
            self._guessed.append(candidate)
        self.layouts[sheet.name] = [layout]
        self._extract(layout)

    def _has_values(self, column: str) -> bool:
        """Whether a list of names gives this figure."""
        lists = [raw.columns for raw in self.raw_tables if raw.table.defines_names]
        return any(column in columns for columns in lists) or not lists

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
            self._learn_names()


def _can_name(owner: str, table: str, column: Column) -> bool:
    return owner in defining_tables(table, column) or (owner == GROUPS.name and column.takes_groups)


def collect_tables(candidates: Sequence[SheetCandidate], choices: Choices) -> TableCollector:
    """Doubtful columns are read only in a study that uses a folded table or setting."""
    is_sure = (
        uses_rules(choices.into)
        or has_both_columns(candidates)
        or any(
            sheet.is_pasted or (TABLES[table].holds_settings and _has_folded_setting(sheet))
            for sheet, table, _ in candidates
        )
    )
    if is_sure or any(is_folded(TABLES[candidate.table]) for candidate in candidates):
        collected = TableCollector(candidates, choices, True)
        layouts = chain(*collected.layouts.values())
        signs = (each for each in layouts if is_folded(each.table) and each.rows)
        if is_sure or not all(is_weak_sign(each, collected.context) for each in signs):
            return collected
        return TableCollector(candidates, choices, False, collected.refused)
    return TableCollector(candidates, choices, False)


def _has_folded_setting(sheet: RawSheet) -> bool:
    keys = {normalized(key) for key, setting in SETTINGS.items() if is_folded(setting)}
    return any(without_unit(raw_text(raw)) in keys for row in sheet.rows[:200] for raw in row)


def known_names(
    raw_tables: Sequence[RawTable], choices: Choices, has_rules: bool = False
) -> KnownNames:
    """The names that the files list. For a list that they lack, the project's names are used."""
    defined: dict[str, Sequence[Raw]] = {}
    for name, table in TABLES.items():
        if table.defines_names and not any(column.refers_to for column in table.columns):
            own = (raw for raw in raw_tables if raw.table is table)
            found = [raw.columns.get(table.column_names[0], ()) for raw in own]
            defined[name] = [*chain(*found)] if found else choices.into.names(name)
    lists = (raw.columns for raw in raw_tables if raw.table.defines_names)
    kinds = [
        (raw_text(item), raw_text(kind))
        for columns in lists
        for item, kind in zip(columns.get("item", ()), columns.get("kind", ()), strict=False)
    ] or [(fold(item), fold(kind)) for item, kind, *_ in choices.into.rows("items")]
    raw_materials = {fold(item) for item, kind in kinds if fold(kind).startswith("raw")}
    groups = _groups_by_table(raw_tables, choices.into) if has_rules else None
    return KnownNames(defined, raw_materials, groups)


def _groups_by_table(raw_tables: Sequence[RawTable], into: Chain) -> dict[str, set[str]]:
    """For each list of names, the groups that hold any of them."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for raw in (each for each in raw_tables if each.table.defines_names):
        blanks = [""] * len(raw.numbers)
        texts = (map(raw_text, raw.columns.get(name, blanks)) for name in raw.table.column_names)
        rows[raw.table.name] += zip(*texts, strict=True)
    lists = Chain({name: rows.get(name, into.rows(name)) for name in (*NAME_TABLES, GROUPS.name)})
    member = GROUPS.columns[-1]
    return {
        name: set(groups_for(lists, replace(member, refers_to=(name,)), lists.names(name)))
        for name in NAME_TABLES
    }
