"""How two runs differ: in their decisions, their profit, and the data that they saw."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.tables import TABLES, Table
from domain.results.design import Design
from domain.results.roadmap import Roadmap
from domain.results.run import Run
from domain.results.summary import account_lines, expected_accounts
from domain.wording import listing, upper_first


class DecisionRow(NamedTuple):
    """One site, item or single-sourced market, with what each of several designs does about it."""

    kind: Literal["plant", "item", "market"]
    name: str
    choices: tuple[str, ...]
    differs: bool


class Bridge(NamedTuple):
    """The steps from one expected profit to another. They add up to the difference."""

    start: float
    steps: tuple[tuple[str, float], ...]
    end: float


class ScenarioPair(NamedTuple):
    scenario: str
    before: float | None  # None where that run has no such scenario
    after: float | None

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else self.after - self.before


class DataChange(NamedTuple):
    kind: Literal["changed", "added", "removed", "reordered"]
    table: str
    key: str  # the row's keys, in words
    column: str = ""  # only for a changed cell
    before: Cell = None  # the cell, or a whole row's values in words
    after: Cell = None

    def in_words(self) -> tuple[str, str, str, str, str]:
        """Table, row, column, and what each run had there."""
        before, after = cell_text(self.before), cell_text(self.after)
        if self.kind == "added":
            before, after = "no such row", after or "present"
        elif self.kind == "removed":
            before, after = before or "present", "no such row"
        table = TABLES[self.table]
        return table.title, self.key, self.column and table.column(self.column).title, before, after


def side_by_side(designs: Sequence[Design], from_today: bool = False) -> list[DecisionRow]:
    """Every site, item and assignment that any of the designs selects.

    With `from_today`, the first design is today's, so a site that it lacks was never built.
    """
    rows = []
    levels = [{fold(plant): level for plant, level in d.plants.items()} for d in designs]
    for key, name in _first_spellings([name for d in designs for name in d.plants]).items():
        choices = tuple(f"Level {each[key]}" if key in each else "Closed" for each in levels)
        if from_today and key not in levels[0]:
            choices = ("Not built", *choices[1:])
        rows.append(DecisionRow("plant", name, choices, len(set(choices)) > 1))
    sources = [{fold(item): sites for item, sites in d.sources.items()} for d in designs]
    for key, name in _first_spellings([name for d in designs for name in d.sources]).items():
        sites = [sorted(each.get(key, ()), key=fold) for each in sources]
        differs = len({tuple(map(fold, each)) for each in sites}) > 1
        choices = tuple(listing(each) or "Not selected" for each in sites)
        rows.append(DecisionRow("item", name, choices, differs))
    assigned = [{fold(market): site for market, site in d.assignments.items()} for d in designs]
    for key, name in _first_spellings([name for d in designs for name in d.assignments]).items():
        choices = tuple(f"From {each[key]}" if key in each else "Not assigned" for each in assigned)
        rows.append(DecisionRow("market", name, choices, len(set(map(fold, choices))) > 1))
    return rows


def roadmaps_side_by_side(
    roadmaps: Sequence[Roadmap], from_today: bool = False
) -> list[DecisionRow]:
    """Likewise, with what each site does later, and without the sites that never work."""
    designs = [each.in_use() for each in roadmaps]
    named = [{fold(site): site for site in design.plants} for design in designs]

    def in_time(row: DecisionRow) -> DecisionRow:
        choices = list(row.choices)
        for at, roadmap in enumerate(roadmaps):
            site = named[at].get(fold(row.name))
            if site and (later := roadmap.later_text(site)):
                is_open = site in roadmap.standing
                choices[at] = f"{choices[at]}, {later}" if is_open else upper_first(later)
        return row._replace(choices=tuple(choices), differs=len(set(choices)) > 1)

    return [in_time(r) if r.kind == "plant" else r for r in side_by_side(designs, from_today)]


def design_differences(before: Design, after: Design) -> list[DecisionRow]:
    return [row for row in side_by_side([before, after]) if row.differs]


def profit_bridge(before: Run, after: Run) -> Bridge | None:
    """Returns None if either run has no accounts. Costs that did not change are left out."""
    old, new = expected_accounts(before), expected_accounts(after)
    if old is None or new is None:
        return None
    noise = 1e-9 * max(1.0, *map(abs, old), *map(abs, new))
    lines = zip(account_lines(old), account_lines(new), strict=True)
    steps = tuple((title, b - a) for (title, a), (_, b) in lines if abs(b - a) > noise)
    return Bridge(old.profit, steps, new.profit)


def scenario_pairs(before: Run, after: Run) -> list[ScenarioPair]:
    old, new = ({fold(r.scenario): r.profit for r in run.scenarios} for run in (before, after))
    names = _first_spellings([r.scenario for run in (before, after) for r in run.scenarios])
    return [ScenarioPair(name, old.get(key), new.get(key)) for key, name in names.items()]


def data_differences(before: Chain, after: Chain) -> list[DataChange]:
    """Rows are matched by their keys, so their order matters only for the periods."""
    changes = [
        change
        for table in TABLES.values()
        if before.rows(table.name) != after.rows(table.name)
        for change in _table_differences(table, before.rows(table.name), after.rows(table.name))
    ]
    old, new = ([fold(name) for name in chain.names("periods")] for chain in (before, after))
    if [name for name in old if name in new] != [name for name in new if name in old]:
        orders = (", ".join(chain.names("periods")) for chain in (before, after))
        changes.append(DataChange("reordered", "periods", "all", "", *orders))
    return changes


def _table_differences(
    table: Table, before: Sequence[Row], after: Sequence[Row]
) -> Iterator[DataChange]:
    old, new = _by_key(table, before, set(after)), _by_key(table, after, set(before))
    for key, row in new.items():
        if key not in old:
            yield DataChange("added", table.name, _key(table, row), after=_values(table, row))
            continue
        for position, column in enumerate(table.values, len(table.keys)):
            was, now = old[key][position], row[position]
            if was != now:
                yield DataChange("changed", table.name, _key(table, row), column.name, was, now)
    for key, row in old.items():
        if key not in new:
            yield DataChange("removed", table.name, _key(table, row), before=_values(table, row))


def _by_key(table: Table, rows: Sequence[Row], shared: set[Row]) -> dict[object, Row]:
    """Index the rows that are not shared. Rows with the same keys are numbered in order."""
    seen: Counter[tuple[str, ...]] = Counter()
    keyed: dict[object, Row] = {}
    for row in rows:
        if row not in shared and any(cell is not None for cell in row):
            key = tuple(map(fold, row[: len(table.keys)]))
            seen[key] += 1
            keyed[key, seen[key]] = row
    return keyed


def _key(table: Table, row: Row) -> str:
    named = [
        f"{column.title.lower()} {cell_text(cell)}" if column.numeric else str(cell)
        for column, cell in zip(table.keys, row, strict=False)
        if cell is not None
    ]
    return " · ".join(named) or "all"


def _values(table: Table, row: Row) -> str:
    cells = zip(table.values, row[len(table.keys) :], strict=True)
    return ", ".join(
        f"{c.label.lower() or c.name} {cell_text(cell)}" for c, cell in cells if cell is not None
    )


def cell_text(cell: Cell) -> str:
    """A cell with all of its digits, since a small edit is still a difference."""
    if cell is None:
        return "blank"
    return cell if isinstance(cell, str) else f"{cell:,.12g}"


def _first_spellings(names: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(fold(name), name)
    return found
