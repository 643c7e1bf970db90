"""Looks up values in a table whose keys may be blank or groups.

The row with the most keys filled in wins, and `precedence.py` decides between equals.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial, reduce
from itertools import chain as joined
from itertools import groupby
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Cell, Chain, fold
from domain.data.problems import Place, Problem
from domain.data.tables import TABLES
from domain.resolving.figures import Array, Figures, as_figures, blocks, derive, shortened
from domain.resolving.key_columns import BLANK, UNKNOWN, KeyColumn
from domain.resolving.pairs import Indices
from domain.resolving.precedence import Precedence
from domain.resolving.resolved import Floats, Lookup
from domain.resolving.row_index import RowIndex

Things = Sequence[tuple[int, ...]] | Indices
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
        self._periods = len(numbering[-2])
        self._columns: dict[str, Floats] = {}
        self._keys = [
            KeyColumn(chain, table, key, names)
            for key, names in zip(self._table.keys, numbering, strict=True)
        ]
        if table == "duties":  # a row does not match a route that starts inside its destination
            self._keys[1].leave_out(self._keys[2])
        self._usable = np.all([key.codes != UNKNOWN for key in self._keys], axis=0)
        # A wholly empty row does not match everything, because saving would drop it.
        for row in np.flatnonzero(np.all([key.typed == BLANK for key in self._keys], axis=0)):
            self._usable[row] = any(map(fold, chain.rows(table)[row]))
        # For each row, a bit mask of the keys that it has filled in, and then of those with groups.
        bits = [key.typed >= 0 for key in self._keys]
        self._filled = np.count_nonzero(bits, axis=0).astype(np.int8)
        bits += [key.codes >= key.size for key in self._keys]
        self._patterns = np.zeros(len(self._usable), dtype=np.int16)
        for position, is_set in enumerate(bits):
            self._patterns[is_set] += 1 << position
        self.has_groups = bool(np.any(bits[len(self._keys) :]))
        is_ranked = any(key.groups for key in self._keys) and not self._table.all_rows_apply
        self._precedence = Precedence(self._keys) if is_ranked else None
        self._turn_to(things)

    def _turn_to(self, things: Things) -> None:
        self._things = np.asarray(things, dtype=np.intp).reshape(len(things), len(self._keys) - 2)
        self.shape = (self._keys[-1].size, len(things), self._periods)
        self._needs_name: dict[int, NDArray[np.bool_]] = {}
        self.ties: list[Problem] = []

    def about(self, things: Things) -> "WildcardTable":
        """The same rows, matched against other things. That saves reading them again."""
        other = copy(self)
        other._turn_to(things)
        return other

    def require_name(self, key: str, things: NDArray[np.bool_]) -> None:
        """Make these things match only the rows that name them, or their group, in this key."""
        self._needs_name[self._table.position(key)] = things

    def lookup(self, column: str, fallback: Floats | float, wanted: Any = True) -> Lookup:
        """Each cell's value from its most specific row. Ties are reported if they are `wanted`."""
        values = self._values(column)
        rows_of = self._by_pattern(self._usable & ~np.isnan(values[:-1]))
        winners = self._nothing()
        if not rows_of:
            return Lookup(as_figures(fallback + 0.0, self.shape), winners)
        patterns = sorted(rows_of, key=self._keys_filled, reverse=True)
        precedence = self._precedence
        best = partial(_best_row, precedence.ranks) if precedence else _first_row
        for _, equally_specific in groupby(patterns, key=self._keys_filled):
            decided, claims, leading = winners, [], None
            for pattern in equally_specific:
                rows = rows_of[pattern][np.argsort(values[rows_of[pattern]], kind="stable")]
                first, *others = self._matches(pattern, rows, unbeaten=True)
                claims += [first, *others]
                leading = first if leading is None else derive(best, leading, first)
            winners = derive(_first_row, decided, leading)
            if len(claims) > 1:
                self._find_ties(column, decided, winners, claims, wanted)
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
            if len((index := self._index(pattern, candidates)).rows):
                table = np.ones(index.shape)
                np.multiply.at(table, index.cells, values[index.rows])
                result = derive(np.multiply, result, index.figures(shortened(table)))
        return result

    def losses(self, column: str) -> Iterator[tuple[int, int, int, int]]:
        """Each overruled row, its cells lost, its cells matched, and a row that overrules it."""
        winners, size = self.lookup(column, np.nan).origins, len(self._usable)
        rows_of = self._by_pattern(self._usable & ~np.isnan(self._values(column)[:-1]))
        most_keys = max(map(self._keys_filled, rows_of), default=0)
        for pattern, rows in rows_of.items():
            if self._keys_filled(pattern) == most_keys and not self._precedence:
                continue
            lost, totals, rivals = np.zeros((3, size), dtype=np.int64)
            layers = (blocks(layer, winners) for layer in self._matches(pattern, rows))
            for _, (matched, won) in joined.from_iterable(layers):
                is_lost = self._overrules(won, matched)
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
        is_matched = np.zeros(len(self._usable), dtype=bool)
        for pattern, rows in self._by_pattern(self._usable).items():
            is_matched[self._index(pattern, rows).rows] = True
        return np.flatnonzero(~is_matched).tolist()

    def has_values(self, column: str) -> bool:
        cells = self._chain.column(self._table.name, column)
        return bool(cells) and (cells[0] is not None or cells.count(None) < len(cells))

    def _by_pattern(self, wanted: NDArray[np.bool_]) -> dict[int, NDArray[np.intp]]:
        """The wanted rows, by which keys they have filled in, and which of those are groups."""
        patterns = np.flatnonzero(np.bincount(self._patterns[wanted])).tolist()
        return {each: np.flatnonzero(wanted & (self._patterns == each)) for each in patterns}

    def _keys_filled(self, pattern: int) -> int:
        return (pattern % (1 << len(self._keys))).bit_count()

    def _overrules(self, winners: Array, rows: Array) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = (rows >= 0) & (self._filled[winners] > self._filled[rows])
        if self._precedence:
            is_level = (rows >= 0) & ~found & (winners != rows)
            found[is_level] = self._precedence.beats(winners[is_level], rows[is_level])
        return found

    def _values(self, column: str) -> Floats:
        """The column's numbers, and a NaN for row -1."""
        if column not in self._columns:
            cells = self._chain.column(self._table.name, column)
            self._columns[column] = np.append(_numbers(cells), np.nan)
        return self._columns[column]

    def _nothing(self) -> Figures:
        return as_figures(np.int32(-1), self.shape)

    def _all_matches(self, *named: str) -> list[Figures]:
        wanted = sum(1 << self._table.position(key) for key in named)
        rows_of = self._by_pattern(self._usable).items()
        return [next(self._matches(p, rows)) for p, rows in rows_of if p & wanted == wanted]

    def _any_of(self, matches: list[Figures]) -> Figures:
        each = [derive(np.greater_equal, matched, 0) for matched in matches]
        if always := [found for found in each if prod(found.extent) == 1 and found.any()]:
            return always[0]
        return reduce(partial(derive, np.logical_or), each, as_figures(False, self.shape))

    def _index(self, pattern: int, rows: Indices) -> RowIndex:
        left_out = [things for at, things in self._needs_name.items() if not pattern >> at & 1]
        return RowIndex(self._keys, rows, self._things, self.shape, left_out)

    def _matches(self, pattern: int, rows: Indices, unbeaten: bool = False) -> Iterator[Figures]:
        """Layers that give a row for each cell, or -1. The first layer has the best rows.

        Of rows with the same keys, only the last and the first count.
        """
        if pattern >> len(self._keys):
            yield from self._layers(self._index(pattern, self._outermost(rows)), unbeaten)
            return
        index = self._index(pattern, rows)
        table = np.full(index.shape, -1, dtype=np.int32)
        table[index.cells] = index.rows
        yield index.figures(table)
        if (table[index.cells] != index.rows).any():
            table, backwards = table.copy(), np.arange(len(index.rows))[::-1]
            table[tuple(each[backwards] for each in index.cells)] = index.rows[backwards]
            yield index.figures(table)

    def _outermost(self, rows: Indices) -> Indices:
        """Keep the first and the last of rows that have the same keys."""
        keys = np.array([key.typed[rows] for key in self._keys])
        order = np.lexsort(keys)
        differs = np.diff(keys[:, order]).any(axis=0)
        return rows[order[np.r_[True, differs] | np.r_[differs, True]]]

    def _layers(self, index: RowIndex, unbeaten: bool) -> Iterator[Figures]:
        """Groups may overlap, so several rows may match one cell."""
        cells, precedence = np.ravel_multi_index(index.cells, index.shape), self._precedence
        order = np.lexsort((precedence.ranks[index.rows] if precedence else index.rows, cells))
        rows, cells = index.rows[order], cells[order]
        while True:
            table = np.full(prod(index.shape), -1, dtype=np.int32)
            is_first = np.diff(cells, prepend=-1) != 0
            table[cells[is_first]] = rows[is_first]
            yield index.figures(table.reshape(index.shape))
            rows, cells = rows[~is_first], cells[~is_first]
            if unbeaten and precedence:
                stays = ~precedence.beats(table[cells], rows)
                rows, cells = rows[stays], cells[stays]
            if not len(rows):
                return

    def _find_ties(
        self, column: str, decided: Figures, winners: Figures, claims: list[Figures], wanted: Any
    ) -> None:
        """Report the unbeaten `claims` that say otherwise where no earlier row has `decided`."""
        values = self._values(column)
        cases: dict[int, tuple[int, int, int]] = {}  # a disputed cell for each pair of rows
        parts = decided, winners, as_figures(wanted, self.shape), *claims
        for things, (before, won, is_wanted, *layers) in blocks(*parts):
            is_open, said = (before < 0) & is_wanted, values[won]
            for layer in layers:
                cells = np.nonzero(is_open & (layer >= 0) & (said != values[layer]))
                for other in (won, *layers):
                    if not (self._precedence and len(cells[0])):
                        break
                    rivals = other[cells]
                    stays = (rivals < 0) | ~self._precedence.beats(rivals, layer[cells])
                    cells = tuple(each[stays] for each in cells)
                rows = np.sort([won[cells], layer[cells]], axis=0).astype(np.int64)
                pairs, firsts = np.unique(rows[0] * len(values) + rows[1], return_index=True)
                found = cells[0][firsts], cells[1][firsts] + things.start, cells[2][firsts]
                for pair, *cell in zip(pairs.tolist(), *found, strict=True):
                    cases.setdefault(pair, (cell[0], cell[1], cell[2]))
        listed = sorted(cases)[:_MOST_TIES_REPORTED]
        for pair in listed:
            problem = self._tie(column, *divmod(pair, len(values)), cases[pair])
            if pair == listed[-1]:
                problem = replace(problem, unlisted=len(cases) - len(listed))
            self.ties.append(problem)

    def _tie(self, column: str, earlier: int, later: int, cell: tuple[int, int, int]) -> Problem:
        (scenario, thing, period), values = cell, self._values(column)
        numbers = zip(self._keys, (*self._things[thing].tolist(), period, scenario), strict=True)
        case = ", ".join(
            f"{key.name} {key.name_of(number)}"
            for key, number in numbers
            if max(key.typed[earlier], key.typed[later]) >= 0
        )
        remedy = "Delete one, make them agree, or fill in more names in the row that should apply."
        if any(max(key.typed[earlier], key.typed[later]) >= key.size for key in self._keys):
            remedy = (
                "Each row also covers cases that the other does not. Add a row for the cases that "
                "both cover, make them agree, or change the groups."
            )
            if all(key.typed[earlier] == key.typed[later] for key in self._keys):
                remedy = "Delete one, or make them agree."
        return Problem(
            Place(self._table.name, later, column),
            f"This row says {values[later]:.12g}, and an equally specific row says "
            f"{values[earlier]:.12g} for the same case{f': {case}' if case else ''}.",
            remedy,
            related=(Place(self._table.name, earlier, column),),
        )


def _best_row(ranks: Array, one: Array, other: Array) -> Array:
    return np.where(ranks[one] <= ranks[other], one, other)


def _first_row(*rows: Array) -> Array:
    return reduce(lambda first, later: np.where(first >= 0, first, later), rows)


def _or_else(values: Array, fallback: Array) -> Array:
    return np.where(np.isnan(values), fallback, values)


def _numbers(cells: list[Cell]) -> Floats:
    """The cells as floats, with NaN for a blank or for text."""
    if str in set(map(type, cells)):
        cells = [None if isinstance(cell, str) else cell for cell in cells]
    values = np.array(cells, dtype=float)
    return np.where(np.isfinite(values), values, np.nan)
