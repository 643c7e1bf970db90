"""Deliveries from sites to markets, as arrays. A large study has too many for an edge each."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

Mask = NDArray[np.bool_]
Codes = NDArray[np.unsignedinteger]


@dataclass(frozen=True, eq=False)
class Deliveries:
    """Each entry of the arrays is one item from one site to one market, by their positions.

    A link is a site and a market with at least one such entry.
    """

    sites: Sequence[str]  # the keys of their nodes
    markets: Sequence[str]  # likewise
    items: Sequence[str]
    site: Codes
    market: Codes
    item: Codes

    def take(self, kept: Mask) -> "Deliveries":
        return replace(self, site=self.site[kept], market=self.market[kept], item=self.item[kept])

    def among(self, keys: Container[str]) -> "Deliveries":
        """Those that have both ends among these nodes."""
        sites, markets = (_are_in(each, keys) for each in (self.sites, self.markets))
        return self.take(sites[self.site] & markets[self.market])

    def sites_reaching(self, markets: Container[str]) -> set[str]:
        linked = self.is_linked[:, _are_in(self.markets, markets)].any(axis=1)
        return {self.sites[at] for at in np.flatnonzero(linked).tolist()}

    def markets_reached(self, sites: Container[str]) -> set[str]:
        linked = self.is_linked[_are_in(self.sites, sites)].any(axis=0)
        return {self.markets[at] for at in np.flatnonzero(linked).tolist()}

    def are_listed(self, entries: Iterable[tuple[str, str, str]]) -> Mask:
        """Which are among these sites, markets and items."""
        sites, markets, items = (
            {name: at for at, name in enumerate(names)}
            for names in (self.sites, self.markets, self.items)
        )
        listed = [
            (sites[site] * len(markets) + markets[market]) * len(items) + items[item]
            for site, market, item in entries
            if site in sites and market in markets and item in items
        ]
        own = (self.site.astype(np.int64) * len(markets) + self.market) * len(items) + self.item
        return np.isin(own, listed)

    @cached_property
    def is_linked(self) -> Mask:
        """By site and market."""
        linked = np.zeros((len(self.sites), len(self.markets)), dtype=bool)
        linked[self.site, self.market] = True
        return linked

    @property
    def link_count(self) -> int:
        return int(np.count_nonzero(self.is_linked))

    @cached_property
    def neighbours(self) -> dict[str, frozenset[str]]:
        """The other ends of each node's links. Nodes with the same links share one set."""
        found = {}
        for keys, others, rows in (
            (self.sites, self.markets, self.is_linked),
            (self.markets, self.sites, self.is_linked.T),
        ):
            names, sets = np.array(others, dtype=object), dict[bytes, frozenset[str]]()
            for key, row in zip(keys, rows, strict=True):
                if (pattern := row.tobytes()) not in sets:
                    sets[pattern] = frozenset(names[row].tolist())
                if sets[pattern]:
                    found[key] = sets[pattern]
        return found

    def links(self, box_of: Mapping[str, str] = {}) -> dict[tuple[str, str], list[str]]:
        """The items of each link. The links between the same two boxes count as one."""
        (starts, start), (ends, end) = (
            _numbered([box_of.get(key, key) for key in keys]) for keys in (self.sites, self.markets)
        )
        codes = (start[self.site] * len(ends) + end[self.market]) * len(self.items) + self.item
        first = _first_places(codes, len(starts) * len(ends) * len(self.items))
        columns = start[self.site[first]], end[self.market[first]], self.item[first]
        links = defaultdict(list)
        for origin, destination, item in zip(*(each.tolist() for each in columns), strict=True):
            links[starts[origin], ends[destination]].append(self.items[item])
        return dict(links)


NO_DELIVERIES = Deliveries((), (), (), *np.zeros((3, 0), dtype=np.uint8))


def as_codes(positions: ArrayLike) -> Codes:
    """In as few bytes as hold them, so widen them before any arithmetic."""
    positions = np.asarray(positions, dtype=np.intp)
    return positions.astype(np.min_scalar_type(positions.max(initial=0)))


def _are_in(keys: Sequence[str], wanted: Container[str]) -> Mask:
    return np.array([key in wanted for key in keys], dtype=bool)


def _first_places(codes: NDArray[np.integer], size: int) -> NDArray[np.intp]:
    """Where each distinct code first comes, in order. All are less than `size`."""
    if size > len(codes):
        return np.sort(np.unique(codes, return_index=True)[1])
    first = np.full(size, len(codes))  # this is far quicker than sorting millions
    np.minimum.at(first, codes, np.arange(len(codes)))
    return np.sort(first[first < len(codes)])


def _numbered(keys: Sequence[str]) -> tuple[list[str], NDArray[np.int64]]:
    """The distinct keys, and the position of each key among them."""
    numbers: dict[str, int] = {}
    positions = [numbers.setdefault(key, len(numbers)) for key in keys]
    return list(numbers), np.array(positions, dtype=np.int64)
