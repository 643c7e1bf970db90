"""One table of a plan. It reads as a tuple of rows, and is kept as columns of numbers."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, repeat
from operator import eq, index
from typing import Any, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row", bound=tuple[Any, ...])
Array = NDArray[Any]
Columns = Mapping[str, Array]
Weights = Mapping[str, Mapping[str, float]]  # for a column of names, a factor for each name
Rates = Mapping[tuple[str, ...], Sequence[float]]
_ROWS_AT_ONCE = 10_000  # that are made while iterating
# These describe a row's route and do not grow with its quantity, so they are never added up.
ROUTE_FACTS = ("distance", "days")
# This stands throughout a period, so it adds up over sites but not over periods.
STANDING_AMOUNTS = ("stock_value",)


class Block(NamedTuple):
    """Some consecutive rows. A column that is the same in all of them holds one value."""

    size: int
    columns: Columns

    def column(self, name: str) -> Array:
        return np.broadcast_to(self.columns[name], self.size)

    def take(self, rows: Any) -> dict[str, Array]:
        return {name: self.column(name)[rows] for name in self.columns}


_Amounts = tuple[Block, Any, Iterable[Array | None]]  # for some of its rows. None stands for zeros


class PlanTable(Sequence[Row]):
    """A column of text holds codes, which are positions in its `names`. Some names may be unused.

    Work goes block by block, so that it needs little memory however long the table is.
    """

    def __init__(
        self, row_type: Any, names: Mapping[str, Sequence[str]], parts: Iterable[Columns]
    ) -> None:
        """Each of `parts` has an array for every column. No column's `names` hold one twice."""
        self.row_type = row_type
        self.names = {name: tuple(names[name]) for name in self.row_type._fields if name in names}
        self.blocks: list[Block] = []
        self.ends: list[int] = []  # the number of rows up to the end of each block
        for part in parts:
            self.append(part)

    @classmethod
    def of(cls, row_type: type[Row], rows: Iterable[Sequence[Any]]) -> "PlanTable[Row]":
        if isinstance(rows, PlanTable):
            return rows
        kinds, names, columns = row_type.__annotations__, {}, {}
        cells = list(zip(*rows, strict=True)) or [()] * len(kinds)
        for (column, kind), own in zip(kinds.items(), cells, strict=True):
            if kind is str:
                names[column], columns[column] = coded(own)
            else:
                columns[column] = np.array(own, dtype=kind)
        return cls(row_type, names, [columns])

    def append(self, part: Columns) -> None:
        """Only for whoever builds the table. A column that equals a neighbour is kept once."""
        size = len(part["scenario"])
        if not size:
            return
        columns: dict[str, Array] = {}
        for name in self.row_type._fields:
            values = part[name]
            if name in self.names:
                values = values.astype(np.min_scalar_type(len(self.names[name])), copy=False)
            if (values == values[0]).all():
                columns[name] = values[:1].copy()
                continue
            known = [*(block.columns[name] for block in self.blocks[-1:]), *columns.values()]
            same = (k for k in known if k.dtype == values.dtype and np.array_equal(k, values))
            columns[name] = next(same, values)
        self.blocks.append(Block(size, columns))
        self.ends.append(len(self) + size)

    def column(self, name: str) -> Array:
        """The numbers or the codes of all rows."""
        none = np.zeros(0, int if name in self.names else self.row_type.__annotations__[name])
        return np.concatenate([block.column(name) for block in self.blocks] or [none])

    def has_any(self, column: str) -> bool:
        return any(block.columns[column].any() for block in self.blocks)

    def where(self, **wanted: str | Collection[str]) -> "PlanTable[Row]":
        """The rows that have this name, or one of these names, in each of the columns."""
        weights = {
            column: dict.fromkeys([names] if isinstance(names, str) else names, 1.0)
            for column, names in wanted.items()
        }
        parts = (block.take(rows) for block, rows, _ in self._weighted(weights))
        return PlanTable(self.row_type, self.names, parts)

    def take(self, rows: Array) -> "PlanTable[Row]":
        """The rows at these positions, in this order."""
        columns = {name: self.column(name)[rows] for name in self.row_type._fields}
        return PlanTable(self.row_type, self.names, [columns])

    def totals(
        self, by: Sequence[str], of: Sequence[str], weights: Weights | None = None
    ) -> dict[tuple[str, ...], list[float]]:
        """The columns `of`, added up for each set of names in `by`, in the order of first rows.

        A row counts times its factors in `weights`. One that has no factor, or 0, is left out.
        """
        return self._keyed(*self._sums(by, len(of), self._amounts(of, weights or {})))

    def totals_at_rates(
        self, by: Sequence[str], column: str, keys: Sequence[str], rates: Rates
    ) -> dict[tuple[str, ...], list[float]]:
        """As `totals`, of `column` times each of the `rates` for the row's names in `keys`.

        There must be rates for every row.
        """
        if not self:
            return {}
        numbers = [{name: code for code, name in enumerate(self.names[key])} for key in keys]
        named = zip(numbers, zip(*rates, strict=True), strict=True)
        rated = _Groups([len(each) for each in numbers])
        rated.number([np.array([own[n] for n in names]) for own, names in named], len(rates))
        figures = np.array(list(rates.values())).T.copy()

        def amounts() -> Iterator[_Amounts]:
            for block in self.blocks:
                at = rated.number([block.column(key) for key in keys], block.size)
                yield block, slice(None), (own[at] * block.columns[column] for own in figures)

        return self._keyed(*self._sums(by, len(figures), amounts()))

    def merged(self, weights: Weights | None = None, **into: str) -> "PlanTable[Row]":
        """The rows that differ only in the columns `into`, added up as in `totals`.

        Each of those columns then holds the one name that is given for it. `ROUTE_FACTS` become
        their means by quantity, and `STANDING_AMOUNTS` their means over any periods merged.
        """
        by = [name for name in self.names if name not in into]
        of = [name for name in self.row_type._fields if name not in self.names]
        codes, sums = self._sums(by, len(of), self._amounts(of, weights or {}, ROUTE_FACTS))
        columns = codes | dict(zip(of, sums, strict=True))
        for name in of:
            if name in ROUTE_FACTS:
                columns[name] /= np.where(columns["quantity"], columns["quantity"], 1.0)
            elif name in STANDING_AMOUNTS and "period" in into:
                columns[name] /= max(len(self.names["period"]), 1)
        columns |= dict.fromkeys(into, np.zeros(sums.shape[1], np.uint8))
        names = self.names | {column: (name,) for column, name in into.items()}
        return PlanTable(self.row_type, names, [columns])

    @cached_property
    def by_case(self) -> dict[tuple[str, ...], dict[str, float]]:
        """The total of each column of amounts, by scenario and period."""
        of = [name for name in self.row_type._fields if name not in (*self.names, *ROUTE_FACTS)]
        totals = self.totals(("scenario", "period"), of)
        return {case: dict(zip(of, sums, strict=True)) for case, sums in totals.items()}

    def expected(self, column: str, weights: Mapping[str, float]) -> float:
        """A column's total over all periods, with each scenario counted by its weight."""
        cases = self.by_case.items()
        return sum((weights[s] * each[column] for (s, _), each in cases if weights.get(s)), 0.0)

    def _weighted(self, weights: Weights) -> Iterator[tuple[Block, Any, Array]]:
        """Each block that has rows with a weight: which those are, and their weights."""
        factors = {
            column: np.array([own.get(name, 0.0) for name in self.names[column]], dtype=float)
            for column, own in weights.items()
        }
        for block in self.blocks:
            weight = np.ones(1)
            for column, own in factors.items():
                weight = weight * own[block.columns[column]]
                if not weight.any():
                    break
            if weight.all():
                yield block, slice(None), weight
            elif len(rows := np.flatnonzero(weight)):
                yield block, rows, weight[rows]

    def _amounts(
        self, of: Sequence[str], weights: Weights, times_quantity: Collection[str] = ()
    ) -> Iterator[_Amounts]:
        def amounts(block: Block, name: str) -> Array | None:
            if not block.columns[name].any():
                return None
            values = block.column(name)
            return values * block.columns["quantity"] if name in times_quantity else values

        for block, rows, weight in self._weighted(weights):
            own = [amounts(block, name) for name in of]
            yield block, rows, (each if each is None else weight * each[rows] for each in own)

    def _sums(
        self, by: Sequence[str], count: int, amounts: Iterable[_Amounts]
    ) -> tuple[dict[str, Array], Array]:
        """The codes of each group, and its sums by [amount, group]."""
        groups, sums = _Groups([len(self.names[name]) for name in by]), np.zeros((count, 0))
        for block, rows, own in amounts:
            size = block.size if isinstance(rows, slice) else len(rows)
            at = groups.number([block.column(name)[rows] for name in by], size)
            if added := len(groups.keys) - sums.shape[1]:
                sums = np.concatenate([sums, np.zeros((count, added))], axis=1)
            for total, values in zip(sums, own, strict=True):
                if values is not None:
                    total += np.bincount(at, values, len(total))
        return dict(zip(by, groups.codes(), strict=True)), sums

    def _keyed(self, codes: Columns, sums: Array) -> dict[tuple[str, ...], list[float]]:
        keys = zip(*map(self._texts, codes, codes.values()), strict=True) if codes else repeat(())
        return dict(zip(keys, sums.T.tolist(), strict=False))

    def _texts(self, column: str, codes: Array) -> list[str]:
        return list(map(self.names[column].__getitem__, codes.tolist()))

    def cells(self, *first: Any) -> Iterator[tuple[Any, ...]]:
        """The rows as plain tuples, which are quicker to make, each behind the cells `first`."""
        chunks = self._chunks(0, len(self))
        return chain.from_iterable(zip(*map(repeat, first), *c, strict=False) for c in chunks)

    def _rows(self, start: int, stop: int) -> Iterator[Row]:
        for cells in self._chunks(start, stop):
            yield from map(self.row_type._make, zip(*cells, strict=True))

    def _chunks(self, start: int, stop: int) -> Iterator[list[list[Any]]]:
        while start < stop:
            at = bisect_right(self.ends, start)
            block, end = self.blocks[at], min(stop, self.ends[at], start + _ROWS_AT_ONCE)
            first = self.ends[at] - block.size
            yield [
                self._texts(name, values) if name in self.names else values.tolist()
                for name, values in block.take(slice(start - first, end - first)).items()
            ]
            start = end

    def __len__(self) -> int:
        return self.ends[-1] if self.ends else 0

    def __iter__(self) -> Iterator[Row]:
        return self._rows(0, len(self))

    @overload
    def __getitem__(self, at: int) -> Row: ...

    @overload
    def __getitem__(self, at: slice) -> tuple[Row, ...]: ...

    def __getitem__(self, at: int | slice) -> Row | tuple[Row, ...]:
        if isinstance(at, slice):
            rows = range(len(self))[at]
            if rows.step == 1:
                return tuple(self._rows(rows.start, rows.stop))
            return tuple(self[row] for row in rows)
        row = range(len(self))[index(at)]
        number = bisect_right(self.ends, row)
        row -= self.ends[number] - self.blocks[number].size
        cells = []
        for name, values in self.blocks[number].columns.items():
            value = values.item(row % len(values))
            cells.append(self.names[name][value] if name in self.names else value)
        return self.row_type._make(cells)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PlanTable | tuple):
            return NotImplemented
        if self is other or len(self) != len(other):
            return self is other
        if isinstance(other, tuple) or self.row_type is not other.row_type:
            return all(map(eq, self, other))
        return all(self._has_column_of(other, name) for name in self.row_type._fields)

    def _has_column_of(self, other: "PlanTable[Row]", name: str) -> bool:
        theirs = other.column(name)
        if name in self.names and self.names[name] != other.names[name]:
            own = {text: code for code, text in enumerate(self.names[name])}
            theirs = np.array([own.get(text, -1) for text in other.names[name]], np.int32)[theirs]
        return np.array_equal(self.column(name), theirs, equal_nan=True)

    def __reduce__(self) -> tuple[Any, ...]:
        """Also of a table that is still to be read from a file."""
        return (
            PlanTable,
            (self.row_type, self.names, ()),
            {"blocks": self.blocks, "ends": self.ends},
        )

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: Iterable[Row]) -> tuple[Row, ...]:
        return tuple(chain(self, other))

    def __radd__(self, other: Iterable[Row]) -> tuple[Row, ...]:
        return tuple(chain(other, self))

    def __repr__(self) -> str:
        if len(self) <= 1000:
            return repr(tuple(self))
        return f"({', '.join(map(repr, self[:10]))}, and {len(self) - 10:,} more rows)"


