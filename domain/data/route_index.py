"""Finds where a table of routes leads, without trying every pair of names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from operator import itemgetter

from domain.data.chain import Chain, fold

_EACH, _UNKNOWN = -1, -2


class RouteIndex:
    """Indexes `lanes`, `prices` or `deliveries` by their first keys: item, origin and end."""

    def __init__(self, chain: Chain, table: str, number_of: Mapping[str, int]) -> None:
        """`number_of` numbers the folded names of the ends."""
        triples = set(map(itemgetter(0, 1, 2), chain.rows(table)))
        forms = {cell: fold(cell) for cell in set().union(*triples)}
        self._ends: dict[tuple[str, str], set[int]] = defaultdict(set)
        for item, origin, end in triples:
            self._ends[forms[item], forms[origin]].add(
                number_of.get(forms[end], _UNKNOWN) if forms[end] else _EACH
            )

    def among(self, item: str, origin: str, ends: Set[int]) -> Set[int]:
        """Those of `ends` that some row leads to from this origin. The names must be folded."""
        keys = ((item, origin), (item, ""), ("", origin), ("", ""))
        found = [self._ends[key] for key in keys if key in self._ends]
        if any(_EACH in each for each in found):
            return ends
        pairs = (sorted((each, ends), key=len) for each in found)
        return {end for fewer, more in pairs for end in fewer if end in more}


def listed_ends(indexes: Iterable[RouteIndex], item: str, origin: str, ends: Set[int]) -> Set[int]:
    """Those of `ends` that have a matching row in each of the indexed tables."""
    for index in indexes:
        ends = index.among(item, origin, ends)
    return ends


def sales_route_indexes(chain: Chain, market_of: Mapping[str, int]) -> list[RouteIndex]:
    """An index for each table in which a sale needs a matching row."""
    is_needed = {
        "prices": not chain.is_cost_study,
        "deliveries": any(any(map(fold, row)) for row in chain.rows("deliveries")),
    }
    return [RouteIndex(chain, table, market_of) for table in is_needed if is_needed[table]]
