"""Lists the routes that may exist, without ever holding all those that are out of reach."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from math import inf

import numpy as np

from domain.data.chain import fold
from domain.data.groups import groups_of
from domain.resolving.distances import Distances, Site
from domain.resolving.figures import Array, derive
from domain.resolving.freight import RouteFigures, is_in_reach
from domain.resolving.modes import Modes
from domain.resolving.numbered_names import NumberedNames
from domain.resolving.pairs import Indices, Pairs, columns
from domain.resolving.resolved import Channel, Lane, Outlet, Requirement, Source
from domain.resolving.route_index import Mask, RouteIndex

Found = Iterator[tuple[int, Indices]]  # sources, in any order, each with its ends
FoundByMode = Iterator[tuple[int, Found]]
EndsOf = Callable[[int], Mask]  # marks the ends of a source

BATCH = 200_000  # routes that are measured at once; fewer in all are not worth sifting


def takers(sources: Sequence[Source], bom: Sequence[Requirement], shape: tuple[int, int]) -> Mask:
    """By [item, plant]: whether the plant uses the item, or the depot handles it."""
    makes, takes = np.zeros((2, *shape), dtype=bool)
    for source in sources:
        if source.plant is not None:
            (takes if source.is_depot else makes)[source.item, source.plant] = True
    for line in bom:
        if line.quantity > 0:
            takes[line.component] |= makes[line.product]
    return np.asarray(takes)


def with_own_site(source: Source, ends: Indices, takes: Mask) -> Indices:
    """A plant needs no row to supply itself, and a depot never does."""
    if source.plant is None or not takes[source.item, source.plant]:
        return ends
    others = ends[ends != source.plant]
    return others if source.is_depot else np.sort(np.append(others, source.plant))


def all_lanes(sources: Sequence[Source], takes: Mask) -> Pairs[Lane]:
    """Every lane that could be of use, whether or not a row opens it."""
    ends = (with_own_site(s, np.flatnonzero(takes[s.item]), takes) for s in sources)
    return Pairs(Lane, *joined(enumerate(ends)))


def all_channels(sources: Sequence[Source], outlets: Sequence[Outlet]) -> Pairs[Channel]:
    """Likewise, every way to sell."""
    items = columns(outlets)[0]
    ends = {item: np.flatnonzero(items == item) for item in {source.item for source in sources}}
    return Pairs(Channel, *joined(enumerate(ends[source.item] for source in sources)))


def joined(found: Iterable[tuple[int, Indices]]) -> tuple[Indices, Indices]:
    """The source and the end of each route, sorted by source."""
    ends = dict(sorted(found, key=lambda each: each[0]))
    sources = np.repeat(np.array([*ends], dtype=np.intp), [len(each) for each in ends.values()])
    return sources, np.concatenate([np.zeros(0, dtype=np.intp), *ends.values()])


def joined_by_mode(found: FoundByMode) -> tuple[Indices, Indices, Array]:
    """The source, end and mode of each route, sorted in that order."""
    parts = []
    for mode, routes in found:
        sources, ends = joined(routes)
        parts.append((sources, ends, np.full(len(ends), mode, dtype=np.int16)))
    if len(parts) == 1:
        return parts[0]
    sources, ends, modes = map(np.concatenate, zip(*parts, strict=True))
    del parts
    order = np.argsort(sources * (ends.max(initial=0) + 1) + ends, kind="stable")
    return sources[order], ends[order], modes[order]


class Candidates:
    """The routes of one table that have the rows that they need, and that may be in reach."""

    def __init__(
        self,
        numbered: NumberedNames,
        modes: Modes,
        sources: Sequence[Source],
        table: str,
        ends: Sequence[Site],
    ) -> None:
        self._chain, self._table, self._sources = numbered.chain, table, sources
        self._modes = modes
        chain, is_lane = numbered.chain, table == "lanes"
        self._item_names = {number: name for name, number in numbered.item_of.items()}
        keys = [(source.item, numbered.site_of[fold(source.site)]) for source in sources]
        self._items, self._sites = columns(keys)
        end_of = {fold(end.name): number for number, end in enumerate(ends)}
        has_prices = not (is_lane or chain.is_cost_study)
        self._prices = [RouteIndex(chain, "prices", end_of)] if has_prices else []
        self._index_of: dict[int, RouteIndex] = {}  # by mode
        self.numberings = numbered.item_of, numbered.site_of, end_of, modes.number_of
        self._numbered, self.ends = numbered, ends
        self.origins = [Site(source.kind.table, source.site) for source in sources]

    @cached_property
    def distances(self) -> Distances:
        return Distances(self._chain, self.origins, self.ends)

    def items_and_origins(self, sources: Indices) -> tuple[Array, Array]:
        return self._items.astype(np.int32)[sources], self._sites.astype(np.int32)[sources]

    def keys(self, sources: Indices, ends: Indices, modes: Array) -> Indices:
        """The item, origin, end and mode of each route."""
        return np.stack([*self.items_and_origins(sources), ends, modes], axis=1, dtype=np.intp)

    def by_name(self, source: Source, ends: Mask, mode: int) -> Mask:
        """Those of the ends that a row names together with the source's site."""
        return self._index(mode).by_name(self._item_names[source.item], fold(source.site), ends)

    def find(self, wanted: EndsOf, mode: int | None) -> Found:
        """For each source, those of its `wanted` ends that a route of this mode may lead to.

        With no mode, the table is empty and rules nothing out.
        """
        indexes = self._prices if mode is None else [self._index(mode), *self._prices]

        def listed(index: int) -> Mask:
            source, ends = self._sources[index], wanted(index)
            for table in indexes:
                ends = table.among(self._item_names[source.item], fold(source.site), ends)
            return ends

        each = range(len(self._sources))
        if mode is not None and len(each) * len(self.ends) > BATCH and self._has_reach(mode):
            return self._in_reach(listed, mode)
        return ((index, np.flatnonzero(listed(index))) for index in each)

    def _index(self, mode: int) -> RouteIndex:
        if mode not in self._index_of:
            rows = self._modes.rows_covering(self._chain, self._table, mode)
            self._index_of[mode] = RouteIndex(self._chain, self._table, self.numberings[2], rows)
        return self._index_of[mode]

    def _has_reach(self, mode: int) -> bool:
        own = min(self._modes.defaults("max_distance", inf)[mode], self._modes.card_reach(mode))
        cells = self._chain.column(self._table, "max_distance")
        return own < inf or any(cell is not None for cell in cells)

    def _in_reach(self, listed: EndsOf, mode: int) -> Found:
        table = self._numbered.table(self._table, self.numberings, [])
        for batch in self._batches(listed):
            sources, ends = joined((group[0], ends) for group, ends in batch)
            modes = np.full(len(ends), mode)
            figures = RouteFigures(table.about(self.keys(sources, ends, modes)), self._modes, modes)
            measured = self.distances(sources, ends, self._modes.circuities[mode])
            is_near = _is_near(figures, measured, self._modes.card_reach(mode))
            start = 0
            for group, tried in batch:
                near, start = tried[is_near[start : start + len(tried)]], start + len(tried)
                yield from ((index, near[listed(index)[near]]) for index in group)

    def _batches(self, listed: EndsOf) -> Iterator[list[tuple[list[int], Indices]]]:
        """Groups of sources that have the same reach, each with the ends of any of them."""
        names = ("distance", "max_distance")
        cells = zip(*(self._chain.column(self._table, name) for name in names), strict=True)
        rows = zip(self._chain.rows(self._table), cells, strict=True)
        typed = {row[0] for row, figures in rows if figures != (None, None)}
        named = set().union(*(groups_of(self._chain).covered(each, "items") for each in typed))
        groups = defaultdict(list)
        for index, source in enumerate(self._sources):
            is_named = self._item_names[source.item] in named
            groups[source.item if is_named else None, self.origins[index]].append(index)
        batch, size = [], 0
        for group in groups.values():
            ends = np.flatnonzero(np.any([listed(index) for index in group], axis=0))
            batch.append((group, ends))
            if (size := size + len(ends)) > BATCH:
                yield batch
                batch, size = [], 0
        yield batch


def _is_near(figures: RouteFigures, measured: Array, card_reach: float) -> Mask:
    """Whether each route is in reach at some time. Where rows disagree, all of them stay."""
    reach = derive(np.minimum, figures.of("max_distance", inf), card_reach)
    distance = figures.distances(measured)
    if figures.table.ties:
        return np.ones(len(measured), dtype=bool)
    return derive(is_in_reach, distance, reach).ever()
