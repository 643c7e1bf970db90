"""Reads a key column into numbers: each row has a name, a group or a blank there."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import as_market, groups_of
from domain.data.tables import Column
from domain.resolving.pairs import Indices

Codes = NDArray[np.int64]
BLANK, UNKNOWN = -1, -2


class Group(NamedTuple):
    text: str
    members: frozenset[str]  # all that the column can hold, even those without a number


class Classes(NamedTuple):
    """Names that are in the same groups form a class, which is matched once for them all."""

    of_name: Indices
    held: Indices  # the classes of each group, one group after another
    starts: Indices  # where each group starts in `held`, and where the last one ends


class KeyColumn:
    """A row's code is the number of its name, or `size` plus the number of its group."""

    def __init__(
        self, chain: Chain, table: str, column: Column, numbering: Mapping[str, int]
    ) -> None:
        self.name, self._numbering = column.name, numbering
        self.size = max(numbering.values(), default=0) + 1
        self._blank = BLANK if column.wildcard else UNKNOWN
        self._table, self.all_groups = table, groups_of(chain)
        self.scope = self.all_groups.scope(table, column.name)
        self.groups: list[Group] = []
        self._members: list[Indices] = []
        self._classes: dict[bytes, Classes] = {}
        cells: list[Any] = chain.column(table, column.name)
        if (table, column.name) == ("factors", "place") and self.all_groups.names:
            cells = list(zip(cells, chain.column(table, "applies_to"), strict=True))
            codes = {cell: self._code(*cell) for cell in dict.fromkeys(cells)}
        else:
            codes = {cell: self._code(cell) for cell in sorted(set(cells), key=fold)}
        self.typed: Codes = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        self.codes = self.typed  # what each row matches, which `leave_out` may narrow

    def name_of(self, number: int) -> str:
        """The name as it was typed."""
        return self.scope.names.get(name := self._names[number], name)

    def leave_out(self, other: "KeyColumn") -> None:
        """Let no row match here what its cell in the `other` column covers."""
        pairs, of_row = np.unique(np.c_[self.typed, other.typed], axis=0, return_inverse=True)
        codes = pairs[:, 0].copy()
        for at, (own, theirs) in enumerate(pairs.tolist()):
            if own != UNKNOWN and theirs >= 0 and len(inside := self._numbers(other._of(theirs))):
                covered = self._covered(own)
                if len(kept := np.setdiff1d(covered, inside)) < len(covered):
                    codes[at] = self._add(kept) if len(kept) else UNKNOWN
        self.codes = codes[of_row.ravel()]

    def spread(self, rows: Indices) -> tuple[Indices, Indices, Indices]:
        """Split rows with a group here into one entry for each class of names that it holds.

        Return each entry's position in `rows`, its class, and the class of each name.
        """
        groups, of_row = np.unique(self.codes[rows] - self.size, return_inverse=True)
        if (key := groups.tobytes()) not in self._classes:
            self._classes[key] = _classes([self._members[each] for each in groups], self.size)
        of_name, held, starts = self._classes[key]
        counts = np.diff(starts)[of_row]
        positions = np.repeat(np.arange(len(rows)), counts)
        offsets = starts[of_row] - (np.cumsum(counts) - counts)
        return positions, held[np.arange(len(positions)) + offsets[positions]], of_name

    def _code(self, cell: Cell, applies_to: Cell = None) -> int:
        if not (text := fold(cell)):
            return self._blank
        site, market = self._numbering.get(text), self._numbering.get(as_market(text))
        scope = self.all_groups.scope(self._table, self.name, applies_to)
        if not scope.is_group(text) and (site is None or market is None):
            return next((each for each in (site, market) if each is not None), UNKNOWN)
        group = Group(text, scope.covered(text))
        if self.groups[-1:] == [group]:  # the same text, spelled in another way
            return self.size + len(self.groups) - 1
        if not len(numbers := self._numbers(group.members)):
            return UNKNOWN
        self.groups.append(group)
        return self._add(numbers)

    def _add(self, numbers: Indices) -> int:
        self._members.append(numbers)
        return self.size + len(self._members) - 1

    def _numbers(self, names: frozenset[str]) -> Indices:
        return np.array([self._numbering[name] for name in self._numbering.keys() & names], np.intp)

    def _covered(self, code: int) -> Indices:
        if code == BLANK:
            return np.arange(self.size)
        return np.array([code]) if code < self.size else self._members[code - self.size]

    def _of(self, code: int) -> frozenset[str]:
        if code < self.size:
            return frozenset([self._names[code]])
        return self.groups[code - self.size].members

    @cached_property
    def _names(self) -> dict[int, str]:
        return {number: name for name, number in self._numbering.items()}


def _classes(groups: list[Indices], size: int) -> Classes:
    labels, unused = np.zeros(size, dtype=np.intp), 1
    for members in groups:  # each group splits the classes that it cuts across
        labels[members] = unused + np.unique(labels[members], return_inverse=True)[1]
        unused += len(members)
    of_name = np.unique(labels, return_inverse=True)[1]
    held = [np.unique(of_name[members]) for members in groups]
    return Classes(of_name, np.concatenate(held), np.cumsum([0, *map(len, held)]))
