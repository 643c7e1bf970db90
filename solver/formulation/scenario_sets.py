"""Reduces a resolved chain to some of its scenarios, or to their means."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from domain.resolving.figures import Figures, Merge, as_figures, shortened
from domain.resolving.limit_terms import FLOWS, counted, demand_wholes, sides
from domain.resolving.resolved import Floats, Lookup, ResolvedChain
from domain.resolving.site_figures import min_usages
from solver.program.two_stage import Indices

_OF_ROUTES = ("lane_cost", "unit_profit", "delivery_cost")


def varying(data: ResolvedChain) -> dict[str, Floats]:
    """Return every array that is indexed [scenario, thing, period], by its name.

    They have their full size, so this is only for a chain whose whole model is built.
    """
    found = {each.name: getattr(data, each.name) for each in fields(data)}
    arrays = {name: v.values if isinstance(v, Lookup) else v for name, v in found.items()}
    return {name: v for name, v in arrays.items() if isinstance(v, np.ndarray) and v.ndim == 3}


def only(
    data: ResolvedChain, scenarios: Sequence[int], periods: int | None = None
) -> ResolvedChain:
    """Keep these scenarios, reweighted. `periods` shortens the arrays and changes nothing else."""
    chosen = list(scenarios)
    names = tuple(data.scenarios[index] for index in chosen)
    weights = data.weights[chosen] / data.weights[chosen].sum()
    data = _changed(data, lambda _, found: found.only(chosen, slice(periods)))
    branches = tuple(data.branches[index][:periods] for index in chosen) if data.branches else ()
    return replace(data, scenarios=names, weights=weights, branches=branches)


def mean_scenario(data: ResolvedChain) -> ResolvedChain:
    """Average the scenarios. A lane or sale that any of them lacks is missing from the mean too."""
    return _one(data, "average", {})


def common_scenario(data: ResolvedChain) -> ResolvedChain:
    """Build the scenario for simple recourse: mean costs and prices, and the strictest limits."""
    largest, smallest = (partial(each, axis=0, keepdims=True) for each in (np.max, np.min))
    strictest = dict.fromkeys(("min_stock", "min_volume", "min_demand"), largest)
    strictest |= dict.fromkeys(("demand", "max_volume", "max_carried", "capacity_factor"), smallest)
    return _one(data, "all at once", strictest)


def has_common_scenario(data: ResolvedChain) -> bool:
    """Whether that scenario can stand for all.

    It cannot if a limit's own terms differ by scenario, or if one factor is the strictest for a
    capacity and another for its min_usage.
    """
    terms = [min_usages(data)]
    for limit in data.limits:
        terms += (counted(data, limit, flow).amounts for flow in FLOWS[limit.measure])
        if limit.measure == "deliveries" and any(side.share for side in sides(limit)):
            terms.append(demand_wholes(data, limit))
    return all((each == each[:1]).all() for each in terms)


def merged(data: ResolvedChain, groups: Sequence[Indices]) -> ResolvedChain:
    """Replace each group of scenarios by its mean, which decides alone.

    The new values point to no row of a table.
    """
    shares = [(group, data.weights[group] / data.weights[group].sum()) for group in groups]

    def means(values: Floats) -> Floats:
        return np.concatenate([_mean(weights, values[group]) for group, weights in shares])

    def merge(name: str, found: Lookup) -> Lookup:
        values = found.figures.merged(means, len(groups), name in _OF_ROUTES)
        facts = {fact: each.merged(means, len(groups)) for fact, each in found.facts.items()}
        return Lookup(values, np.int32(-1), exists=_always(found, name, groups), facts=facts)

    return replace(
        _changed(data, merge),
        scenarios=tuple(data.scenarios[group[0]] for group in groups),
        weights=np.array([data.weights[group].sum() for group in groups]),
        branches=(),
    )


def with_arrays(
    data: ResolvedChain, arrays: dict[str, Floats], change_fact: Merge | None = None
) -> ResolvedChain:
    """Replace arrays by name. They point to no row of a table, and surcharges count as freight.

    `change_fact` does to each of their facts what was done to them. Without it they have none.
    """
    changes: dict[str, Any] = dict(arrays)
    for name, values in arrays.items():
        if isinstance(found := getattr(data, name), Lookup):
            facts = {
                fact: as_figures(shortened(change_fact(each.full)), values.shape)
                for fact, each in found.facts.items()
                if change_fact
            }
            changes[name] = Lookup(values, np.int32(-1), facts=facts)
    return replace(data, **changes)


def _changed(data: ResolvedChain, change: Callable[[str, Lookup], Lookup]) -> ResolvedChain:
    """Change everything that is indexed [scenario, thing, period]."""
    changes: dict[str, Any] = {}
    for name, found in vars(data).items():
        if isinstance(found, Lookup):
            changes[name] = change(name, found)
        elif isinstance(found, np.ndarray) and found.ndim == 3:
            changes[name] = change(name, Lookup(found, np.int32(-1))).values
    return replace(data, **changes)


def _mean(weights: Floats, values: Floats) -> Floats:
    # Rounding must not push a mean outside its values, or a minimum could exceed its maximum.
    mean = (weights[:, None, None] * values).sum(axis=0)
    return mean.clip(values.min(axis=0), values.max(axis=0))[None]


def _always(found: Lookup, name: str, groups: Sequence[Indices]) -> Figures | None:
    """Where a route exists in all the scenarios of each group."""
    if name not in _OF_ROUTES:
        return None
    return found.exists.merged(lambda x: np.stack([x[g].all(axis=0) for g in groups]), len(groups))


def _one(data: ResolvedChain, title: str, merges: Mapping[str, Merge]) -> ResolvedChain:
    """Merge all scenarios, by their mean unless `merges` names another way."""
    if len(data.scenarios) == 1:
        return data
    mean, everything = partial(_mean, data.weights), [np.arange(len(data.scenarios))]

    def merge(name: str, found: Lookup) -> Lookup:
        values = found.figures.merged(merges.get(name, mean), 1, name in _OF_ROUTES)
        rates = {account: each.merged(mean, 1) for account, each in found.rates.items()}
        facts = {fact: each.merged(mean, 1) for fact, each in found.facts.items()}
        exists = _always(found, name, everything)
        return Lookup(values, found.origins.only([0]), rates, exists, facts)

    return replace(_changed(data, merge), scenarios=(title,), weights=np.ones(1), branches=())
