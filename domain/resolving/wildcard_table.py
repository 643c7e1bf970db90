"""Looks up values in a table with blank keys. The row with the most keys filled in wins."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from functools import partial, reduce
from itertools import groupby
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Cell, Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.resolving.figures import Array, Figures, Stored, as_figures, blocks, derive, shortened
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats, Lookup

Codes = NDArray[np.int64]
Things = Sequence[tuple[int, ...]] | Indices
BLANK, UNKNOWN = -1, -2
_MOST_TIES_REPORTED = 200


class WildcardTable:
    """One table's rows, matched against the cells [scenario, thing, period] that the model needs.

    `numbering` numbers the folded names of each key column. A thing is a tuple of such numbers,
    one for each key before period and scenario.
    """

    def __init__(
        self, chain: Chain, table: str, numbering: Sequence[Mapping[str, int]], things: Things
    ) -> None:
        self._chain, self._table = chain, TABLES[table]
        self._sizes = [max(names.values(), default=0) + 1 for names in numbering]
        self._periods = len(numbering[-2])
        self._columns: dict[str, Floats] = {}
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
        self._turn_to(things)

    def _turn_to(self, things: Things) -> None:
        self._things = np.asarray(things, dtype=np.intp).reshape(len(things), len(self._sizes) - 2)
        self.shape = (self._sizes[-1], len(things), self._periods)
        self._needs_name: dict[int, NDArray[np.bool_]] = {}
        self.ties: list[Problem] = []

    def about(self, things: Things) -> "WildcardTable":
        """The same rows, matched against other things. That saves reading them again."""
        other = copy(self)
        other._turn_to(things)
        return other

    def require_name(self, key: str, things: NDArray[np.bool_]) -> None:
        """Make these things match only the rows that name them in this key."""
        self._needs_name[self._table.position(key)] = things

    def lookup(self, column: str, fallback: Floats | float, wanted: Any = True) -> Lookup:
        """Each cell's value from its most specific row. Ties are reported if they are `wanted`."""
        values = self._values(column)
        rows_of = self._by_pattern(self._usable & ~np.isnan(values[:-1]))
        winners = self._nothing()
        if not rows_of:
            return Lookup(as_figures(fallback + 0.0, self.shape), winners)
        patterns = sorted(rows_of, key=int.bit_count, reverse=True)
        for _, equally_specific in groupby(patterns, key=int.bit_count):
            decided, claims = winners, 0
            for pattern in equally_specific:
                rows = rows_of[pattern][np.argsort(values[rows_of[pattern]], kind="stable")]
                for matched in self._matches(pattern, rows):
                    winners = derive(_first_row, winners, matched)
                    if (claims := claims + 1) > 1:
                        self._find_ties(column, decided, winners, matched, wanted)
        if isinstance(fallback, np.ndarray):
            found = derive(partial(np.take, values), winners)
            return Lookup(derive(_or_else, found, fallback), winners)
        return Lookup(derive(partial(np.take, np.append(values[:-1], fallback)), winners), winners)

    def lookup_where_matched(self, column: str, wanted: Any = True) -> Lookup:
        """As `lookup`, with NaN where no row matches, and 0 where only blank rows match."""
        found, matches = self.lookup(column, 0.0, wanted), self._all_matches()
        rows = derive(_first_row, found.origins, *matches)
        exists = derive(np.logical_and, self._any_of(matches), wanted)
        return Lookup(found.figures, rows).where(exists)

    def is_matched(self, *named: str) -> Figures:
        """For each cell, whether some row matches it and has these keys filled in."""
        return self._any_of(self._all_matches(*named))

    def product(self, column: str) -> Figures:
        """For each cell, the product of the values of all rows that match it."""
        values, result = self._values(column), as_figures(1.0, self.shape)
        for pattern, candidates in self._by_pattern(self._usable & (values[:-1] >= 0)).items():
            rows, shape, cells, slots = self._slots(pattern, candidates)
            if len(rows):
                table = np.ones(shape)
                np.multiply.at(table, cells, values[rows])
                result = derive(np.multiply, result, Stored(self.shape, shortened(table), slots))
        return result

    def losses(self, column: str) -> Iterator[tuple[int, int, int, int]]:
        """Each overruled row, its cells lost, its cells matched, and a row that overrules it."""
        winners, size = self.lookup(column, np.nan).origins, len(self._keys)
        keys_filled = np.bitwise_count(self._patterns)
        has_value = self._usable & ~np.isnan(self._values(column)[:-1])
        rows_of = self._by_pattern(has_value)
        most_keys = max(map(int.bit_count, rows_of), default=0)
        for pattern, rows in rows_of.items():
            if pattern.bit_count() == most_keys:
                continue
            lost, totals, rivals = np.zeros((3, size), dtype=np.int64)
            for _, (matched, won) in blocks(self._match(pattern, rows), winners):
                is_lost = (matched >= 0) & (keys_filled[won] > pattern.bit_count())
                alike = self.shape[0] * self.shape[2] // max(len(won) * won.shape[2], 1)
                losers, firsts, times = np.unique(
                    matched[is_lost], return_index=True, return_counts=True
                )
                is_new = lost[losers] == 0
                rivals[losers[is_new]] = won[is_lost][firsts[is_new]]
                lost[losers] += alike * times
                totals += alike * np.bincount(matched[matched >= 0], minlength=size)
            losers = np.flatnonzero(lost)
            found = (losers, lost[losers], totals[losers], rivals[losers])
            yield from zip(*(each.tolist() for each in found), strict=True)

    def unmatched(self) -> list[int]:
        """The rows that match no cell."""
        is_matched = np.zeros(len(self._keys) + 1, dtype=bool)  # and one more for row -1
        for pattern, rows in self._by_pattern(self._usable).items():
            for matched in self._matches(pattern, rows):
                is_matched[matched.table] = True
        return np.flatnonzero(~is_matched[:-1]).tolist()

    def has_values(self, column: str) -> bool:
        return any(cell is not None for cell in self._chain.column(self._table.name, column))

    def _by_pattern(self, wanted: NDArray[np.bool_]) -> dict[int, NDArray[np.intp]]:
        """The wanted rows, grouped by which keys they have filled in."""
        patterns = np.flatnonzero(np.bincount(self._patterns[wanted])).tolist()
        return {each: np.flatnonzero(wanted & (self._patterns == each)) for each in patterns}

    def _values(self, column: str) -> Floats:
        """The column's numbers, and a NaN for row -1."""
        if column not in self._columns:
            cells = self._chain.column(self._table.name, column)
            self._columns[column] = np.append(_numbers(cells), np.nan)
        return self._columns[column]

    def _nothing(self) -> Figures:
        return as_figures(np.int32(-1), self.shape)

    def _all_matches(self, *named: str) -> list[Stored]:
        wanted = sum(1 << self._table.position(key) for key in named)
        groups = self._by_pattern(self._usable).items()
        return [
            self._match(pattern, rows) for pattern, rows in groups if pattern & wanted == wanted
        ]

    def _any_of(self, matches: list[Stored]) -> Figures:
        each = [derive(np.greater_equal, matched, 0) for matched in matches]
        if always := [found for found in each if prod(found.extent) == 1 and found.any()]:
            return always[0]
        return reduce(partial(derive, np.logical_or), each, as_figures(False, self.shape))

    def _match(self, pattern: int, rows: Indices) -> Stored:
        return next(self._matches(pattern, rows))

    def _matches(self, pattern: int, rows: Indices) -> Iterator[Stored]:
        """The row that matches each cell, or -1: the last of duplicates, and then the first."""
        rows, shape, cells, slots = self._slots(pattern, rows)
        table = np.full(shape, -1, dtype=np.int32)
        table[cells] = rows
        yield Stored(self.shape, table, slots)
        if (table[cells] != rows).any():
            table, backwards = table.copy(), np.arange(len(rows))[::-1]
            table[tuple(each[backwards] for each in cells)] = rows[backwards]
            yield Stored(self.shape, table, slots)

    def _slots(self, pattern: int, rows: Indices) -> tuple[Indices, Any, Any, Array | None]:
        """Index rows that have the same keys filled in.

        Return the rows that some thing looks up, a shape, their cells, and each thing's slot.
        """
        *thing_keys, by_period, by_scenario = (
            bool(pattern >> position & 1) for position in range(len(self._sizes))
        )
        left_out = [things for at, things in self._needs_name.items() if not pattern >> at & 1]
        slots, slot_of_thing, count = np.zeros(len(rows), dtype=np.intp), None, 1
        if any(thing_keys) or left_out or not len(self._things):
            row_codes = np.zeros(len(rows), dtype=np.int64)
            thing_codes = np.zeros(len(self._things), dtype=np.int64)
            for position in np.flatnonzero(thing_keys):
                row_codes = row_codes * self._sizes[position] + self._keys[rows, position]
                thing_codes = thing_codes * self._sizes[position] + self._things[:, position]
            for things in left_out:
                thing_codes[things] = -1
            slots, slot_of_thing = _shared_slots(row_codes, thing_codes)
            rows, slots = rows[slots > 0], slots[slots > 0]
            count = int(slots.max(initial=0)) + 1
        scenarios, _, periods = self.shape if len(rows) else (1, 1, 1)
        shape = (scenarios if by_scenario else 1, count, periods if by_period else 1)
        cells = self._keys[rows, -1].clip(0), slots, self._keys[rows, -2].clip(0)
        return rows, shape, cells, slot_of_thing

    def _find_ties(
        self, column: str, decided: Figures, winners: Figures, rivals: Figures, wanted: Any
    ) -> None:
        """Report the `rivals` that say otherwise where no more specific row has `decided`."""
        values, found = self._values(column), []
        parts = decided, winners, rivals, as_figures(wanted, self.shape)
        for _, (before, won, rival, is_wanted) in blocks(*parts):
            disputed = (before < 0) & (rival >= 0) & is_wanted & (values[won] != values[rival])
            rows = np.sort(np.stack([won[disputed], rival[disputed]]), axis=0).astype(np.int64)
            found.append(np.unique(rows[0] * len(values) + rows[1]))
        name = self._table.name
        pairs = np.stack(np.divmod(np.unique(np.concatenate(found)), len(values)), axis=1)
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