def coded(texts: Sequence[str]) -> tuple[tuple[str, ...], Array]:
    """The names that occur, and the position of each text among them."""
    names = tuple(dict.fromkeys(texts))
    codes = {name: code for code, name in enumerate(names)}
    kind = np.min_scalar_type(len(names))
    return names, np.fromiter(map(codes.__getitem__, texts), kind, len(texts))


class _Groups:
    """Numbers the sets of codes in some columns, in the order in which they first come."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._shape = [1, *(max(size, 1) for size in sizes)]
        self.keys: Array = np.zeros(0, np.intp)
        self._order: Array = np.zeros(0, np.intp)
        self._sorted: Array = np.array([-1])  # the last entry stands for a key that is new
        self._last: tuple[Sequence[Array], Array] = (), self.keys

    def codes(self) -> tuple[Array, ...]:
        return np.unravel_index(self.keys, self._shape)[1:]

    def number(self, codes: Sequence[Array], rows: int) -> Array:
        last_codes, numbers = self._last
        if len(numbers) == rows and all(map(np.array_equal, codes, last_codes)):
            return numbers  # as a rule, scenarios have rows for the same names
        keys = np.ravel_multi_index([np.broadcast_to(0, rows), *codes], self._shape)
        at = np.searchsorted(self._sorted[:-1], keys)
        if len(new := keys[self._sorted[at] != keys]):
            starts = new[np.append(True, new[1:] != new[:-1])]  # fewer to sort
            firsts = np.sort(np.unique(starts, return_index=True)[1])
            self.keys = np.concatenate([self.keys, starts[firsts]])
            self._order = np.argsort(self.keys)
            self._sorted = np.append(self.keys[self._order], -1)
            at = np.searchsorted(self._sorted[:-1], keys)
        self._last = codes, self._order[at]
        return self._last[1]
