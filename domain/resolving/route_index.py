"""Finds where a table of routes leads, without trying every pair of names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from domain.data.chain import Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.tables import TABLES

Mask = NDArray[np.bool_]


class RouteIndex:
    """Indexes `lanes`, `prices` or `deliveries` by their first keys: item, origin and end."""

    def __init__(
        self,
        chain: Chain,
        table: str,
        number_of: Mapping[str, int],
        rows: Iterable[Row] | None = None,
    ) -> None:
        """`number_of` numbers the folded names of the ends. With `rows`, only those count."""
        triples = set(map(itemgetter(0, 1, 2), chain.rows(table) if rows is None else rows))
        forms = {cell: fold(cell) for cell in set().union(*triples)}
        scopes = [groups_of(chain).scope(table, key.name) for key in TABLES[table].keys[:3]]
        texts = {text for text in forms.values() if text in groups_of(chain)}
        self._item_groups, self._origin_groups = (s.groups_by_member(texts) for s in scopes[:2])
        # A text that is a name in one key may be a group in another.
        end_groups = set(filter(scopes[2].is_group, texts))
        self._to_each: set[tuple[str, str]] = set()
        ends: dict[tuple[str, str], list[int]] = defaultdict(list)
        groups: dict[tuple[str, str], set[str]] = defaultdict(set)
        for item, origin, end in triples:
            if not forms[end]:
                self._to_each.add((forms[item], forms[origin]))
            elif forms[end] in end_groups:
                groups[forms[item], forms[origin]].add(forms[end])
            elif forms[end] in number_of:
                ends[forms[item], forms[origin]].append(number_of[forms[end]])

        @cache  # origins that lead to the same groups share one array
        def held(groups: frozenset[str]) -> NDArray[np.intp]:
            members = number_of.keys() & scopes[2].covered_by_any(groups)
            return np.array([number_of[name] for name in members], dtype=np.intp)

        self._ends = (
            {key: np.array(each) for key, each in ends.items()},
            {key: held(frozenset(each)) for key, each in groups.items()},
        )

    def among(self, item: str, origin: str, ends: Mask) -> Mask:
        """Those of `ends` that some row leads to from this origin. The names must be folded."""
        keys = self._keys(item, origin, "")
        if not self._to_each.isdisjoint(keys):
            return ends
        return self._listed(keys, ends)

    def by_name(self, item: str, origin: str, ends: Mask) -> Mask:
        """Likewise, by the rows that name both the origin and the end, or groups of them."""
        return self._listed(self._keys(item, origin), ends)

    def _keys(self, item: str, origin: str, *blank: str) -> list[tuple[str, str]]:
        items = item, "", *self._item_groups.get(item, ())
        return list(product(items, (origin, *blank, *self._origin_groups.get(origin, ()))))

    def _listed(self, keys: Iterable[tuple[str, str]], ends: Mask) -> Mask:
        is_listed = np.zeros_like(ends)
        for listed in self._ends:
            for key in listed.keys() & keys:
                is_listed[listed[key]] = True
        return ends & is_listed
