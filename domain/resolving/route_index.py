"""Finds where a table of routes leads, without trying every pair of names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Chain, fold

Mask = NDArray[np.bool_]


class RouteIndex:
    """Indexes `lanes`, `prices` or `deliveries` by their first keys: item, origin and end."""

    def __init__(self, chain: Chain, table: str, number_of: Mapping[str, int]) -> None:
        """`number_of` numbers the folded names of the ends."""
        triples = set(map(itemgetter(0, 1, 2), chain.rows(table)))
        forms = {cell: fold(cell) for cell in set().union(*triples)}
        self._to_each: set[tuple[str, str]] = set()
        ends: dict[tuple[str, str], list[int]] = defaultdict(list)
        for item, origin, end in triples:
            if not forms[end]:
                self._to_each.add((forms[item], forms[origin]))
            elif forms[end] in number_of:
                ends[forms[item], forms[origin]].append(number_of[forms[end]])
        self._ends = {key: np.array(each) for key, each in ends.items()}

    def among(self, item: str, origin: str, ends: Mask) -> Mask:
        """Those of `ends` that some row leads to from this origin. The names must be folded."""
        keys = ((item, origin), (item, ""), ("", origin), ("", ""))
        if not self._to_each.isdisjoint(keys):
            return ends
        return self._listed(keys, ends)

    def by_name(self, item: str, origin: str, ends: Mask) -> Mask:
        """Likewise, by the rows that name both the origin and the end."""
        return self._listed(((item, origin), ("", origin)), ends)

    def _listed(self, keys: Iterable[tuple[str, str]], ends: Mask) -> Mask:
        is_listed = np.zeros_like(ends)
        for key in self._ends.keys() & keys:
            is_listed[self._ends[key]] = True
        return ends & is_listed
