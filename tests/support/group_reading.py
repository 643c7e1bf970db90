"""What a cell covers when it holds a name, a group or nothing."""

from collections import defaultdict


def as_market(name):
    """A market in a column that also holds sites, with one of which it may share its name."""
    return "market", name


class Groups:
    """Made from each table's rows by name. `universe` has what each sort of column can hold."""

    def __init__(self, named, memberships):
        self.members = defaultdict(set)  # pairs of a table and a name
        self.inner = defaultdict(set)
        for table, rows in named.items():
            for name, row in rows.items():
                for column in ("country", "region", "family"):
                    if row.get(column):
                        self.members[row[column]].add((table, name))
        for group, member in memberships:
            self.members[group] |= {(table, member) for table in named if member in named[table]}
            self.inner[group].add(member)
        self.universe = {table: {(table, n): n for n in rows} for table, rows in named.items()}
        markets = {("markets", name): as_market(name) for name in named["markets"]}
        self.universe["sites"] = self.universe["plants"] | self.universe["vendors"]
        self.universe["places"] = self.universe["sites"] | markets
        self._tables = list(named)

    def covered(self, cell, sort, means_both=False):
        """A text that is both a name and a group is the name, unless it `means_both`."""
        universe = self.universe[sort]
        if cell is None:
            return set(universe.values()) or {None}  # the one mode that has no name
        things = {(table, cell) for table in self._tables}
        if means_both or not self._is_name(cell, sort):
            things |= self._held(cell, set())
        return {universe[thing] for thing in things if thing in universe}

    def size(self, cell, sort, means_both=False):
        """All that a group holds, whatever the column skips, and how deep it is. 0 for a name."""
        if self._is_name(cell, sort) and not means_both:
            return 0, 0
        return len(self._held(cell, set())), self._depth(cell)

    def _is_name(self, cell, sort):
        return any((table, cell) in self.universe[sort] for table in self._tables)

    def _depth(self, group):
        inner = self.inner.get(group, set()) - {group}
        return max((1 + self._depth(each) for each in inner), default=0)

    def _held(self, group, seen):
        seen.add(group)
        inner = (self._held(each, seen) for each in self.inner.get(group, set()) - seen)
        return self.members.get(group, set()).union(*inner)
