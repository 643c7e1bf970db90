"""Lists the limits in the user's data that can conflict, and removes chosen ones from the data."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from domain import memory
from domain.resolving.candidates import all_channels, all_lanes, takers
from domain.resolving.figures import as_figures, derive
from domain.resolving.pairs import columns, positions
from domain.resolving.resolved import Lookup, ResolvedChain
from domain.resolving.site_figures import capacities
from solver.formulation.changes import branch_leaders, changes_of
from solver.formulation.scenario_sets import only
from solver.formulation.size import bytes_for
from solver.formulation.strategy import field, first_modes
from solver.program.two_stage import Mask


class Limit(NamedTuple):
    """One limit. `kind` and `thing` match the model's row labels. Only min_quantity has a period.

    A `delivery` limit is a missing route. Many missing routes to one outlet count as one limit,
    `deliveries`.
    """

    kind: str
    thing: int = 0
    scenario: int = -1
    period: int = -1


MANY = 10  # beyond this many limits of one kind, they are reported together

# For each kind of limit: its records, their field, and the value that means no limit.
IN_RECORDS: dict[str, tuple[str, str, Any]] = {
    "force_plant": ("plants", "force", None),
    "force_level": ("levels", "force", None),
    "force_item": ("items", "force", None),
    "force_source": ("sources", "force", None),
    "min_sources": ("items", "min_sources", 0.0),
    "max_sources": ("items", "max_sources", inf),
    "max_products": ("plants", "max_products", inf),
    "max_materials": ("vendors", "max_materials", inf),
    "single_source": ("markets", "single_source", False),
    "min_usage": ("plants", "min_usage", 0.0),
    "initial_stock": ("sources", "initial_stock", 0.0),
    "max_stock": ("sources", "max_stock", inf),
}
IN_SETTINGS = {
    "max_plants": inf,
    "max_depots": inf,
    "max_end_products": inf,
    "initial_budget": inf,
    "allow_disposal": True,
}
# For each column of `limits`: its field, and the value that means no limit. `thing` is the row.
IN_LIMITS = {
    "limit_min": ("least", 0.0),
    "limit_max": ("most", inf),
    "limit_min_share": ("min_share", 0.0),
    "limit_max_share": ("max_share", inf),
}
ROUTE_KINDS = "lane", "delivery", "deliveries"
_IN_LOOKUPS = {"lane_cost": "lane", "unit_profit": "delivery", "min_stock": "min_stock"}
# The deletion filter tends to keep what it tries last, and these limits are easiest to understand.
_DROPPED_LAST = ("max_volume", "capacity")


def can_be_widened(data: ResolvedChain) -> bool:
    """Whether one scenario's model fits in memory with the missing routes added."""
    items = field(data.sources, "item", int)
    ends = np.bincount(field(data.outlets, "item", int), minlength=len(data.items))
    ends += _takers(data).sum(axis=1)
    flows = 2 * len(items) + max(int(ends[items].sum()), len(data.lanes) + len(data.channels))
    return bytes_for(1, len(data.periods) * flows) <= memory.usable_bytes()


def without_costs(data: ResolvedChain) -> ResolvedChain:
    """Set the costs to 0, and leave out the limits that may be missed at a cost."""

    def free(routes: Lookup) -> Lookup:
        return _zeroed(routes).where(routes.exists)

    return replace(
        data,
        unit_cost=_zeroed(data.unit_cost),
        holding_cost=_zeroed(data.holding_cost),
        shortage_cost=_zeroed(data.shortage_cost),
        lane_cost=free(data.lane_cost),
        unit_profit=free(data.unit_profit),
        delivery_cost=free(data.delivery_cost),
        levels=tuple(level._replace(cost_change=0.0) for level in data.levels),
        carrying=0 * data.carrying,
        limits=tuple(limit for limit in data.limits if limit.penalty == inf),
    )


