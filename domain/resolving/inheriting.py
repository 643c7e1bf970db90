"""Finds the figure that a blank cell inherits from the nearest more general row, or its mode."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import Scope, groups_of
from domain.data.kinds import DEPOT, ROUTE_KINDS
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
        if not self._table.has_wildcards or self._table.all_rows_apply or name == "rate_cards":
            return None
        ways = [self._wider(position, key) for position, key in enumerate(own)]

        def breadth(general: tuple[str, ...]) -> tuple[int, ...]:
            sizes = (each[key] for each, key in zip(ways, general, strict=True))
            return general.count(""), *map(sum, zip(*sizes, strict=True))

        for general in sorted(product(*ways), key=breadth):
            if found := self._typed(name, general, column):
                reached, routes = (
                    self._origins_reached(own, general) if name == "duties" else (1, 1)
                )
                if reached:
                    return found if reached == routes else None
        return self._from_another_table(own, column)

    def _from_another_table(self, own: tuple[str, ...], column: str) -> Inherited | None:
        name = self._table.name
        if name in (kind.table for kind in ROUTE_KINDS) and column in TABLES["modes"].column_names:
            return self._of_only_name("modes", own, "mode", column)
        if name == "duties" and column == "value":
            return self._of_only_name("items", own, "item", column)
        if name != "source_costs" or column not in TABLES["sources"].column_names:
            return None
        found = self._typed("sources", own[:2], column)
        return found or (self._handling_cost(own[1]) if column == "unit_cost" else None)

    def _of_only_name(
        self, table: str, own: tuple[str, ...], key: str, column: str
    ) -> Inherited | None:
        """The figure in a list of names, if this key covers just one of them."""
        position = self._table.position(key)
        scope, text = self._scopes[position], own[position]
        names = scope.covered(text) if text else scope.names
        return self._typed(table, (*names,), column) if len(names) == 1 else None

    def _wider(self, position: int, text: str) -> dict[str, tuple[int, int]]:
        """The cells that cover all that this text covers, each with its size here and in all."""
        found = {text: (0, 0), "": (0, 0)}
        if text and (holders := self._holders[position]):
            scope = self._scopes[position]
            names = scope.covered(text)
            for group in holders.get(min(names, default=""), ()):
                if group != text and names <= scope.members(group):
                    found[group] = (
                        len(scope.members(group)),
                        len(groups_of(self._chain).whole(group)),
                    )
        return found

    def _origins_reached(self, own: tuple[str, ...], general: tuple[str, ...]) -> tuple[int, int]:
        """Of the origins that pay a row's duty, how many pay the general row's, and all of them."""
        origins, ends = self._scopes[1:3]
        paying = {*(origins.covered(own[1]) if own[1] else origins.names)} - ends.covered(own[2])
        return len(paying - ends.covered(general[2])), len(paying)

    @cached_property
    def _scopes(self) -> list[Scope]:
        return [groups_of(self._chain).scope(self._table.name, k.name) for k in self._table.keys]

    @cached_property
    def _holders(self) -> list[Mapping[str, list[str]]]:
        """For each key and name, the groups in that column that hold it."""
        chain, table = self._chain, self._table
        return [
            scope.groups_by_member(
                chain.column(table.name, key.name) if groups_of(chain).names else ()
            )
            for scope, key in zip(self._scopes, table.keys, strict=True)
        ]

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
