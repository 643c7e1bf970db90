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

    def needed_by(self, new: str, like: str) -> list[tuple[Row, bool]]:
        """The rows to write under the new name, and whether each was typed for the place of `like`.

        The rows of the new site's own groups come before those of groups that only `like` is in.
        They are written again too, or a copy with its name would tie with some of them.
        """
        own, theirs = (self._groups_of(site) for site in (new, like))
        only_own = {self._keys(row) for g in own if g not in theirs for row in self.naming(g)}
        cells = [like, *(g for g in own if g not in theirs), *theirs]
        found = [
            (row, cell not in own)
            for cell in cells
            for row in self.naming(cell)
            if cell in (like, *own) or self._keys(row) not in only_own
        ]
        merged: dict[tuple[str, ...], tuple[Row, bool]] = {}
        for row, is_copy in found if any(is_copy for _, is_copy in found) else ():
            first, was_copy = merged.setdefault(self._keys(row), (row, is_copy))
            merged[self._keys(row)] = tuple(map(_filled, first, row)), was_copy
        return list(merged.values())

    def _groups_of(self, site: str) -> list[str]:
        """Those that the column names, the narrowest first."""
        groups = (group for group in self._holders.get(site, []) if group != site)
        return sorted(groups, key=lambda group: len(self._scope.members(group)))

    def to_other_markets(self, like: str, own: list[Row], peers: list[str]) -> dict[str, list[Row]]:
        """For each market that `like` has no row for, those of the first peer that has."""
        market = TABLES[self.table].position("market")
        scope = self._groups.scope(self.table, "market")
        general = (row for cell in ("", *self._holders.get(like, [])) for row in self.naming(cell))
        served = {fold(row[market]) for row in (*own, *general)}
        found: dict[str, list[Row]] = {}
        for peer in () if "" in served else peers:
            if len(covered := scope.covered_by_any(served)) == len(scope.names):
                break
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
