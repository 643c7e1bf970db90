"""Finds the rows that a new site needs, to be costed and connected as another site is."""

from domain.data.chain import Cell, Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.tables import TABLES


class SiteRows:
    """The rows of one table, by the cell in which they name a site or a group of sites."""

    def __init__(self, placed: Chain, table: str, column: str) -> None:
        """`placed` has the new sites and their groups, but no other rows for them yet."""
        self.table, self.column, self.at = table, column, TABLES[table].position(column)
        self._groups, self._width = groups_of(placed), len(TABLES[table].keys)
        self._scope = self._groups.scope(table, column)
        self._by_cell: dict[str, list[Row]] = {}
        for row in (each for each in placed.rows(table) if any(map(fold, each))):
            self._by_cell.setdefault(fold(row[self.at]), []).append(row)
        self._holders = self._scope.groups_by_member(self._by_cell)
        self._is_open = any(not any(self._keys(row)) for row in self.naming(""))

    def naming(self, site: str) -> list[Row]:
        return self._by_cell.get(site, [])

    def only_for(self, like: str, new: str) -> list[Row]:
        """What applies to `like`, and neither applies to `new` nor has a counterpart there."""
        own = self._holders.get(new, [])
        replaced = {
            self._keys(row)
            for group in own
            if group not in self._holders.get(like, [])
            for row in self.naming(group)
        }
        others = [g for g in self._holders.get(like, []) if g not in own and g != like]
        rows = [
            row
            for group in sorted(others, key=lambda group: len(self._scope.members(group)))
            for row in self.naming(group)
            if self._keys(row) not in replaced
        ]
        merged: dict[tuple[str, ...], Row] = {}
        for row in (*self.naming(like), *rows):  # cell by cell, the narrowest row wins
            first = merged.setdefault(self._keys(row), row)
            merged[self._keys(row)] = tuple(map(_filled, first, row))
        return list(merged.values())

    def to_other_markets(self, like: str, own: list[Row], peers: list[str]) -> dict[str, list[Row]]:
        """For each market that `like` has no row for, those of the first peer that has."""
        market, scope = (
            TABLES[self.table].position("market"),
            self._groups.scope(self.table, "market"),
        )
        general = (row for cell in ("", *self._holders.get(like, [])) for row in self.naming(cell))
        served = {fold(row[market]) for row in (*own, *general)}
        found: dict[str, list[Row]] = {}
        for peer in () if "" in served else peers:
            covered = scope.covered_by_any(served)
            rows = (row for row in self.naming(peer) if fold(row[market]))
            found[peer] = [row for row in rows if not scope.covered(row[market]) <= covered]
            served |= {fold(row[market]) for row in found[peer]}
        return found

    def is_needed(self, row: Row) -> bool:
        """A row that has lost all its figures is needed only if it makes something exist."""
        is_idle = self.table == "source_costs" or (self.table == "deliveries" and self._is_open)
        return not is_idle or any(cell is not None for cell in row[self._width :])

    def _keys(self, row: Row) -> tuple[str, ...]:
        return tuple(fold(cell) for at, cell in enumerate(row[: self._width]) if at != self.at)


def _filled(cell: Cell, otherwise: Cell) -> Cell:
    return otherwise if cell is None else cell
