"""Proves by sums alone that some sites cannot supply the demand that must be met.

A span of periods has what its sites can supply in it, and the most stock that can be there at its
start. Each need is the least that any plan has, so a true shortfall is never smaller than these.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from domain.resolving.bom_order import items_bottom_up
from domain.resolving.resolved import Floats
from domain.review.potential import Indices, Mask, Potential, any_by, indices

_MOST_GROUPS = 200  # of sites, or of single-sourced markets, that are tried one by one
_FLOAT_ERROR = 1e-12  # of the need
_NEGLIGIBLE = 0.01  # in units: more than this is never taken for rounding in the data


class Bottleneck(NamedTuple):
    """Some sources, and the items or the outlets that only they can supply."""

    kind: Literal["making", "delivering", "single source", "item"]
    things: Indices  # outlets if it is about delivering, or else items
    sources: Indices
    counts: tuple[str, ...]  # the limits on numbers that lower the supply
    supply: Floats  # by [scenario, period]


class Shortfall(NamedTuple):
    """In units of the item for the kind "item", and otherwise of capacity."""

    bottleneck: Bottleneck
    scenario: int
    first: int  # period
    last: int
    need: float
    supply: float
    has_stock: bool  # stock at the start of the span was allowed for

    @property
    def amount(self) -> float:
        return self.need - self.supply


class Finding(NamedTuple):
    earliest: Shortfall  # the worst of the spans that end first
    worst: Shortfall
    scenarios: int  # how many fall short


# A bottleneck, a span's first period, the need up to each later period, and the stock before it.
_Span = tuple[Bottleneck, int, Floats, Floats]


def shortfalls(potential: Potential, rounding: float) -> list[Finding]:
    """The bottlenecks that fall short. The tightest comes first, and no two share a source.

    A shortfall below the share `rounding` of the need may be no more than a third typed as
    33.333333, and is left to the solver.
    """
    must = np.where(potential.out_of_reach, 0.0, potential.data.min_demand.values)
    spans: dict[int, list[Shortfall]] = defaultdict(list)
    scenarios: dict[int, set[int]] = defaultdict(set)
    for each, first, need, stock in chain(_making(potential, must), _delivering(potential, must)):
        supply = each.supply[:, first:].cumsum(axis=1) + (stock if each.kind != "making" else 0)
        need, supply, stock = np.broadcast_arrays(need, supply, stock)
        slack = np.maximum(np.minimum(rounding * need, _NEGLIGIBLE), _FLOAT_ERROR * need)
        short = np.where(need - supply > slack, need - supply, 0.0)
        if not short.any():
            continue
        scenarios[id(each)].update(np.flatnonzero(short.any(axis=1)).tolist())
        for t in {int(short.any(axis=0).argmax()), int(short.max(axis=0).argmax())}:
            s = int(short[:, t].argmax())
            figures = float(need[s, t]), float(supply[s, t]), bool(stock[s, t] > 0)
            spans[id(each)].append(Shortfall(each, s, first, first + t, *figures))
    found = [_finding(spans[key], len(scenarios[key])) for key in spans]
    apart: list[Finding] = []
    taken: set[int] = set()
    for finding in sorted(found, key=lambda f: round(f.worst.supply / f.worst.need, 10)):
        if taken.isdisjoint(sources := finding.worst.bottleneck.sources.tolist()):
            apart.append(finding)
            taken.update(sources)
    return apart


def _finding(spans: list[Shortfall], scenarios: int) -> Finding:
    def largest_then_shortest(each: Shortfall) -> tuple[float, int]:
        return -float(f"{each.amount:.9g}"), each.last - each.first

    earliest = min(spans, key=lambda each: (each.last, largest_then_shortest(each)))
    return Finding(earliest, min(spans, key=largest_then_shortest), scenarios)


def _making(potential: Potential, must: Floats) -> Iterator[_Span]:
    """The plants' capacity, and each item's sources, against the needs of the bill of materials."""
    data = potential.data
    count, is_used = len(data.items), potential.volume.any(axis=(0, 2))
    is_depot = np.array([source.is_depot for source in data.sources], dtype=bool)
    is_made = is_used & (potential.plant_of >= 0) & ~is_depot
    is_bought = is_used & (potential.plant_of < 0)
    sold = _sum_by(indices(outlet.item for outlet in data.outlets), must, count)
    stock = _sum_by(potential.item_of, _opening_stock(potential), count)
    items = [_item(potential, item, is_made | is_bought) for item in range(count)]
    bought = [_item(potential, item, is_bought).supply for item in range(count)]

    usage, makers = np.full(count, inf), np.zeros((count, len(data.plants)), dtype=bool)
    np.minimum.at(usage, potential.item_of[is_made], potential.usage[is_made])
    makers[potential.item_of[is_made], potential.plant_of[is_made]] = True
    usage[usage == inf] = 0.0
    plants = [
        _sites("making", potential, things, is_made & np.isin(potential.item_of, things))
        for things in _groups(potential, makers, usage > 0)
    ]
    parts: dict[int, list[tuple[int, float]]] = {}
    for line in data.bom:
        parts.setdefault(line.product, []).append((line.component, line.quantity))
    top_down = items_bottom_up(data)[::-1]

    for first in range(len(data.periods)):
        before = stock[:, :, first, None]
        if np.isinf(before[:, sold.any(axis=(0, 2))]).all():
            continue  # all of it could have been made earlier
        need = sold[:, :, first:].cumsum(axis=2)
        made = np.zeros_like(need)
        for item in top_down:
            elsewhere = before[:, item] + bought[item][:, first:].cumsum(axis=1)
            made[:, item] = (need[:, item] - elsewhere).clip(0)
            for part, quantity in parts.get(item, ()):
                need[:, part] += quantity * made[:, item]
        for each in plants:
            load = (made[:, each.things] * usage[each.things, None]).sum(axis=1)
            yield each, first, load, before[:, each.things].sum(axis=1)
        for item in np.flatnonzero(need.any(axis=(0, 2))).tolist():
            yield items[item], first, need[:, item], before[:, item]


def _delivering(potential: Potential, must: Floats) -> Iterator[_Span]:
    """The capacity of the sites that deliver to some markets, against those markets' demand."""
    data, is_open = potential.data, potential.can_sell.ever()
    seller, outlet, count = potential.seller[is_open], potential.outlet[is_open], len(data.outlets)
    usage = np.full(count, inf)  # a vendor has no capacity, so a market that it serves needs none
    np.minimum.at(usage, outlet, np.where(potential.plant_of < 0, 0.0, potential.usage)[seller])
    usage[usage == inf] = 0.0
    load, is_loaded = must * usage[:, None], (usage > 0) & must.any(axis=(0, 2))
    if not is_loaded.any():
        return
    sites = np.zeros((count, len(data.plants)), dtype=bool)
    sites[outlet, potential.plant_of[seller]] = True
    groups = [(False, each) for each in _groups(potential, sites, is_loaded)]
    groups += [(True, each) for each in _large_single_markets(potential, sites, load)]
    opening = _opening_stock(potential)
    for is_single, things in groups:
        need = load[:, things].sum(axis=1)
        is_within, sources = np.zeros(count, dtype=bool), np.zeros(len(data.sources), dtype=bool)
        is_within[things] = True
        sources[seller[is_within[outlet]]] = True
        each = _sites("single source" if is_single else "delivering", potential, things, sources)
        if (need > each.supply).any():
            stock = (opening[:, sources] * potential.usage[sources, None]).sum(axis=1)
            for first in range(len(data.periods)):
                yield each, first, need[:, first:].cumsum(axis=1), stock[:, first, None]


