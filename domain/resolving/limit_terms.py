"""What each limit adds up. The model's rows, the plan's figures and the checks all read it here.

A limit has one *total*, or with for_each one for each of `Limit.each`.
"""

from collections.abc import Iterator
from math import inf
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from domain.resolving.pairs import Indices, columns
from domain.resolving.resolved import Floats, Limit, Lookup, ResolvedChain

# The volumes of sources, the flows on lanes and channels, and the levels that stand.
Flow = Literal["volume", "transport", "sales", "level"]
FLOWS: dict[str, tuple[Flow, ...]] = {
    "plants": ("level",),
    "depots": ("level",),
    "supply": ("volume",),
    "lanes": ("transport",),
    "deliveries": ("sales",),
    "emissions": ("volume", "transport", "sales", "level"),
}
_ROUNDING = 1 + 1e-9  # a route of just the length that a limit names is within it


class Terms(NamedTuple):
    """Each of `things` adds its flow times its amount to its total."""

    totals: Indices
    things: Indices
    amounts: Floats  # by [scenario, thing, period]; the first and last axes may have length 1


class Side(NamedTuple):
    """One of a limit's columns, as sign · (total − share · whole) ≤ sign · amount."""

    column: str
    sign: int
    amount: float
    share: float


class _Things(NamedTuple):
    """The item, origin and destination of each thing of a flow, and whether a measure counts it."""

    items: Indices
    origins: Indices
    ends: Indices
    is_measured: NDArray[np.bool_]


def sides(limit: Limit) -> Iterator[Side]:
    if limit.least > 0:
        yield Side("min", -1, limit.least, 0.0)
    if limit.most < inf:
        yield Side("max", 1, limit.most, 0.0)
    if limit.min_share > 0:
        yield Side("min_share", -1, 0.0, limit.min_share)
    if limit.max_share < inf:
        yield Side("max_share", 1, 0.0, limit.max_share)


def counts_sites(limit: Limit) -> bool:
    return FLOWS[limit.measure] == ("level",)


def first_totals(data: ResolvedChain) -> Indices:
    """The totals of all limits are numbered in one run. Return each limit's first, and the end."""
    return np.cumsum([0, *(len(limit.each) for limit in data.limits)])


def limit_of(data: ResolvedChain, total: int) -> tuple[Limit, str]:
    """The limit that has a total of that run, and whom the total is for."""
    firsts = first_totals(data)
    at = int(np.searchsorted(firsts, total, side="right")) - 1
    return data.limits[at], total_names(data, data.limits[at])[total - firsts[at]]


def total_names(data: ResolvedChain, limit: Limit) -> list[str]:
    """Whom each total is for, or "" without for_each."""
    sites = [each.name for each in data.plants] + [each.name for each in data.vendors]
    ends = [each.name for each in data.markets] if limit.measure == "deliveries" else sites
    if limit.for_each == "route":
        pairs = (divmod(code, len(limit.destinations)) for code in limit.each.tolist())
        return [f"{sites[origin]} → {ends[end]}" for origin, end in pairs]
    names = {"item": [each.name for each in data.items], "origin": sites, "destination": ends}
    return [names.get(limit.for_each, [""])[code] for code in limit.each.tolist()]


def fitting_codes(data: ResolvedChain, limit: Limit) -> Indices:
    """What `Limit.each` must be: those that have a source or a route that fits."""
    if not limit.for_each:
        return np.zeros(1, dtype=np.intp)
    found = []
    for flow in FLOWS[limit.measure]:
        things = _things(data, limit, flow)
        found.append(_codes(limit, things)[_fits(limit, flow, things)])
    return np.unique(np.concatenate(found))


def counted(data: ResolvedChain, limit: Limit, flow: Flow) -> Terms:
    """The terms that one of the measure's `FLOWS` adds to the limit's totals."""
    things = _things(data, limit, flow)
    fits, figures = _fits(limit, flow, things), _figures(data, flow)
    if flow in ("transport", "sales") and not limit.modes.all():
        fits &= limit.modes[figures.modes]
    kept = np.flatnonzero(fits)
    if limit.measure != "emissions":
        amounts = _units(data, limit, things.items[kept])
    elif flow == "level":
        amounts = np.array([level.emissions for level in data.levels])[None, kept, None]
    else:
        amounts = np.nan_to_num(figures.fact("emissions").of(kept))
    for fact, most in (("distance", limit.within), ("days", limit.within_days)):
        if most < inf:
            amounts = amounts * (figures.fact(fact).of(kept) <= most * _ROUNDING)
    adds = amounts.any(axis=(0, 2))
    totals = np.searchsorted(limit.each, _codes(limit, things)[kept[adds]])
    return Terms(totals, kept[adds], amounts[:, adds])


