"""Records of two indices, such as channels, kept in two arrays since there may be millions."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.intp]
Record = TypeVar("Record", bound=tuple[int, int])

_MOST_RECORDS_KEPT = 100_000


class Pairs(Sequence[Record]):
    """It reads like a tuple of named tuples. `columns` gives the arrays."""

    def __init__(self, record: Callable[[int, int], Record], first: ArrayLike, second: ArrayLike):
        self._record = record
        self._first, self._second = (np.asarray(each, dtype=np.int32) for each in (first, second))

    def column(self, name: str) -> NDArray[np.int32]:
        both: Any = self._first, self._second
        return getattr(self._record(*both), name)

    def take(self, kept: Any) -> "Pairs[Record]":
        return Pairs(self._record, self._first[kept], self._second[kept])

    def __len__(self) -> int:
        return len(self._first)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> "Pairs[Record]": ...
    def __getitem__(self, index: int | slice) -> "Record | Pairs[Record]":
        if isinstance(index, slice):
            return self.take(index)
        if self._records:
            return self._records[index]
        return self._record(self._first.item(index), self._second.item(index))

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records) if self._records else self._made()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and np.array_equal(self, np.stack(columns(other), 1))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.stack([self._first, self._second], axis=1).astype(dtype or np.intp)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pairs, (self._record, self._first, self._second)

    @cached_property
    def _records(self) -> tuple[Record, ...]:
        return tuple(self._made()) if len(self) <= _MOST_RECORDS_KEPT else ()

    def _made(self) -> Iterator[Record]:
        return map(self._record, self._first.data, self._second.data)


def columns(records: Iterable[tuple[int, int]]) -> tuple[Indices, Indices]:
    """The first and the second field of each record."""
    if isinstance(records, Pairs):
        return records._first.astype(np.intp), records._second.astype(np.intp)
    both = np.fromiter(chain.from_iterable(records), dtype=np.intp)
    return both[::2], both[1::2]


def starts_a_route(records: Sequence[tuple[int, int]]) -> NDArray[np.bool_]:
    """Mark the first of the lanes or channels that differ only in their mode."""
    sources, ends = columns(records)
    return (np.diff(sources, prepend=-1) != 0) | (np.diff(ends, prepend=-1) != 0)


def positions(records: Sequence[tuple[int, int]], first: Indices, second: Indices) -> Indices:
    """Where each pair stands among the records, or -1."""
    own = columns(records)
    codes, wanted = ((a.astype(np.int64) << 32) + b for a, b in (own, (first, second)))
    order = np.append(np.argsort(codes, kind="stable"), -1)
    found = order[np.searchsorted(codes[order[:-1]], wanted)]
    return np.where(np.append(codes, -1)[found] == wanted, found, -1)


def as_pairs(record: Callable[[int, int], Record], records: Sequence[Record]) -> Pairs[Record]:
    return records if isinstance(records, Pairs) else Pairs(record, *columns(records))