def _large_single_markets(potential: Potential, sites: Mask, load: Floats) -> Iterator[Indices]:
    """The outlets of each single-sourced market that may be too large for any one of its sites."""
    data, is_loaded = potential.data, np.asarray(load.any(axis=(0, 2)))
    market_of, count = indices(outlet.market for outlet in data.outlets), len(data.markets)
    near = any_by(market_of, sites[None] & is_loaded[:, None], count)[0]
    largest = np.where(near, potential.capacity.min(axis=(0, 2)), 0.0).max(axis=1)
    is_large = _sum_by(market_of, load, count).max(axis=(0, 2)) > largest
    large = (market for market in np.flatnonzero(is_large) if data.markets[market].single_source)
    for market in islice(large, _MOST_GROUPS):
        yield np.flatnonzero((market_of == market) & is_loaded)


def _groups(potential: Potential, sites: Mask, counts: Mask) -> list[Indices]:
    """Sets of things that depend on some sites alone. `sites` is by [thing, plant].

    The sites tried are all of them, the depots, each region that shares nothing with another,
    and those of one thing.
    """
    is_endless = np.isinf(potential.volume).all(axis=(0, 2)) & (potential.usage > 0)
    endless = potential.plant_of[is_endless & (potential.plant_of >= 0)]
    things = np.flatnonzero(counts & ~sites[:, endless].any(axis=1))
    if not len(things):
        return []
    packed, kind_of = np.unique(np.packbits(sites[things], axis=1), axis=0, return_inverse=True)
    own = np.unpackbits(packed, axis=1, count=sites.shape[1]).astype(bool)
    region_of = np.arange(sites.shape[1])
    for each in own:
        region_of[np.isin(region_of, region_of[each])] = region_of[each].min()
    regions = (region_of == name for name in np.unique(region_of[own.any(axis=0)])[:_MOST_GROUPS])
    depots = np.array([plant.is_depot for plant in potential.data.plants])
    fewest = own[np.argsort(own.sum(axis=1), kind="stable")[:_MOST_GROUPS]]
    tried = (own.any(axis=0), depots, *regions, *fewest)
    within = (np.asarray(~(packed & np.packbits(~each)).any(axis=1)) for each in tried)
    distinct = {each.tobytes(): each for each in within if each.any()}
    return [things[each[kind_of.ravel()]] for each in distinct.values()]


