"""Looks up values in a table with blank keys. The row with the most keys filled in wins."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Cell, Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.resolving.resolved import Floats, Lookup

Codes = NDArray[np.int64]
BLANK, UNKNOWN = -1, -2
_MOST_TIES_REPORTED = 200


class WildcardTable:
    """One table's rows, matched against the cells [scenario, thing, period] that the model needs.

    `numbering` numbers the folded names of each key column. A thing is a tuple of such numbers,
    one for each key before period and scenario.
    """

    def __init__(
        self,
        chain: Chain,
        table: str,
        numbering: Sequence[Mapping[str, int]],
        things: Sequence[tuple[int, ...]],
    ) -> None:
        self._chain, self._table = chain, TABLES[table]
        self._sizes = [max(names.values(), default=0) + 1 for names in numbering]
        self._things = np.array(things, dtype=np.int64).reshape(len(things), len(numbering) - 2)
        self.shape = (self._sizes[-1], len(things), len(numbering[-2]))
        self._keys = np.stack(
            [
                _encode(chain.column(table, key.name), names, BLANK if key.wildcard else UNKNOWN)
                for key, names in zip(self._table.keys, numbering, strict=True)
            ],
            axis=1,
        )
        self._usable = (self._keys != UNKNOWN).all(axis=1)
        # A wholly empty row does not match everything, because saving would drop it.
        for row in np.flatnonzero((self._keys == BLANK).all(axis=1)):
            self._usable[row] = any(map(fold, chain.rows(table)[row]))
        # For each row, a bit mask of the keys that it has filled in.
        self._patterns = (self._keys >= 0) @ (1 << np.arange(len(numbering)))
        self._needs_name: dict[int, NDArray[np.bool_]] = {}
        self.ties: list[Problem] = []

    def require_name(self, key: str, things: NDArray[np.bool_]) -> None:
        """Make these things match only the rows that name them in this key."""
        self._needs_name[self._table.position(key)] = things

    def lookup(self, column: str, fallback: Floats | float, wanted: Any = True) -> Lookup:
        """Each cell's value from its most specific row. Ties are reported if they are `wanted`."""
        values = _numbers(self._chain.column(self._table.name, column))
        rows_of = self._by_pattern(self._usable & ~np.isnan(values))
        values = np.append(values, np.nan)  # so that row -1 has a value too
        winners = np.full(self.shape, -1, dtype=np.int32)
        patterns = sorted(rows_of, key=int.bit_count, reverse=True)
        for _, equally_specific in groupby(patterns, key=int.bit_count):
            undecided = winners < 0
            for pattern in equally_specific:
                rows = rows_of[pattern][np.argsort(values[rows_of[pattern]], kind="stable")]
                # Of duplicate rows only the last matches, so try both orders to find a tie.
                for matched in (self._match(pattern, rows), self._match(pattern, rows[::-1])):
                    claims = undecided & (matched >= 0)
                    winners = np.where(claims & (winners < 0), matched, winners)
                    disputed = claims & wanted & (values[winners] != values[matched])
                    if disputed.any():
                        rivals = np.broadcast_to(matched, self.shape)[disputed]
                        self._report_ties(column, winners[disputed], rivals, values)
        return Lookup(np.where(winners >= 0, values[winners], fallback), winners)

    def lookup_where_matched(self, column: str, wanted: Any = True) -> Lookup:
        """As `lookup`, with NaN where no row matches, and 0 where only blank rows match."""
        found, matched = self.lookup(column, 0.0, wanted), self.matching()
        rows = np.where(found.rows >= 0, found.rows, matched)
        return Lookup(np.where(wanted & (matched >= 0), found.values, np.nan), rows)

    def matching(self, *named: str) -> NDArray[np.int32]:
        """For each cell some row that matches it and has these keys filled in, or -1."""
        wanted = sum(1 << self._table.position(key) for key in named)
        found = np.full(self.shape, -1, dtype=np.int32)
        for pattern, rows in self._by_pattern(self._usable).items():
            if pattern & wanted == wanted:
                found = np.where(found < 0, self._match(pattern, rows), found)
        return found

    def product(self, column: str) -> Floats | float:
        """For each cell, the product of the values of all rows that match it."""
        values = _numbers(self._chain.column(self._table.name, column))
        result: Floats | float = 1.0
        for pattern, rows in self._by_pattern(self._usable & (values >= 0)).items():
            shape, cells, slot_of_thing = self._slots(pattern, rows)
            table = np.ones(shape)
            np.multiply.at(table, cells, values[rows])
            result = result * table[:, slot_of_thing]
        return result

    def losses(self, column: str) -> Iterator[tuple[int, int, int, int]]:
        """Each overruled row, its cells lost, its cells matched, and a row that overrules it."""
        winners = self.lookup(column, np.nan).rows
        has_value = self._usable & ~np.isnan(_numbers(self._chain.column(self._table.name, column)))
        for pattern, rows in self._by_pattern(has_value).items():
            matched = np.broadcast_to(self._match(pattern, rows), self.shape)
            keys_of_winners = np.bitwise_count(self._patterns)[winners]
            is_lost = (matched >= 0) & (keys_of_winners > pattern.bit_count())
            losing = matched[is_lost]
            losers, firsts, lost = np.unique(losing, return_index=True, return_counts=True)
            totals = np.bincount(matched[matched >= 0])[losers]
            found = (losers, lost, totals, winners[is_lost][firsts])
            yield from zip(*(each.tolist() for each in found), strict=True)

    def unmatched(self) -> list[int]:
        """The rows that match no cell."""
        is_matched = np.zeros(len(self._keys) + 1, dtype=bool)  # and one more for row -1
        for pattern, rows in self._by_pattern(self._usable).items():
            for order in (rows, rows[::-1]):  # of duplicate rows, only the last matches
                is_matched[self._match(pattern, order)] = True
        return np.flatnonzero(~is_matched[:-1]).tolist()

    def has_values(self, column: str) -> bool:
        return any(cell is not None for cell in self._chain.column(self._table.name, column))

    def _by_pattern(self, wanted: NDArray[np.bool_]) -> dict[int, NDArray[np.intp]]:
        """The wanted rows, grouped by which keys they have filled in."""
        patterns = np.flatnonzero(np.bincount(self._patterns[wanted])).tolist()
        return {each: np.flatnonzero(wanted & (self._patterns == each)) for each in patterns}

    def _match(self, pattern: int, rows: NDArray[np.intp]) -> NDArray[np.int32]:
        """The row that matches each cell, or -1. Axes whose key is blank have length 1."""
        shape, cells, slot_of_thing = self._slots(pattern, rows)
        table = np.full(shape, -1, dtype=np.int32)
        table[cells] = rows
        matched = table[:, slot_of_thing]
        for position, things in self._needs_name.items():
            if not pattern >> position & 1:
                matched[:, things] = -1
        return matched

    def _slots(self, pattern: int, rows: NDArray[np.intp]) -> tuple[Any, Any, Codes]:
        """Index rows that have the same keys filled in: a shape, their cells, and things' slots."""
        *thing_keys, by_period, by_scenario = (
            bool(pattern >> position & 1) for position in range(len(self._sizes))
        )
        keys = self._keys[rows]
        row_codes = np.zeros(len(rows), dtype=np.int64)
        thing_codes = np.zeros(len(self._things), dtype=np.int64)
        for position in np.flatnonzero(thing_keys):
            row_codes = row_codes * self._sizes[position] + keys[:, position]
            thing_codes = thing_codes * self._sizes[position] + self._things[:, position]
        wanted, slot_of_thing = np.unique(thing_codes, return_inverse=True)
        slots = np.searchsorted(wanted, row_codes)
        slots[np.append(wanted, -1)[slots] != row_codes] = len(wanted)  # a row nobody looks up
        scenarios, _, periods = self.shape
        shape = (scenarios if by_scenario else 1, len(wanted) + 1, periods if by_period else 1)
        return shape, (keys[:, -1].clip(0), slots, keys[:, -2].clip(0)), slot_of_thing

    def _report_ties(
        self, column: str, winners: NDArray[np.int32], rivals: NDArray[np.int32], values: Floats
    ) -> None:
        name = self._table.name
        pairs = np.unique(np.sort(np.stack([winners, rivals], axis=1), axis=1), axis=0)
        listed = pairs[:_MOST_TIES_REPORTED].tolist()
        for earlier, later in listed:
            problem = Problem(
                Place(name, later, column),
                f"This row says {values[later]:.12g}, and an equally specific row says "
                f"{values[earlier]:.12g} for the same case.",
                "Delete one, make them agree, or fill in more keys in the one that should win.",
                related=(Place(name, earlier, column),),
                unlisted=len(pairs) - len(listed) if [earlier, later] == listed[-1] else 0,
            )
            if problem not in self.ties:
                self.ties.append(problem)


def _encode(cells: list[Cell], names: Mapping[str, int], blank: int) -> Codes:
    codes = {cell: names.get(fold(cell), UNKNOWN) if fold(cell) else blank for cell in set(cells)}
    return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def _numbers(cells: list[Cell]) -> Floats:
    """The cells as floats, with NaN for a blank or for text."""
    if str in set(map(type, cells)):
        cells = [None if isinstance(cell, str) else cell for cell in cells]
    values = np.array(cells, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)
