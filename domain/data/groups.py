"""What each group holds: the rows of `groups`, and each country, region and family."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from functools import cached_property, lru_cache

from domain.data.chain import BASE_SCENARIO, Cell, Chain, fold
from domain.data.kinds import FACTOR_PLACES
from domain.data.rule_tables import NAME_TABLES
from domain.data.shared_columns import PLACES
from domain.data.tables import TABLES

# The columns whose every value is a group of the rows that have it.
GROUPING_COLUMNS = {**dict.fromkeys(PLACES, ("region", "country")), "items": ("family",)}
# Here a text that is both a name and a group means both. Elsewhere it means the name.
MEANS_BOTH = ("groups", "duties", "limits")


def as_market(name: str) -> str:
    """Tells a market from a site of the same name. No folded name starts with a space."""
    return f" {name}"


def plain_name(name: str) -> str:
    """Undoes `as_market`."""
    return name.lstrip()


class Groups:
    """All names are folded. A cycle does no harm here; the checks report it."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.names: dict[str, str] = {}  # each group, as it was first typed
        self._listed: dict[str, set[str]] = defaultdict(set)
        self._implied: dict[tuple[str, str], set[str]] = defaultdict(set)  # by group and table
        self._wholes: dict[str, set[tuple[str, str]]] = {}
        self._scopes: dict[tuple[str, str, str], Scope] = {}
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

    def listed(self, text: Cell) -> set[str]:
        """The text itself, and all that the rows of `groups` put in it, directly or not."""
        found, waiting = {fold(text)}, [fold(text)]
        while waiting:
            members = self._listed.get(waiting.pop(), set()) - found
            found |= members
            waiting += members
        return found

    def covered(self, text: Cell, table: str) -> set[str]:
        """The text itself, and all that it holds. Match these against the names of `table`."""
        found = self.listed(text)
        return found.union(*(self._implied.get((each, table), ()) for each in found)) - {""}

    def whole(self, text: Cell) -> set[tuple[str, str]]:
        """Every name that a group holds, each with its table."""
        if (group := fold(text)) not in self._wholes:
            held = (
                (table, self.covered(group, table) & self._defined[table]) for table in NAME_TABLES
            )
            self._wholes[group] = {(table, name) for table, names in held for name in names}
        return self._wholes[group]

    @cached_property
    def _defined(self) -> dict[str, set[str]]:
        return {table: set(map(fold, self.chain.names(table))) for table in NAME_TABLES}

    def scope(self, table: str, column: str, applies_to: Cell = None) -> "Scope":
        """What texts mean in one column. The place of a factor depends on what it `applies_to`."""
        is_place = (table, column) == ("factors", "place")
        key = table, column, fold(applies_to) if is_place else ""
        if key not in self._scopes:
            self._scopes[key] = Scope(self, *key)
        return self._scopes[key]


class Scope:
    """The names that one column can hold, and those that each text covers there.

    Names are folded. In a column for both sites and markets, a market is given `as_market`.
    """

    def __init__(self, groups: Groups, table: str, column: str, applies_to: str) -> None:
        self._groups, self._column = groups, TABLES[table].column(column)
        self._means_both, self._kinds = table in MEANS_BOTH, FACTOR_PLACES.get(applies_to)
        self._is_mixed = {"plants", "markets"} <= set(self._column.refers_to)
        self._members: dict[str, frozenset[str]] = {}

    @cached_property
    def names(self) -> dict[str, str]:
        """Each name that the column can hold, as it was typed."""
        tables = self._by_table.items()
        return {self._key(table, key): name for table, each in tables for key, name in each.items()}

    def is_group(self, text: Cell) -> bool:
        """Whether the text stands for a group here."""
        if text not in self._groups or not self._column.takes_groups:
            return False
        return self._means_both or not self.named(text)

    def named(self, text: Cell) -> frozenset[str]:
        """What the text is the name of: one thing or none, or else a site and a market."""
        name = fold(text)
        return frozenset(self._key(t, name) for t, each in self._by_table.items() if name in each)

    def members(self, text: Cell) -> frozenset[str]:
        """What the text covers if it is read as a group."""
        if (group := fold(text)) not in self._members:
            self._members[group] = frozenset(
                self._key(table, name)
                for table, names in self._by_table.items()
                for name in self._groups.covered(group, table)
                if name in names
            )
        return self._members[group]

    def covered(self, text: Cell) -> frozenset[str]:
        """The names that a filled cell means. Members that the column cannot hold are skipped."""
        return self.members(text) if self.is_group(text) else self.named(text)

    def covered_by_any(self, cells: Iterable[Cell]) -> set[str]:
        """The names that these cells mean together. Blank cells are skipped."""
        return set().union(*map(self.covered, set(cells)))

    def groups_by_member(self, cells: Iterable[Cell]) -> Mapping[str, list[str]]:
        """For each name, the groups among these cells that hold it."""
        found: dict[str, list[str]] = {}
        for group in sorted({fold(cell) for cell in set(cells) if self.is_group(cell)}):
            for member in self.members(group):
                found.setdefault(member, []).append(group)
        return found

    def overlaps(self, texts: Set[str], others: Set[str]) -> dict[str, set[str]]:
        """For each folded text, those of the `others` that share a name with it."""
        holders = self.groups_by_member(others)
        found = {text: {text} & others for text in texts}
        for text in texts:
            for name in self.covered(text) if holders or self.is_group(text) else ():
                found[text].update(holders.get(name, ()), {plain_name(name)} & others)
        return found

    def _key(self, table: str, name: str) -> str:
        return as_market(name) if self._is_mixed and table == "markets" else name

    @cached_property
    def _by_table(self) -> dict[str, dict[str, str]]:
        return {table: self._names_in(table) for table in self._column.refers_to}

    def _names_in(self, table: str) -> dict[str, str]:
        chain = self._groups.chain
        if self._kinds is not None:
            sites = chain.sites(*(kind for kind in self._kinds if kind.table == table))
            return {key: name for key, (name, _) in sites.items()}
        names = chain.names(table) or ([BASE_SCENARIO] if table == "scenarios" else [])
        if self._column.item_kind:
            raw = {fold(row[0]) for row in chain.rows("items") if fold(row[1]) == "raw"}
            names = [name for name in names if fold(name) not in raw]
        return {fold(name): name for name in names}


@lru_cache(maxsize=2)
def groups_of(chain: Chain) -> Groups:
    return Groups(chain)