def _sites(
    kind: Literal["making", "delivering", "single source"],
    potential: Potential,
    things: Indices,
    is_source: Mask,
) -> Bottleneck:
    """The most capacity that these sources can use, at as many of their sites as may open."""
    data, sources = potential.data, np.flatnonzero(is_source)
    plants, plant_of = np.unique(potential.plant_of[sources], return_inverse=True)
    usable = potential.volume[:, sources] * potential.usage[sources, None]
    usable = np.minimum(_sum_by(plant_of, usable, len(plants)), potential.capacity[:, plants])
    if kind == "single source":
        return Bottleneck(kind, things, sources, (), usable.max(axis=1))
    is_forced = np.isin(plants, list(potential.forced))
    supply, counts = np.zeros(usable.shape[::2]), []
    for is_depot, name in ((False, "max_plants"), (True, "max_depots")):
        own = np.array([data.plants[plant].is_depot == is_depot for plant in plants.tolist()])
        places = potential.places_left(is_depot)
        supply += _largest(usable[:, own], is_forced[own], places)
        if (own & ~is_forced).sum() > places:
            counts.append(name)
    return Bottleneck(kind, things, sources, tuple(counts), supply)


def _item(potential: Potential, item: int, is_source: Mask) -> Bottleneck:
    """The most of an item that these sources can supply, if as many are selected as may be."""
    data, sources = potential.data, np.flatnonzero(is_source & (potential.item_of == item))
    is_forced = np.array([bool(data.sources[each].force) for each in sources.tolist()], dtype=bool)
    places = max(data.items[item].max_sources - is_forced.sum(), 0)
    counts = ("max_sources",) if (~is_forced).sum() > places else ()
    supply = _largest(potential.volume[:, sources], is_forced, places)
    return Bottleneck("item", indices([item]), sources, counts, supply)


def _largest(amounts: Floats, is_forced: Mask, places: float) -> Floats:
    """Add up the forced things, and the largest of the others that there are places for."""
    others = -np.sort(-amounts[:, ~is_forced], axis=1)[:, : int(min(places, len(is_forced)))]
    return np.asarray(amounts[:, is_forced].sum(axis=1) + others.sum(axis=1))


def _opening_stock(potential: Potential) -> Floats:
    """The most that each source can have at the start of each period."""
    data = potential.data
    shape = len(potential.stock), len(data.sources), len(data.periods)
    stock = np.roll(np.broadcast_to(potential.stock, shape), 1, axis=2)
    stock[:, :, 0] = potential.initial
    return stock


def _sum_by(groups: Indices, amounts: Floats, size: int) -> Floats:
    totals = np.zeros((len(amounts), size, amounts.shape[2]))
    order = np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    if len(present):
        totals[:, present] = np.add.reduceat(amounts[:, order], starts, axis=1)
    return totals
