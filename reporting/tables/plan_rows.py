"""Some rows of a table of the plan, in some order. They are made only as they are read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import attrgetter, or_
from typing import Any

import numpy as np

from domain.results.plan_table import Array, PlanTable
from reporting.tables.table import Row, SortableRows

MOST_ROWS = 1_000_000  # that can be read; a spreadsheet holds little more


@dataclass(frozen=True, eq=False)
class PlanRows(SortableRows):
    """It reads as the first `MOST_ROWS`. Sorting and totals take in all that match."""

    table: PlanTable[Any]
    fields: Sequence[str]
    matches: Array  # for each row of the table
    shown: Array  # positions in the table

    @classmethod
    def matching(
        cls, table: PlanTable[Any], fields: Sequence[str], words: Sequence[str], **names: str | None
    ) -> "PlanRows":
        """The rows that have each of the words in some name, and these `names` unless None."""
        tests = [
            {column: np.array([each == name for each in table.names[column]], dtype=bool)}
            for column, name in names.items()
            if name is not None
        ]
        tests += (
            {
                column: np.array([word.casefold() in each.casefold() for each in own], dtype=bool)
                for column, own in table.names.items()
            }
            for word in words
        )
        matches = np.ones(len(table), dtype=bool)
        for block, end in zip(table.blocks, table.ends, strict=True):
            for test in tests:
                passed = (passes[block.columns[column]] for column, passes in test.items())
                matches[end - block.size : end] &= reduce(or_, passed)
        return cls(table, fields, matches, np.flatnonzero(matches)[:MOST_ROWS].copy())

    @property
    def match_count(self) -> int:
        return int(np.count_nonzero(self.matches))

    def total(self, field: str, weights: Mapping[str, float]) -> float:
        """Each row counts times the weight of its scenario, or in full if that has none."""
        table, total = self.table, 0.0
        factors = np.array([weights.get(name, 1.0) for name in table.names["scenario"]])
        for block, end in zip(table.blocks, table.ends, strict=True):
            amounts = block.column(field) * factors[block.columns["scenario"]]
            total += float(amounts[self.matches[end - block.size : end]].sum())
        return total

    def sorted_by(self, column: int, descending: bool) -> "PlanRows":
        field = self.fields[column]
        keys = self.table.column(field)[self.matches]
        if (names := self.table.names.get(field)) is not None:
            folded = np.array([name.casefold() for name in names], dtype=object)
            keys = np.unique(folded, return_inverse=True)[1].astype(np.int32)[keys]
        keys, rows = -keys if descending else keys, np.flatnonzero(self.matches)
        if len(keys) > MOST_ROWS:
            is_near_top = keys <= np.partition(keys, MOST_ROWS)[MOST_ROWS]
            keys, rows = keys[is_near_top], rows[is_near_top]
        return replace(self, shown=rows[np.argsort(keys, kind="stable")[:MOST_ROWS]])

    def __len__(self) -> int:
        return len(self.shown)

    def __iter__(self) -> Iterator[Row]:
        return map(attrgetter(*self.fields), self.table.take(self.shown))

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return list(replace(self, shown=self.shown[at]))
        return attrgetter(*self.fields)(self.table[self.shown[at]])