def widened(data: ResolvedChain) -> ResolvedChain:
    """List the missing lanes and deliveries too, with a cost of NaN. The others have a cost of 0.

    Only `limits` tell modes apart, so this leaves out both.
    """
    lanes = all_lanes(data.sources, _takers(data))
    channels = all_channels(data.sources, data.outlets)
    sales = _widened(data.unit_profit, data.channels, channels)
    return replace(
        data,
        lanes=lanes,
        lane_cost=_widened(data.lane_cost, data.lanes, lanes),
        channels=channels,
        unit_profit=sales,
        delivery_cost=_zeroed(sales),
        limits=(),
    )


def _zeroed(costs: Lookup) -> Lookup:
    return costs.with_values(as_figures(0.0, costs.figures.shape))


def _takers(data: ResolvedChain) -> Mask:
    return takers(data.sources, data.bom, (len(data.items), len(data.plants)))


def _widened(found: Lookup, present: Sequence[Any], everything: Sequence[Any]) -> Lookup:
    """A cost of 0 on each route where it exists by some mode, and NaN on the others."""
    places = positions(present, *columns(everything))
    shape = found.figures.shape[0], len(places), found.figures.shape[2]
    if not present:
        return Lookup(as_figures(np.nan, shape), np.int32(-1))
    firsts, pair_of = first_modes(present)
    exists = found.exists
    if len(firsts) < len(present):
        by_pair = exists.any_by(pair_of, len(firsts))
        exists = as_figures(by_pair[:, pair_of], exists.shape)
    exists = derive(np.logical_and, exists.take(places.clip(0)), places >= 0)
    rows = derive(np.where, places >= 0, found.origins.take(places.clip(0)), np.int32(-1))
    return Lookup(as_figures(0.0, shape), rows).where(exists)


def within(data: ResolvedChain, scenarios: Sequence[int], periods: int) -> ResolvedChain:
    """Keep these scenarios and the first periods. If that is infeasible, so is the whole chain."""
    return replace(
        only(data, scenarios, periods),
        periods=data.periods[:periods],
        budgets=data.budgets[:periods],
        discounts=data.discounts[:periods],
        carrying=data.carrying[:periods],
        limits=tuple(replace(each, periods=each.periods[:periods]) for each in data.limits),
        expansions=tuple(option for option in data.expansions if option.period < periods),
        closings=tuple(option for option in data.closings if option.period < periods),
    )


def is_obligation(data: ResolvedChain, limit: Limit) -> bool:
    """Tell whether a limit rules out opening nothing. Every conflict has one that does."""
    if limit.kind.startswith("force"):
        return bool(getattr(data, IN_RECORDS[limit.kind][0])[limit.thing].force)
    return limit.kind == "min_quantity"


def limits_of(data: ResolvedChain) -> list[Limit]:
    """Return the limits in the order in which to try dropping them."""
    return sorted(_limits(data), key=lambda limit: (limit.kind in _DROPPED_LAST, -limit.period))


def _limits(data: ResolvedChain) -> Iterator[Limit]:
    for kind, no_limit in IN_SETTINGS.items():
        if getattr(data, kind) != no_limit:
            yield Limit(kind)
    for kind, (records, name, no_limit) in IN_RECORDS.items():
        for thing, record in enumerate(getattr(data, records)):
            if getattr(record, name) != no_limit:
                yield Limit(kind, thing)
    for kind, (name, no_limit) in IN_LIMITS.items():
        given = (getattr(limit, name) != no_limit for limit in data.limits)
        yield from (Limit(kind, row) for row, is_given in enumerate(given) if is_given)
    if np.isfinite(data.max_carried).any():
        yield Limit("carry_stock")
    changing = np.unique(changes_of(data).periods)
    is_shared = (branch_leaders(data)[:, changing] >= 0).any(axis=0)
    yield from (Limit("known", int(period)) for period in changing[is_shared])
    yield from (Limit("budget", int(period)) for period in np.flatnonzero(data.budgets < inf))
    outlet_of = field(data.channels, "outlet", int)
    missing = np.bincount(outlet_of[np.isnan(data.unit_profit.values).any(axis=(0, 2))])
    remote = np.flatnonzero(missing > MANY)
    yield from (Limit("deliveries", int(outlet)) for outlet in remote)
    for kind, binds in (
        ("lane", np.isnan(data.lane_cost.values)),
        ("delivery", np.isnan(data.unit_profit.values) & ~np.isin(outlet_of, remote)[:, None]),
        ("min_stock", data.min_stock.values > 0),
        ("min_volume", data.min_volume > 0),
        ("max_volume", data.max_volume < inf),
    ):
        yield from (Limit(kind, int(thing)) for thing in np.flatnonzero(binds.any(axis=(0, 2))))
    for level, least in zip(data.levels, capacities(data).min(axis=(0, 2)), strict=True):
        if level.level == 1 and least < inf:
            yield Limit("capacity", level.plant)
    for scenario, outlet, period in np.argwhere(data.min_demand.values > 0).tolist():
        yield Limit("min_quantity", outlet, scenario, period)


