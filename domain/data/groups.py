"""What each group holds: the rows of `groups`, and each country, region and family."""

from collections import defaultdict
from functools import lru_cache

from domain.data.chain import Cell, Chain, fold
from domain.data.shared_columns import PLACES

# The columns whose every value is a group of the rows that have it.
GROUPING_COLUMNS = {**dict.fromkeys(PLACES, ("region", "country")), "items": ("family",)}


class Groups:
    """All names are folded. A cycle does no harm here; the checks report it."""

    def __init__(self, chain: Chain) -> None:
        self.names: dict[str, str] = {}  # each group, as it was first typed
        self._listed: dict[str, set[str]] = defaultdict(set)
        self._implied: dict[tuple[str, str], set[str]] = defaultdict(set)  # by group and table
        for group, member in chain.rows("groups"):
            if fold(group):
                self.names.setdefault(fold(group), str(group).strip())
                self._listed[fold(group)].add(fold(member))
        for table, columns in GROUPING_COLUMNS.items():
            for column in columns:
                for row, group in zip(chain.rows(table), chain.column(table, column), strict=True):
                    if group is not None and fold(group):
                        self.names.setdefault(fold(group), str(group).strip())
                        self._implied[fold(group), table].add(fold(row[0]))

    def __contains__(self, text: Cell) -> bool:
        return fold(text) in self.names

    def covered(self, text: Cell, table: str) -> set[str]:
        """The text itself, and all that it holds. Match these against the names of `table`."""
        found, waiting = {fold(text)}, [fold(text)]
        while waiting:
            members = self._listed.get(waiting.pop(), set()) - found
            found |= members
            waiting += members
        return found.union(*(self._implied.get((each, table), ()) for each in found)) - {""}


@lru_cache(maxsize=2)
def groups_of(chain: Chain) -> Groups:
    return Groups(chain)
