"""Bounds the goods that `limits` can call for beyond what is sold or used.

A plan may make, stock, throw away or circle goods just to meet a minimum or to dilute a share.
Amounts are indexed [scenario, item], and are for the whole horizon.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf

import numpy as np

from domain.resolving.limit_terms import FLOWS, Flow, Terms, counted, whole_numbers
from domain.resolving.resolved import Limit, ResolvedChain
from solver.formulation.strategy import field
from solver.program.two_stage import Floats, Indices, Mask

# Shares of different wholes can drive each other without any bound that the data alone would give.
# They get this many times what they could force on one whole, and at least the second figure.
_ENTANGLED_FACTOR, _LEAST_IF_ENTANGLED = 20.0, 100.0
_FINEST_SHARE = 10_000  # a share that several leave over is taken to be at least 1 in this many


def forced_by_minimums(data: ResolvedChain) -> Floats:
    return _units_for(data, lambda limit: limit.least)


def allowed_by_maximums(data: ResolvedChain) -> Floats:
    """What can flow before a maximum stops it, or its penalty begins."""
    return _units_for(data, lambda limit: limit.most if limit.most < inf else 0.0)


def penalty_rates(data: ResolvedChain, flow: Flow) -> Floats:
    """What a further unit costs beyond every maximum, by [scenario, source or lane, period]."""
    count = len(data.sources if flow == "volume" else data.lanes)
    rates = np.zeros((len(data.scenarios), count, len(data.periods)))
    for limit in data.limits:
        if flow in FLOWS[limit.measure] and (limit.most < inf or limit.max_share == 0):
            _, things, amounts = counted(data, limit, flow)
            amounts = amounts * limit.periods
            rates[:, things] += np.where(amounts > 0, limit.penalty, 0.0) * amounts
    return rates


def may_force_production(data: ResolvedChain) -> bool:
    """Whether a limit can force components into a plant, which must then use them."""
    return any(
        "transport" in FLOWS[limit.measure] and (limit.least > 0 or _can_dilute(limit))
        for limit in data.limits
    )


def dilution(data: ResolvedChain, need: Floats) -> Floats:
    """What shares of supply or of lanes can add to the `need` that there is without them."""
    extra = np.zeros(need.shape)
    limits = [limit for limit in data.limits if _can_dilute(limit)]
    if not limits:
        return extra
    families, passes = _families(data), _passes(data)
    for limit in limits:
        related = np.isin(families, families[limit.items])
        others = [other for other in limits if (other.items & related).any()]
        growth = 1 / _least_share_left(others)
        hops = passes if limit.measure == "lanes" else 1
        is_simple = np.bincount(families[limit.items]).max(initial=0) <= 1 and hops == 1
        if not (is_simple and all(_share_a_whole(limit, other) for other in others)):
            growth = max(_ENTANGLED_FACTOR * growth, _LEAST_IF_ENTANGLED)
        units = (field(data.items, "weight") if limit.by_weight else 1.0) * limit.items
        wholes = need * units if limit.for_each == "item" else (need @ units)[:, None]
        added = (growth - 1) * hops * wholes / np.where(units > 0, units, inf)
        extra = np.maximum(extra, added)
    return extra


def _units_for(data: ResolvedChain, amount_of: Callable[[Limit], float]) -> Floats:
    """The most units of each item that it takes to bring each total to its limit's amount."""
    units = np.zeros(len(data.items))
    for limit in data.limits:
        if amount := amount_of(limit) * limit.periods.sum():
            for items, (totals, _, amounts) in _upstream_terms(data, limit):
                pairs, pair_of = np.unique(totals * len(units) + items, return_inverse=True)
                least = np.full(len(pairs), inf)
                np.minimum.at(least, pair_of, np.where(amounts > 0, amounts, inf).min(axis=(0, 2)))
                np.add.at(units, pairs % len(units), amount / least)
    return units[None]


def _upstream_terms(data: ResolvedChain, limit: Limit) -> Iterator[tuple[Indices, Terms]]:
    """The terms of volumes and lanes, with their items. Demand bounds the sales."""
    of_source = field(data.sources, "item", int)
    items: dict[Flow, Indices] = {"volume": of_source}
    items["transport"] = of_source[field(data.lanes, "source", int)]
    for flow in (flow for flow in FLOWS[limit.measure] if flow in items):
        terms = counted(data, limit, flow)
        yield items[flow][terms.things], terms


def _can_dilute(limit: Limit) -> bool:
    has_share = 0 < limit.min_share < 1 or 0 < limit.max_share < 1
    return has_share and limit.measure in ("supply", "lanes")


def _share_a_whole(one: Limit, other: Limit) -> bool:
    def kind(limit: Limit) -> tuple[str, bool, str]:
        split = {"route": "destination", "origin": ""}.get(limit.for_each, limit.for_each)
        return limit.measure, limit.by_weight, split

    return kind(one) == kind(other) and all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("items", "destinations")
    )


def _least_share_left(limits: Sequence[Limit]) -> float:
    """The least share above 0 to which these limits can press the needed part of one whole.

    It is a sum of maximum shares, less some minimum shares, and less a whole number.
    """
    sums: Mask = np.arange(_FINEST_SHARE) == 0
    least = 1.0
    for limit in limits:
        alike = int(np.bincount(whole_numbers(limit)[1]).max(initial=1))
        for share, sign, times in ((limit.max_share, 1, 1), (limit.min_share, -1, alike)):
            if 0 < share < 1:
                step = share * _FINEST_SHARE
                own = (sign * share * np.arange(1, times + 1) % 1).round(9)
                least = min(least, own[own > 0].min(initial=1.0))
                for _ in range(times):
                    sums |= np.roll(sums, sign * round(step))
    return float(min(least, np.append(np.flatnonzero(sums[1:]) + 1, inf)[0] / _FINEST_SHARE))


def _families(data: ResolvedChain) -> Indices:
    """Number the items so that those which the bill of materials connects have one number."""
    families = np.arange(len(data.items))
    for line in data.bom:
        families[families == families[line.component]] = families[line.product]
    return families


def _passes(data: ResolvedChain) -> int:
    """The most lanes that a unit takes without going round in a circle."""
    is_depot = field(data.plants, "is_depot", bool)
    from_depot = field(data.sources, "is_depot", bool)[field(data.lanes, "source", int)]
    between = from_depot & is_depot[field(data.lanes, "plant", int)]
    return 1 + int(is_depot.sum() if between.any() else from_depot.any())