def without(data: ResolvedChain, dropped: Collection[Limit]) -> ResolvedChain:
    things = defaultdict(list)
    for limit in dropped:
        things[limit.kind].append(limit.thing)
    to_remote = np.isin(field(data.channels, "outlet", int), things["deliveries"])
    things["delivery"] += np.flatnonzero(to_remote).tolist()
    changes: dict[str, Any] = {
        kind: no_limit for kind, no_limit in IN_SETTINGS.items() if things[kind]
    }
    for kind, (table, name, no_limit) in IN_RECORDS.items():
        records = changes.setdefault(table, list(getattr(data, table)))
        for thing in things[kind]:
            records[thing] = records[thing]._replace(**{name: no_limit})
    unlimited = np.isin(field(data.levels, "plant", int), things["capacity"])
    for index in np.flatnonzero(unlimited):
        changes["levels"][index] = changes["levels"][index]._replace(capacity=inf)
    factors = data.capacity_factor.copy()
    for plant in things["capacity"]:
        if (is_out := factors[:, plant] == 0).any():  # its min_usage must not come back with it
            factors[:, plant][is_out] = 1.0
            changes["plants"][plant] = changes["plants"][plant]._replace(min_usage=0.0)
    limits = list(data.limits)
    for kind, (name, no_limit) in IN_LIMITS.items():
        for row in things[kind]:
            lifted_column: dict[str, Any] = {name: no_limit}
            limits[row] = replace(limits[row], **lifted_column)

    def lifted(array: Any, kind: str, no_limit: float) -> Any:
        array = array.copy()
        array[:, things[kind]] = no_limit
        return array

    for name, kind in _IN_LOOKUPS.items():
        found = getattr(data, name)
        changes[name] = found.with_values(lifted(found.values, kind, 0.0))
    least = data.min_demand.values.copy()
    for limit in dropped:
        if limit.kind == "min_quantity":
            least[limit.scenario, limit.thing, limit.period] = 0.0
    return replace(
        data,
        budgets=lifted(data.budgets[None], "budget", inf)[0],
        min_volume=lifted(data.min_volume, "min_volume", 0.0),
        max_volume=lifted(data.max_volume, "max_volume", inf),
        max_carried=data.max_carried + (inf if things["carry_stock"] else 0.0),
        min_demand=data.min_demand.with_values(least),
        capacity_factor=factors,
        limits=tuple(limits),
        branches=_knowing_more(data, things["known"]),
        **changes,
    )


def _knowing_more(data: ResolvedChain, periods: list[int]) -> tuple[tuple[int, ...], ...]:
    """Let these periods know as much as the next one whose `known` stays, or else everything."""
    if not periods:
        return data.branches
    kept = np.setdiff1d(changes_of(data).periods, periods)
    numbers = np.column_stack([np.array(data.branches)[:, kept], np.arange(len(data.scenarios))])
    numbers = numbers[:, np.searchsorted(kept, np.arange(len(data.periods)))]
    return tuple(map(tuple, numbers.tolist()))