def whole_numbers(limit: Limit) -> tuple[Indices, Indices]:
    """The codes of the wholes that shares are of, and the position among them of each total's."""
    codes = limit.each
    if limit.for_each == "route":
        codes = codes % len(limit.destinations)
    return np.unique(0 * codes if limit.for_each == "origin" else codes, return_inverse=True)


def in_wholes(data: ResolvedChain, limit: Limit) -> Terms:
    """The terms of the wholes: sources for supply, lanes for lanes, and outlets for deliveries."""
    if limit.measure == "deliveries":
        items, ends = columns(data.outlets)
        things = _Things(items, 0 * items, ends, np.ones(len(items), dtype=bool))
    else:
        things = _things(data, limit, FLOWS[limit.measure][0])
    by = {"item": things.items, "destination": things.ends, "route": things.ends}
    codes, wholes = by.get(limit.for_each, 0 * things.items), whole_numbers(limit)[0]
    fits = things.is_measured & limit.items[things.items] & np.isin(codes, wholes)
    if limit.measure != "supply":
        fits &= limit.destinations[things.ends]
    kept = np.flatnonzero(fits)
    amounts = _units(data, limit, things.items[kept])
    return Terms(np.searchsorted(wholes, codes[kept]), kept, amounts)


def added_up(terms: Terms, flows: Floats, count: int, scenarios: slice = slice(None)) -> Floats:
    """The `count` totals by [scenario, total, period], given the flows of some scenarios."""
    amounts = terms.amounts if len(terms.amounts) == 1 else terms.amounts[scenarios]
    periods = flows.shape[2]
    cells = (terms.totals[:, None] * periods + np.arange(periods)).ravel()
    totals = np.zeros((len(flows), count, periods))
    for at, (total, own) in enumerate(zip(totals, flows, strict=True)):
        added = own[terms.things] * amounts[at % len(amounts)]
        total.flat[:] = np.bincount(cells, added.ravel(), total.size)
    return totals


def demand_wholes(data: ResolvedChain, limit: Limit) -> Floats:
    """For a limit on deliveries: the demand that each total is a share of."""
    wholes, of_total = whole_numbers(limit)
    return added_up(in_wholes(data, limit), data.demand.values, len(wholes))[:, of_total]


def _figures(data: ResolvedChain, flow: Flow) -> Lookup:
    return {"transport": data.lane_cost, "sales": data.delivery_cost}.get(flow, data.unit_cost)


def _units(data: ResolvedChain, limit: Limit, items: Indices) -> Floats:
    weights = np.array([item.weight if limit.by_weight else 1.0 for item in data.items] or [1.0])
    return weights[None, items, None]


def _things(data: ResolvedChain, limit: Limit, flow: Flow) -> _Things:
    is_emissions = limit.measure == "emissions"
    if flow == "level":
        plants, levels = columns(level[:2] for level in data.levels)
        is_depot = np.array([plant.is_depot for plant in data.plants], dtype=bool)[plants]
        is_site = (levels == 1) & (is_depot == (limit.measure == "depots"))
        return _Things(0 * plants, plants, 0 * plants, is_site | is_emissions)
    items, sites = columns(
        (each.item, len(data.plants) + (each.vendor or 0) if each.plant is None else each.plant)
        for each in data.sources
    )
    if flow == "volume":
        is_supply = np.array([not source.is_depot for source in data.sources], dtype=bool)
        return _Things(items, sites, 0 * sites, is_supply | is_emissions)
    if flow == "transport":
        sources, ends = columns(data.lanes)
        return _Things(items[sources], sites[sources], ends, sites[sources] != ends)
    sources, outlets = columns(data.channels)
    markets = columns(data.outlets)[1][outlets]
    return _Things(items[sources], sites[sources], markets, np.ones(len(markets), dtype=bool))


def _fits(limit: Limit, flow: Flow, things: _Things) -> NDArray[np.bool_]:
    fits = things.is_measured & limit.origins[things.origins]
    if flow != "level":
        fits &= limit.items[things.items]
    if limit.measure in ("lanes", "deliveries"):
        fits &= limit.destinations[things.ends]
    return fits


def _codes(limit: Limit, things: _Things) -> Indices:
    if limit.for_each == "route":
        return things.origins * len(limit.destinations) + things.ends
    by = {"item": things.items, "origin": things.origins, "destination": things.ends}
    return by.get(limit.for_each, 0 * things.origins)
