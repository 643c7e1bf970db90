"""A chain: an immutable snapshot of the tables, finished or not."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

from domain.data.kinds import BUILT_KINDS, SiteKind
from domain.data.tables import SETTINGS, TABLES

# Blank is None. A name is always a str. Text that could not be read as its column's number or
# choice stays a str, so that unfinished data can be kept; the checks report it.
Cell = str | int | float | None
Row = tuple[Cell, ...]

BASE_SCENARIO = "base"


def fold(name: Cell) -> str:
    """The form in which names are compared: without case or surrounding spaces."""
    return "" if name is None else str(name).strip().casefold()


class Chain:
    """Rows are tuples in declared column order. Edited copies share their untouched tables."""

    __slots__ = ("_blank_columns", "_tables")
    _tables: Mapping[str, tuple[Row, ...]]
    # Most columns of a long table are unused, and each check would read them again.
    _blank_columns: set[tuple[str, str]]

    def __new__(cls, *_: Any, **__: Any) -> Self:
        chain = super().__new__(cls)  # here, since a chain that is read lazily has its own __init__
        chain._blank_columns = set()
        return chain

    def __init__(self, tables: Mapping[str, Iterable[Row]] | None = None) -> None:
        given = tables or {}
        if unknown := given.keys() - TABLES.keys():
            raise KeyError(f"no such table: {', '.join(sorted(unknown))}")
        self._tables = {name: tuple(given.get(name, ())) for name in TABLES}

    @classmethod
    def from_records(cls, **tables: Iterable[Mapping[str, Any]]) -> "Chain":
        """Build a chain from rows given as {column: value}; absent columns are blank."""
        return cls(
            {name: [make_row(name, **record) for record in rows] for name, rows in tables.items()}
        )

    def rows(self, table: str) -> tuple[Row, ...]:
        return self._tables[table]

    def records(self, table: str) -> Iterator[dict[str, Any]]:
        names = TABLES[table].column_names
        return (dict(zip(names, row, strict=True)) for row in self._tables[table])

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """Every table by name, as a new list with a dict for each row. A blank is None."""
        return {table: list(self.records(table)) for table in TABLES}

    def column(self, table: str, column: str) -> list[Cell]:
        rows, position = self._tables[table], TABLES[table].position(column)
        if (table, column) in self._blank_columns:
            return [None] * len(rows)
        cells = [row[position] for row in rows]
        if cells and cells[0] is None and cells.count(None) == len(cells):
            self._blank_columns.add((table, column))
        return cells

    def names(self, table: str) -> list[str]:
        """The names that a table defines, in order and spelled as they were first typed."""
        first_typed: dict[str, str] = {}
        for row in self._tables[table]:
            if fold(row[0]):
                first_typed.setdefault(fold(row[0]), str(row[0]).strip())
        return list(first_typed.values())

    def products(self) -> list[str]:
        """The names of the items that are made, not bought."""
        made = {fold(item) for item, kind, *_ in self._tables["items"] if fold(kind) == "product"}
        return [name for name in self.names("items") if fold(name) in made]

    def sites(self, *kinds: SiteKind) -> dict[str, tuple[str, SiteKind]]:
        """The name and kind of each site of these kinds, by its folded name."""
        built = {kind.name: kind for kind in BUILT_KINDS}
        typed = zip(self.column("plants", "plant"), self.column("plants", "kind"), strict=True)
        kind_of = {fold(n): built.get(fold(k), BUILT_KINDS[0]) for n, k in reversed([*typed])}
        return {
            fold(name): (name, kind)
            for kind in kinds
            for name in self.names(kind.table)
            if not kind.is_built or kind_of[fold(name)] == kind
        }

    def setting(self, key: str) -> Cell:
        """A setting's value, typed as `tables.SETTINGS` declares it."""
        return next((row[1] for row in self._tables["settings"] if fold(row[0]) == key), None)

    @property
    def name(self) -> str:
        return str(self.setting("name") or "")

    @property
    def currency(self) -> str:
        return str(self.setting("currency") or "")

    @property
    def is_cost_study(self) -> bool:
        """Whether the aim is least cost. The solver still maximises, so it sees minus the cost."""
        return fold(self.setting("objective")) == "cost"

    @property
    def carries_stock(self) -> bool:
        return fold(self.setting("carry_stock")) != "no"

    def requires(self, table: str) -> bool:
        declared = TABLES[table]
        return declared.required and not (declared.for_profit_only and self.is_cost_study)

    @property
    def distance_unit(self) -> str:
        return "mi" if fold(self.setting("distance_unit")) == "mi" else "km"

    @property
    def weight_unit(self) -> str:
        """kg, t or lb; "" if the study does not say."""
        unit = fold(self.setting("weight_unit"))
        return unit if unit in SETTINGS["weight_unit"].choices else ""

    def with_rows(self, table: str, rows: Iterable[Row]) -> "Chain":
        return Chain({**self._tables, table: rows})

    def with_cell(self, table: str, row: int, column: str, value: Cell) -> "Chain":
        rows = list(self._tables[table])
        cells = list(rows[row])
        cells[TABLES[table].position(column)] = value
        rows[row] = tuple(cells)
        return self.with_rows(table, rows)

    def with_setting(self, key: str, value: Cell) -> "Chain":
        keys = [fold(row[0]) for row in self._tables["settings"]]
        if key in keys:
            return self.with_cell("settings", keys.index(key), "value", value)
        return self.with_rows("settings", (*self._tables["settings"], (key, value)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chain) and self._tables == other._tables

    def __hash__(self) -> int:
        return hash(tuple(len(rows) for rows in self._tables.values()))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}={len(rows)}" for name, rows in self._tables.items() if rows)
        return f"Chain({sizes})"


def make_row(table: str, /, **cells: Cell) -> Row:
    """A row of `table` with the given cells, and the others blank."""
    names: Sequence[str] = TABLES[table].column_names
    if unknown := cells.keys() - set(names):
        raise KeyError(f"{table} has no column {', '.join(sorted(unknown))}")
    return tuple(cells.get(name) for name in names)
