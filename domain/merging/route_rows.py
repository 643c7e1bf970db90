"""The prices and deliveries of merged markets: each figure is the members' mean, by demand.

The rows for groups and blanks stay. A merged market gets rows only where a member had some, and
they fill in every key that rows of that column use, so that none ties with a general row.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from math import nan

import numpy as np

from domain.data.chain import Cell, Row, fold
from domain.data.groups import groups_of
from domain.data.tables import PER_UNIT, TABLES, Column
from domain.merging.figures import Merge, means, starts_of
from domain.merging.loads import typical_loads
from domain.resolving.distances import Distances, Site
from domain.resolving.modes import Modes
from domain.resolving.pairs import Indices
from domain.resolving.records import numbering
from domain.resolving.resolved import Floats
from domain.resolving.wildcard_table import WildcardTable

_MARKET = 2  # its position among the keys, after the product and the site
_CELLS_AT_ONCE = 200_000


def route_rows(merge: Merge, table: str) -> list[Row]:
    """`prices` or `deliveries` afterwards."""
    rows = merge.chain.rows(table)
    named = [row for row in rows if fold(row[_MARKET]) in merge.new_name]
    others = [row for row in rows if fold(row[_MARKET]) not in merge.new_name]
    return [*others, *_Routes(merge, table, named).rows()] if named else others


class _Routes:
    """A route is a product, a site, a market and perhaps a mode. The last number of each of the
    other keys stands for a blank, and matches only rows that leave that key blank."""

    def __init__(self, merge: Merge, table: str, named: list[Row]) -> None:
        self._merge, self._table, self._named = merge, TABLES[table], named
        chain, self._modes = merge.chain, Modes(merge.chain)
        self._sites = [Site(t, name) for t in ("plants", "vendors") for name in chain.names(t)]
        names = [merge.demand.items, [site.name for site in self._sites], merge.demand.names]
        names += [chain.names("modes")] if "mode" in self._table.column_names else []
        self._names: list[list[Cell]] = [[*own, None] for own in names]
        self._numberings = [numbering([*own, ""]) for own in names]
        self._all = self._matcher(chain.rows(table))
        self._own = self._matcher(named)
        markets = self._numberings[_MARKET]
        self._general = [
            row
            for row in chain.rows(table)
            if not fold(row[_MARKET]) or fold(row[_MARKET]) not in markets
        ]

    def rows(self) -> Iterator[Row]:
        merge, width = self._merge, len(self._table.keys)
        found: dict[Row, dict[str, Cell]] = defaultdict(dict)
        for column in self._table.values:
            for keys, cell in self._cells(column):
                found[keys][column.name] = cell
        spelled = {tuple(map(fold, keys)) for keys in found}
        for row in self._named:  # a row with no figure only opens its routes
            keys = (*row[:_MARKET], merge.new_name[fold(row[_MARKET])], *row[_MARKET + 1 : width])
            if (
                not any(map(fold, row[width:]))
                and (folded := tuple(map(fold, keys))) not in spelled
            ):
                found[keys] = {}
                spelled.add(folded)
        order = numbering(merge.names)
        for keys in sorted(found, key=lambda keys: order[fold(keys[_MARKET])]):
            yield *keys, *(found[keys].get(column.name) for column in self._table.values)

    def _cells(self, column: Column) -> Iterator[tuple[Row, Cell]]:
        merge, at = self._merge, self._table.position(column.name)
        named = [row for row in self._named if row[at] is not None]
        general = [row for row in self._general if row[at] is not None]
        if not named:
            return
        by_time = [
            any(fold(row[self._table.position(key)]) for row in general)
            for key in ("period", "scenario")
        ]
        for routes in self._routes(column, named, general):
            keys = routes.copy()
            keys[:, _MARKET] = merge.targets[routes[:, _MARKET]]
            starts = starts_of(*keys.T)
            values, keys = self._merged(column, routes, starts), keys[starts]
            is_written = ~np.isnan(values).all(axis=(0, 2))
            values, keys = values[:, is_written], keys[is_written]
            for own in np.split(np.arange(len(keys)), starts_of(keys[:, _MARKET])[1:]):
                names = [self._names_of(each) for each in keys[own].tolist()]
                for case, cells in merge.cases(values[:, own], *by_time):
                    pairs = zip(names, cells, strict=True)
                    yield from (((*name, *case), cell) for name, cell in pairs if cell is not None)

    def _routes(self, column: Column, named: list[Row], general: list[Row]) -> Iterator[Indices]:
        """Some clusters at a time. The routes that become one stand together."""
        merge, (items, markets) = self._merge, self._merge.outlets
        axes = [self._axis(at, [*named, *general]) for at in range(len(self._names))]
        if len(axes) > 3 and len(np.unique(self._modes.defaults(column.name))) > 1:
            axes[3] = list(range(len(self._names[3])))
        if self._table.name == "prices" and len(set(items.tolist())) > 1:
            axes[0] = list(range(len(self._names[0])))  # so that each product keeps its revenue
        wanted, members = defaultdict(set), defaultdict(list)
        for item, target in zip(items.tolist(), merge.targets[markets].tolist(), strict=True):
            wanted[target].add(item)
        for market, target in enumerate(merge.targets.tolist()):
            members[target].append(market)
        typed = {merge.targets[self._numberings[_MARKET][fold(row[_MARKET])]] for row in named}
        waiting: list[Indices] = []
        for left, target in enumerate(sorted(typed), 1 - len(typed)):
            products = [item for item in axes[0][:-1] if item in wanted[target]] + axes[0][-1:]
            heads = np.array(list(product(products, axes[1], [0], *axes[3:])), dtype=np.intp)
            waiting.append(routes := heads.repeat(len(members[target]), axis=0))
            routes[:, _MARKET] = np.tile(members[target], len(heads))
            if not left or sum(map(len, waiting)) > _CELLS_AT_ONCE:
                yield np.concatenate(waiting)
                waiting = []

    def _axis(self, at: int, rows: list[Row]) -> list[int]:
        """The names that these rows cover in one key, and the blank."""
        if at == _MARKET:
            return []
        scope = groups_of(self._merge.chain).scope(self._table.name, self._table.keys[at].name)
        covered = scope.covered_by_any({row[at] for row in rows})
        return sorted(self._numberings[at][name] for name in {*covered, ""})

    def _merged(self, column: Column, routes: Indices, starts: Indices) -> Floats:
        """By [scenario, merged route, period]. NaN where no row is needed."""
        table, sites = self._all.about(routes), routes[:, 1]
        is_open = table.is_matched().of()
        is_vendor = np.array([*(site.table == "vendors" for site in self._sites), False])[sites]
        if is_vendor.any():  # a vendor delivers only where a row names it
            is_named = table.is_matched(self._table.keys[1].name).of()
            is_open = is_open & (is_named | ~is_vendor[:, None])
        values = table.lookup(column.name, nan).of(slice(None))
        values = np.where(np.isnan(values), self._blanks(column, routes)[:, None], values)
        values = np.where(is_open, values, nan)
        is_own = (self._own.about(routes).lookup(column.name, nan).origins.of() >= 0) & is_open
        items = np.where(routes[:, 0] == len(self._names[0]) - 1, -1, routes[:, 0])
        shares = self._merge.shares(items, routes[:, _MARKET], column.unit == PER_UNIT)
        if column.name == "load":
            merged = typical_loads(values, shares, starts, self._modes, routes[starts, 3])
        elif column.name == "max_distance":  # so that no member's route is lost
            merged = np.fmax.reduceat(values, starts, axis=1)
        else:
            merged = means(values, shares, starts)
        return np.where(np.logical_or.reduceat(is_own, starts, axis=1), merged, nan)

    def _blanks(self, column: Column, routes: Indices) -> Floats:
        """What applies where no row has a figure. NaN leaves that member out of the mean."""
        if column.name == "distance":
            is_site = routes[:, 1] < len(self._sites)
            found, own = np.full(len(routes), nan), routes[is_site]
            circuities = np.append(self._modes.circuities, self._modes.circuities.mean())
            found[is_site] = self._distances(own[:, 1], own[:, _MARKET], circuities[own[:, 3]])
            return found
        blank = nan if column.default is None else column.default
        if self._table.name == "prices":
            return np.full(len(routes), blank)
        defaults = self._modes.defaults(column.name, blank)
        return np.append(defaults, defaults[0])[routes[:, 3]]

    @cached_property
    def _distances(self) -> Distances:
        markets = [Site("markets", name) for name in self._merge.demand.names]
        return Distances(self._merge.chain, self._sites, markets)

    def _matcher(self, rows: tuple[Row, ...] | list[Row]) -> WildcardTable:
        chain, name = self._merge.chain, self._table.name
        when = numbering(self._merge.periods), numbering(self._merge.scenarios)
        return WildcardTable(chain.with_rows(name, rows), name, (*self._numberings, *when), [])

    def _names_of(self, keys: list[int]) -> list[Cell]:
        pairs = enumerate(zip(self._names, keys, strict=True))
        return [self._merge.names[key] if at == _MARKET else own[key] for at, (own, key) in pairs]