def _first_row(*rows: Array) -> Array:
    return reduce(lambda first, later: np.where(first >= 0, first, later), rows)


def _or_else(values: Array, fallback: Array) -> Array:
    return np.where(np.isnan(values), fallback, values)


def _shared_slots(row_codes: Codes, thing_codes: Codes) -> tuple[Array, Array]:
    """Number from 1 the codes that both a row and a thing have. Any other code gets 0."""
    known, of_row = np.unique(row_codes, return_inverse=True)
    of_thing = np.searchsorted(known, thing_codes)
    of_thing[np.append(known, -2)[of_thing] != thing_codes] = len(known)
    is_shared = np.zeros(len(known) + 1, dtype=bool)
    is_shared[of_thing] = True
    is_shared[-1] = False
    numbers = (is_shared.cumsum() * is_shared).astype(np.int32)
    return numbers[of_row], numbers[of_thing]


def _encode(cells: list[Cell], names: Mapping[str, int], blank: int) -> Codes:
    codes = {cell: names.get(fold(cell), UNKNOWN) if fold(cell) else blank for cell in set(cells)}
    return np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))


def _numbers(cells: list[Cell]) -> Floats:
    """The cells as floats, with NaN for a blank or for text."""
    if str in set(map(type, cells)):
        cells = [None if isinstance(cell, str) else cell for cell in cells]
    values = np.array(cells, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)
