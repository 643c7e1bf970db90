"""Finds the figure that a blank cell inherits from the nearest more general row."""

from functools import lru_cache
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.kinds import DEPOT
from domain.data.tables import TABLES


class Inherited(NamedTuple):
    value: Cell
    table: str
    row: int


@lru_cache(maxsize=2)
def _index(keys: tuple[Row, ...]) -> dict[tuple[str, ...], list[int]]:
    """The rows that have each set of keys. It is cached, since most edits change no key."""
    forms = {cell: fold(cell) for cell in set().union(*keys)}
    index: dict[tuple[str, ...], list[int]] = {}
    for at, row in enumerate(keys):
        index.setdefault(tuple(map(forms.__getitem__, row)), []).append(at)
    return index


class Inheritance:
    def __init__(self, chain: Chain, table: str) -> None:
        self._chain, self._table = chain, TABLES[table]
        self._indexes: dict[str, dict[tuple[str, ...], list[int]]] = {}

    def find(self, keys: Row, column: str) -> Inherited | None:
        """The figure that applies to these keys, leaving aside any more specific rows."""
        name, own = self._table.name, tuple(map(fold, keys))
        if name == "sources" and column == "unit_cost":
            return self._handling_cost(own[1])
        if not self._table.has_wildcards or self._table.all_rows_apply:
            return None
        ways = (dict.fromkeys((key, "")) for key in own)
        for general in sorted(product(*ways), key=lambda each: each.count("")):
            if found := self._typed(name, general, column):
                return found
        has_base = name == "source_costs" and column in TABLES["sources"].column_names
        if not has_base:
            return None
        found = self._typed("sources", own[:2], column)
        return found or (self._handling_cost(own[1]) if column == "unit_cost" else None)

    def _handling_cost(self, site: str) -> Inherited | None:
        found = self._typed("plants", (site,), "handling_cost")
        is_depot = found and fold(self._chain.column("plants", "kind")[found.row]) == DEPOT.name
        return found if is_depot else None

    def _typed(self, table: str, keys: tuple[str, ...], column: str) -> Inherited | None:
        rows, position = self._chain.rows(table), TABLES[table].position(column)
        if table not in self._indexes:
            self._indexes[table] = _index(tuple(map(itemgetter(slice(len(keys))), rows)))
        typed = (at for at in self._indexes[table].get(keys, ()) if rows[at][position] is not None)
        return next((Inherited(rows[at][position], table, at) for at in typed), None)
