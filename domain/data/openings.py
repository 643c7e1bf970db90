"""Where the rows of a table of routes lead, found without trying every pair of names."""

from collections import defaultdict
from collections.abc import Mapping, Set
from operator import itemgetter

from domain.data.chain import Chain, fold

_EACH, _UNKNOWN = -1, -2


class Openings:
    """For `lanes`, `prices` or `deliveries`, whose first keys are an item, an origin and an end."""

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
        """Those of these ends that some row matches. The names are folded."""
        keys = ((item, origin), (item, ""), ("", origin), ("", ""))
        found = [self._ends[key] for key in keys if key in self._ends]
        if any(_EACH in each for each in found):
            return ends
        pairs = (sorted((each, ends), key=len) for each in found)
        return {end for fewer, more in pairs for end in fewer if end in more}


def sales_openings(chain: Chain, market_of: Mapping[str, int]) -> list[Openings]:
    """A sale needs a row in each of these."""
    is_needed = {
        "prices": not chain.is_cost_study,
        "deliveries": any(any(map(fold, row)) for row in chain.rows("deliveries")),
    }
    return [Openings(chain, table, market_of) for table in is_needed if is_needed[table]]
